//! Injection into a model whose transitions interleave.
//!
//! A variable that can fail becomes a flow over its nominal twin and the modes' flags, so no
//! expression needs rewriting. Its modes exclude one another: the first to occur holds it.

use rustc_hash::FxHashMap;

use super::mode::{
    Effect, Mode, Names, WrittenDelay, apply, assign, by_target, declare, literal, read_variable, state_variable,
};
use crate::Result;
use crate::model::{
    Assignment, Dynamics, Event, EventId, Expr, Model, Operator, Timing, Transition, Value, Variable, VariableId,
    VariableKind,
};

/// The events of one mode.
pub struct Events {
    failure: EventId,
    repair: Option<EventId>,
}

/// Adds each mode's failure and repair, so that `--delay` can reach them.
pub fn declare_events(model: &mut Model, modes: &[Mode], names: &mut Names) -> Result<Vec<Events>> {
    let declare = |mode: &Mode| {
        if mode.transient {
            return Err(mode.error("is transient, which needs the steps of SAML", "give it a `repair` delay"));
        }
        let failure = add_event(model, mode, mode.name.clone(), mode.delay.clone());
        let name = |names: &mut Names| names.fresh(&format!("{}_repair", mode.name));
        Ok(Events {
            failure,
            repair: mode.repair.clone().map(|delay| add_event(model, mode, name(names), Some(delay))),
        })
    };
    modes.iter().map(declare).collect()
}

fn add_event(model: &mut Model, mode: &Mode, name: String, delay: Option<WrittenDelay>) -> EventId {
    let (delay, arguments) = delay.unzip();
    model.events.push(Event { delay_arguments: arguments.unwrap_or_default(), ..Event::new(name, delay, mode.span) });
    EventId::new(model.events.len() - 1)
}

/// The variables of one mode.
struct Flags {
    active: VariableId,
    held: Option<VariableId>,
    /// Set from the failure until the adversary has picked a value.
    picking: Option<VariableId>,
}

/// A variable that has been split.
struct Twin {
    nominal: VariableId,
    /// Whether some mode is active.
    failed: Expr,
    /// Whether a mode is active that will never show the nominal value again.
    lost: Expr,
}

/// Adds the variables and transitions of the modes.
pub fn extend(model: &mut Model, modes: &[Mode], events: &[Events], names: &mut Names) -> Result<()> {
    let timed = model.is_timed();
    if let Some((mode, _)) = modes.iter().zip(events).find(|(_, events)| timed && model[events.failure].delay.is_none())
    {
        return Err(mode.error("has no delay, but the model is timed", "give it one, such as `exponential(1e-4)`"));
    }
    let mut added = Vec::new();
    let mut twins = FxHashMap::default();
    let written = model.assertion.len();
    for (target, positions) in by_target(modes) {
        let flags: Vec<Flags> = positions.iter().map(|&at| declare_flags(model, &modes[at], timed, names)).collect();
        let own: Vec<(&Mode, &Flags)> = positions.iter().map(|&at| &modes[at]).zip(&flags).collect();
        let busy = flags.iter().flat_map(|flags| [Some(flags.active), flags.picking]).flatten();
        let healthy = Expr::all(busy.map(|flag| read_variable(model, flag).negated()));
        for (&at, flags) in positions.iter().zip(&flags) {
            added.extend(transitions(model, &modes[at], &events[at], flags, &healthy, names));
        }
        twins.insert(target, split(model, target, &own, names));
    }
    for assignment in &mut model.assertion[..written] {
        assignment.target = twins.get(&assignment.target).map_or(assignment.target, |twin| twin.nominal);
    }
    let mut all = model.transitions().to_vec();
    all.iter_mut().for_each(|transition| redirect(model, transition, &twins, timed));
    all.extend(added);
    model.dynamics = Dynamics::Interleaved(all);
    Ok(())
}

fn declare_flags(model: &mut Model, mode: &Mode, timed: bool, names: &mut Names) -> Flags {
    let mut name = |suffix: &str| names.fresh(&format!("{}_{suffix}", mode.name));
    let flag = |model: &mut Model, name| declare(model, state_variable(name, Value::Boolean(false), mode.span));
    Flags {
        active: flag(model, name("active")),
        held: mode.declare_held(model, name("value")),
        // Several timed transitions would each have a clock, so there the choice is a step of its own.
        picking: (timed && matches!(mode.effect, Effect::Any(_))).then(|| flag(model, name("picking"))),
    }
}

