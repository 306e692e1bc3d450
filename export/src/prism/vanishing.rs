//! Removes the states that last no time from a closed chain, if no choice in them matters.
//!
//! Each such state gets the distribution of the lasting states that follow it when the adversary
//! always takes its first option. If every other option gives the same distribution, no adversary
//! can do anything else. Cycles are solved by eliminating states one by one, with sums in place of
//! differences so that small probabilities survive (Grassmann, Taksar and Heyman 1985).

use saftool_frontend::{Budget, Result};
use saftool_markov::{Imc, StateId};

use crate::rows::{Row, normalised, options, rates, summed};

/// Probabilities that differ by less than this share differ by rounding.
const ROUNDING: f64 = 1e-12;

/// A continuous-time Markov chain.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ctmc {
    pub(super) initial: StateId,
    pub(super) hazard: Vec<bool>,
    pub(super) rates: Vec<Row>,
}

/// The chain with the same probability of the hazard at every bound, if there is one.
pub(super) fn without_instants(imc: &Imc, budget: &Budget) -> Result<Option<Ctmc>> {
    let outcomes = outcomes(imc, budget)?;
    let lasting = |row: Row| resolved(imc, &outcomes, row);
    for state in imc.state_ids() {
        budget.check()?;
        if !options(imc, state).skip(1).all(|row| alike(&lasting(row), &outcomes[state.index()])) {
            return Ok(None);
        }
    }
    let states: Vec<StateId> = imc.state_ids().filter(|&state| imc.is_stable(state)).collect();
    let number = |state: StateId| StateId::new(states.partition_point(|&other| other < state));
    let renumbered = |row: Row| -> Row { row.into_iter().map(|(target, value)| (number(target), value)).collect() };
    let mut rows = Vec::new();
    for &state in &states {
        budget.check()?;
        let mut row = lasting(rates(imc, state));
        row.remove(&state);
        rows.push(renumbered(row));
    }
    let hazard = states.iter().map(|state| imc.hazard[state.index()]).collect();
    let start = renumbered(lasting(Row::from([(imc.initial, 1.0)])));
    Ok(started_from(&start, Ctmc { initial: StateId(0), hazard, rates: rows }))
}

/// Edges that lead on through the states that last no time.
fn resolved(imc: &Imc, outcomes: &[Row], edges: Row) -> Row {
    summed(edges.into_iter().flat_map(|(target, value)| {
        let onward = outcomes[target.index()].iter().map(move |(&end, share)| (end, value * share));
        onward.chain(imc.is_stable(target).then_some((target, value)))
    }))
}

/// For each state that lasts no time, the distribution of the next that lasts.
fn outcomes(imc: &Imc, budget: &Budget) -> Result<Vec<Row>> {
    // First each row comes to lead only to lasting states and to later ones.
    let mut rows: Vec<Row> = Vec::with_capacity(imc.states());
    for state in imc.state_ids() {
        let mut row = options(imc, state).next().unwrap_or_default();
        let mut from = StateId(0);
        while let Some((&earlier, &value)) = row.range(from..state).find(|(target, _)| !imc.is_stable(**target)) {
            budget.check()?;
            row.remove(&earlier);
            rows[earlier.index()].iter().for_each(|(&end, share)| *row.entry(end).or_default() += value * share);
            from = earlier;
        }
        row.remove(&state);
        rows.push(normalised(row));
    }
    for state in imc.state_ids().rev().filter(|&state| !imc.is_stable(state)) {
        budget.check()?;
        let row = std::mem::take(&mut rows[state.index()]);
        rows[state.index()] = resolved(imc, &rows, row);
    }
    Ok(rows)
}

fn alike(left: &Row, right: &Row) -> bool {
    left.keys().eq(right.keys())
        && left.values().zip(right.values()).all(|(a, b)| (a - b).abs() <= ROUNDING * a.max(*b))
}

/// PRISM has one initial state. A new one stands for a distribution: it makes the first jump of
/// the uniformised chain. That is exact, unless the distribution is partly in the hazard.
fn started_from(start: &Row, mut ctmc: Ctmc) -> Option<Ctmc> {
    let in_hazard = start.keys().filter(|state| ctmc.hazard[state.index()]).count();
    if start.len() == 1 || in_hazard == start.len() {
        return Some(Ctmc { initial: *start.keys().next()?, ..ctmc });
    }
    let exit = |state: &StateId| ctmc.rates[state.index()].values().sum::<f64>();
    let uniform = 2.0 * start.keys().map(exit).fold(0.0, f64::max);
    let first_jump = summed(start.iter().flat_map(|(state, share)| {
        let moves = ctmc.rates[state.index()].iter().map(move |(&target, rate)| (target, share * rate));
        moves.chain([(*state, share * (uniform - exit(state)))])
    }));
    ctmc.initial = StateId::new(ctmc.rates.len());
    ctmc.rates.push(first_jump);
    ctmc.hazard.push(false);
    (in_hazard == 0).then_some(ctmc)
}
