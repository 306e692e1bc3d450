//! What must be known of a timed model before its clocks can be written.

use rustc_hash::FxHashSet;
use saftool_bdd::{Reduction, explore, quotient};
use saftool_frontend::model::{
    Dynamics, Expr, Hazard, Model, Timing, Transition, TransitionId, Value, VariableId, VariableKind,
};
use saftool_frontend::{Budget, Result};
use saftool_markov::delays::{Mission, cdf, fixed_length, shared_clocks};

use super::watchers::Watchers;

/// The fixed delay of a transition, if it has one that takes time.
fn length(model: &Model, transition: &Transition) -> Option<f64> {
    model[transition.event].delay.as_ref().and_then(fixed_length).filter(|&length| length > 0.0)
}

/// Whether two fixed delays may start in one instant, as far as the variables tell. If not, no
/// quotient is needed, and that of many independent units would be vast.
fn may_start_together(model: &Model, budget: &Budget) -> Result<bool> {
    let transitions = model.transitions();
    let is_fixed = |position: usize| length(model, &transitions[position]).is_some();
    let is_prompt =
        |position: usize| model[transitions[position].event].delay.as_ref().is_none_or(|delay| cdf(delay, 0.0).0 > 0.0);
    let watchers = Watchers::new(model, |position| is_fixed(position) || is_prompt(position), budget)?;
    let initial = |variable: VariableId| (model[variable].kind == VariableKind::State).then(|| model[variable].default);
    let at_first = (0..transitions.len())
        .filter(|&position| transitions[position].guard.evaluate(model, &initial) != Ok(Some(Value::Boolean(false))));
    // A transition may also be enabled still when it has fired.
    let after = |position: usize| watchers.woken(position).into_iter().chain([position]).collect::<Vec<_>>();
    for mut open in std::iter::once(at_first.collect()).chain((0..transitions.len()).map(after)) {
        budget.check()?;
        let (mut seen, mut started) = (FxHashSet::default(), 0);
        while let Some(position) = open.pop() {
            if seen.insert(position) {
                started += usize::from(is_fixed(position));
                open.extend(if is_prompt(position) { watchers.woken(position) } else { Vec::new() });
            }
            if started > 1 {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The groups of transitions with one fixed delay that may start it in the same instant. It refuses
/// where `pmax --phases` does: if fixed delays must tie and cannot share a clock.
pub(super) fn cohorts(
    model: &Model,
    hazard: &Hazard,
    mission: Mission,
    budget: &Budget,
) -> Result<Vec<Vec<TransitionId>>> {
    let fixed = || {
        let with_length = |(position, transition)| Some((length(model, transition)?, transition, position));
        model.transitions().iter().enumerate().filter_map(with_length)
    };
    if fixed().nth(1).is_none() || !may_start_together(model, budget)? {
        return Ok(Vec::new());
    }
    let imc = quotient(model, hazard, &Reduction::default(), budget)?.imc;
    // A label tells only its event. Grouping too much is harmless, as clocks join up at run time.
    let mut groups: Vec<FxHashSet<&str>> = Vec::new();
    for labels in shared_clocks(&imc, mission, budget)? {
        let mut events: FxHashSet<&str> = labels.iter().map(|label| &*imc.labels[label.index()].name).collect();
        let overlapping: Vec<_> = groups.extract_if(.., |group| !group.is_disjoint(&events)).collect();
        events.extend(overlapping.into_iter().flatten());
        groups.push(events);
    }
    let mut cohorts = Vec::new();
    for events in groups {
        let mut members: Vec<_> = fixed().filter(|(_, it, _)| events.contains(&*model[it.event].name)).collect();
        members.sort_by(|a, b| a.0.total_cmp(&b.0));
        let equal = members.chunk_by(|a, b| a.0 == b.0).filter(|equal| equal.len() > 1);
        cohorts.extend(equal.map(|equal| equal.iter().map(|member| TransitionId::new(member.2)).collect()));
    }
    Ok(cohorts)
}

/// Exploration lets no delayed transition overtake an instantaneous one, but one that is due can.
/// If there is such a transition, this gives the values that the variables then take.
pub(super) fn values_with_ties(
    model: &Model,
    shared: &FxHashSet<usize>,
    budget: &Budget,
) -> Result<Option<Vec<Vec<Value>>>> {
    let timing = |transition: &Transition| model[transition.event].timing();
    let may_tie = |(position, transition): (usize, &Transition)| match timing(transition) {
        Timing::Clocked(delay) => cdf(delay, 0.0).0 > 0.0 || shared.contains(&position),
        _ => false,
    };
    let instantaneous = model.transitions().iter().filter(|transition| timing(transition) == Timing::Instantaneous);
    let hurried = Expr::any(instantaneous.map(|transition| transition.guard.clone()));
    if hurried.is_literally(false) || !model.transitions().iter().enumerate().any(may_tie) {
        return Ok(None);
    }
    let relaxed = model.transitions().iter().enumerate().map(|(position, transition)| {
        let waits = timing(transition) != Timing::Instantaneous && !may_tie((position, transition));
        let guard = Expr::all([transition.guard.clone()].into_iter().chain(waits.then(|| hurried.negated())));
        Transition { guard, ..transition.clone() }
    });
    let mut untimed = Model { dynamics: Dynamics::Interleaved(relaxed.collect()), ..model.clone() };
    untimed.events.iter_mut().for_each(|event| event.delay = None);
    Ok(Some(explore(&untimed, budget)?.values))
}