fn transitions(
    model: &mut Model,
    mode: &Mode,
    events: &Events,
    flags: &Flags,
    healthy: &Expr,
    names: &mut Names,
) -> Vec<Transition> {
    let set = |flag, value| assign(flag, Expr::boolean(value), mode.span);
    let activate = |value: Option<Expr>| -> Vec<Assignment> {
        let hold = flags.held.zip(value).map(|(held, value)| assign(held, value, mode.span));
        [Some(set(flags.active, true)), hold, flags.picking.map(|flag| set(flag, false))]
            .into_iter()
            .flatten()
            .collect()
    };
    let transition = |event, guard: &Expr, action| Transition { event, guard: guard.clone(), action, span: mode.span };
    let (mut event, mut guard) = (events.failure, Expr::all([healthy.clone()].into_iter().chain(mode.demand.clone())));
    let mut transitions = Vec::new();
    if let Some(picking) = flags.picking {
        transitions.push(transition(event, &guard, vec![set(picking, true)]));
        event = add_event(model, mode, names.fresh(&format!("{}_pick", mode.name)), None);
        guard = read_variable(model, picking);
    }
    let values = match &mode.effect {
        Effect::Any(values) => values.iter().map(|&value| Some(literal(value))).collect(),
        Effect::Frozen => vec![Some(read_variable(model, mode.target))],
        Effect::Stuck(_) | Effect::Inverted => vec![None],
    };
    transitions.extend(values.into_iter().map(|value| transition(event, &guard, activate(value))));
    if let Some(repair) = events.repair {
        let forget = flags.held.map(|held| assign(held, literal(model[held].default), mode.span));
        let action = [set(flags.active, false)].into_iter().chain(forget).collect();
        transitions.push(transition(repair, &read_variable(model, flags.active), action));
    }
    transitions
}

/// Makes `target` a flow that shows its new nominal twin, or the value of the active mode.
fn split(model: &mut Model, target: VariableId, modes: &[(&Mode, &Flags)], names: &mut Names) -> Twin {
    let name = names.fresh(&format!("{}_nominal", model[target].name));
    let nominal = declare(model, Variable { name, ..model[target].clone() });
    model.variables[target.index()].kind = VariableKind::Flow;
    let active = |(_, flags): &(&Mode, &Flags)| read_variable(model, flags.active);
    let cases = modes.iter().flat_map(|pair| [active(pair), pair.0.shown(model, nominal, pair.1.held)]);
    let shown = apply(Operator::If, cases.chain([read_variable(model, nominal)]));
    let lasting = modes.iter().filter(|(mode, _)| mode.repair.is_none() && mode.effect != Effect::Inverted);
    let twin = Twin { nominal, failed: Expr::any(modes.iter().map(active)), lost: Expr::any(lasting.map(active)) };
    model.assertion.push(assign(target, shown, modes[0].0.span));
    twin
}

/// Lets a transition of the design write the nominal twins.
fn redirect(model: &Model, transition: &mut Transition, twins: &FxHashMap<VariableId, Twin>, timed: bool) {
    let mut unharmed = Vec::new();
    for assignment in &mut transition.action {
        let Some(twin) = twins.get(&assignment.target) else { continue };
        assignment.target = twin.nominal;
        if !twin.lost.is_literally(false) {
            assignment.condition = Expr::all([twin.lost.negated(), assignment.condition.clone()]);
        }
        unharmed.push(twin.failed.negated());
    }
    // A controller that finds its command ignored would repeat it for ever, in no time.
    if timed && !unharmed.is_empty() && model[transition.event].timing() == Timing::Instantaneous {
        let changes = transition.action.iter().map(|assignment| {
            let differs =
                apply(Operator::NotEqual, [read_variable(model, assignment.target), assignment.value.clone()]);
            Expr::all([assignment.condition.clone(), differs])
        });
        let has_effect = Expr::any([Expr::all(unharmed)].into_iter().chain(changes));
        transition.guard = Expr::all([transition.guard.clone(), has_effect]);
    }
}
