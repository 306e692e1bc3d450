//! The edges of a state, with one number for each target.

use std::collections::BTreeMap;

use saftool_markov::{Imc, Mdp, StateId};

/// Positive rates or probabilities by target.
pub(crate) type Row = BTreeMap<StateId, f64>;

/// The sum of edges by target.
pub(crate) fn summed(edges: impl IntoIterator<Item = (StateId, f64)>) -> Row {
    let mut row = Row::new();
    for (target, value) in edges.into_iter().filter(|(_, value)| *value > 0.0) {
        *row.entry(target).or_default() += value;
    }
    row
}

/// The row, scaled to sum to 1.
pub(crate) fn normalised(mut row: Row) -> Row {
    let total: f64 = row.values().sum();
    row.values_mut().for_each(|value| *value /= total);
    row
}

pub(crate) fn rates(imc: &Imc, state: StateId) -> Row {
    summed(imc.rates.row(state).map(|(target, rate)| (target, rate.0)))
}

/// The random instantaneous choice of a state, which is empty if it has none.
pub(crate) fn lottery(imc: &Imc, state: StateId) -> Row {
    normalised(summed(imc.weights.row(state)))
}

/// What the adversary can pick in a state of a closed chain, each as a distribution.
pub(crate) fn options(imc: &Imc, state: StateId) -> impl Iterator<Item = Row> + '_ {
    let random = Some(lottery(imc, state)).filter(|row| !row.is_empty());
    imc.choices.row(state).map(|(target, ())| Row::from([(target, 1.0)])).chain(random)
}

/// The distribution of each action of a state.
pub(crate) fn actions(mdp: &Mdp, state: StateId) -> impl Iterator<Item = Row> + '_ {
    let row = |action| summed(mdp.distributions.row(StateId::new(action)).map(|(target, share)| (target, share.0)));
    (mdp.actions[state.index()]..mdp.actions[state.index() + 1]).map(row)
}
