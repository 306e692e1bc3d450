//! Finds the states in which an adversary can take instantaneous steps for ever.
//!
//! They are the greatest set in which each state has an option whose targets all lie in the set.
//! States that lack one are removed until none is left to remove.

use saftool_frontend::model::Delay;
use saftool_frontend::{Diagnostic, Result, Span};
use saftool_markov::delays::cdf;
use saftool_markov::{Imc, Label, StateId};

use crate::text::join;

/// How many states or events a message lists.
const MOST_LISTED: usize = 8;

fn is_instantaneous(label: &Label) -> bool {
    label.delay.as_ref().is_none_or(|delay: &Delay| cdf(delay, 0.0).0 == 1.0)
}

/// The targets of each option of a state.
fn options(imc: &Imc, state: StateId) -> Vec<Vec<StateId>> {
    let mut options: Vec<_> = imc.choices.row(state).map(|(target, ())| vec![target]).collect();
    let mut random: Vec<_> = imc.weights.row(state).map(|(target, _)| target).collect();
    let mut weightless = Vec::new();
    for (target, label) in imc.steps.row(state).map(|(target, label)| (target, &imc.labels[label.index()])) {
        match label.expectation {
            _ if !is_instantaneous(label) => {}
            None => options.push(vec![target]),
            Some(0.0) => weightless.push(target),
            Some(_) => random.push(target),
        }
    }
    options.extend([random, weightless].into_iter().find(|targets| !targets.is_empty()));
    options
}

/// Refuses a timed chain in which time can stop. `place` is where the message points.
pub(super) fn check(imc: &Imc, place: Span) -> Result<()> {
    // Each option with its state, while it may stay in the set; and the options that lead to each state.
    let (mut owners, mut leading_to) = (Vec::new(), vec![Vec::new(); imc.states()]);
    let mut left = vec![0; imc.states()];
    for state in imc.state_ids() {
        for targets in options(imc, state) {
            targets.iter().for_each(|target| leading_to[target.index()].push(owners.len()));
            owners.push(Some(state.index()));
            left[state.index()] += 1;
        }
    }
    let mut removed: Vec<usize> = (0..imc.states()).filter(|&state| left[state] == 0).collect();
    while let Some(state) = removed.pop() {
        for owner in leading_to[state].iter().filter_map(|&option| owners[option].take()) {
            left[owner] -= 1;
            removed.extend((left[owner] == 0).then_some(owner));
        }
    }
    let trapped: Vec<StateId> = imc.state_ids().filter(|state| left[state.index()] > 0).take(MOST_LISTED).collect();
    if trapped.is_empty() {
        return Ok(());
    }
    let mut error = Diagnostic::error("instantaneous steps can go on for ever")
        .at(place)
        .note(format!("time can stop in these states: {}", join(trapped.iter().map(|state| state.0), ", ")));
    let steps = trapped.iter().flat_map(|&state| imc.steps.row(state)).map(|(_, label)| &imc.labels[label.index()]);
    let mut events: Vec<&str> = steps.filter(|label| is_instantaneous(label)).map(|label| &*label.name).collect();
    events.sort_unstable();
    events.dedup();
    error.hints.extend((!events.is_empty()).then(|| format!("give a delay to `{}`", events.join("`, `"))));
    Err(error.into())
}
