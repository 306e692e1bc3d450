//! Removes the instantaneous cycles of a closed chain, on which Storm's default solver fails.
//!
//! An option that may lead to an earlier state of its cycle is replaced by one for each option of
//! that state: the adversary decides beforehand what it would decide there, which loses nothing
//! since no time passes. Self-loops are then scaled away, so every option leads to later states.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use saftool_frontend::{Budget, Result};
use saftool_markov::{Imc, StateId};

use crate::rows::{Row, normalised, options, summed};

/// Options multiply along a cycle. One that would give a state more than this stays as it is.
const MOST_OPTIONS: usize = 1000;

/// For each state, options that give the same greatest and least probabilities.
pub(super) fn without_cycles(imc: &Imc, budget: &Budget) -> Result<Vec<Vec<Row>>> {
    let mut all: Vec<Vec<Row>> = imc.state_ids().map(|state| options(imc, state).collect()).collect();
    let edges =
        all.iter().zip(0..).flat_map(|(rows, state)| rows.iter().flat_map(Row::keys).map(move |to| (state, to.0)));
    for component in kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
        let mut members: Vec<StateId> = component.iter().map(|node| StateId::new(node.index())).collect();
        members.sort_unstable();
        for (position, &state) in members.iter().enumerate() {
            let mut rows = all[state.index()].clone();
            for &earlier in &members[..position] {
                budget.check()?;
                if rows.len() * all[earlier.index()].len() <= MOST_OPTIONS {
                    rows = rows.into_iter().flat_map(|row| through(row, earlier, &all[earlier.index()])).collect();
                }
            }
            rows.iter_mut().for_each(|row| row.retain(|&target, _| target != state));
            all[state.index()] = rows.into_iter().map(normalised).collect();
        }
    }
    Ok(all)
}

/// The options that an option becomes once it leads on through `state`, which has the options `onward`.
fn through(mut row: Row, state: StateId, onward: &[Row]) -> Vec<Row> {
    let Some(share) = row.remove(&state) else { return vec![row] };
    let then = |next: &Row| summed(row.clone().into_iter().chain(next.iter().map(|(&to, value)| (to, share * value))));
    onward.iter().map(then).collect()
}
