//! What must be known of a timed model before its clocks can be written.

use rustc_hash::FxHashSet;
use saftool_bdd::{Reduction, explore, quotient};
use saftool_frontend::model::{Dynamics, Expr, Hazard, Model, Timing, Transition, TransitionId, Value};
use saftool_frontend::{Budget, Result};
use saftool_markov::delays::{cdf, fixed_length, shared_clocks};

/// The fixed delay of a transition, if it has one that takes time.
fn length(model: &Model, transition: &Transition) -> Option<f64> {
    model[transition.event].delay.as_ref().and_then(fixed_length).filter(|&length| length > 0.0)
}

/// The groups of transitions with one fixed delay that may start it in the same instant. It refuses
/// where `pmax --phases` does: if fixed delays must tie and cannot share a clock.
pub(super) fn cohorts(model: &Model, hazard: &Hazard, budget: &Budget) -> Result<Vec<Vec<TransitionId>>> {
    let fixed = || {
        let with_length = |(position, transition)| Some((length(model, transition)?, transition, position));
        model.transitions().iter().enumerate().filter_map(with_length)
    };
    if fixed().nth(1).is_none() {
        return Ok(Vec::new());
    }
    let imc = quotient(model, hazard, &Reduction::default(), budget)?.imc;
    // A label tells only its event. Grouping too much is harmless, as clocks join up at run time.
    let mut groups: Vec<FxHashSet<&str>> = Vec::new();
    for labels in shared_clocks(&imc, budget)? {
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
    let may_tie = |(position, transition): (usize, &Transition)| matches!(timing(transition), Timing::Clocked(delay) if cdf(delay, 0.0).0 > 0.0 || shared.contains(&position));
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
