//! Which states may be skipped, should all their steps lead into one block.

use super::Predecessors;
use crate::delays::labels::{LabelSet, enabled_sets, internal_successors, restarting};
use crate::{Imc, StateId};

/// For each state that may be inert, a rank above that of every such successor.
///
/// Such a state lasts no time, has no label that may be due, leads to no cycle of such states,
/// and clears no running clock that is enabled again on the way out.
pub fn candidates(imc: &Imc, predecessors: &Predecessors) -> Vec<Option<u32>> {
    let order = passing_states(imc, predecessors);
    let mut ranks = vec![None; imc.states()];
    order.iter().enumerate().for_each(|(rank, state)| ranks[state.index()] = Some(rank as u32));
    if order.is_empty() || imc.steps.edges() == 0 {
        return ranks;
    }
    let (enabled, restarting) = (enabled_sets(imc), restarting(imc));
    let mut ahead = vec![LabelSet::default(); order.len()];
    let mut clearing = Vec::new();
    for (rank, &state) in order.iter().enumerate() {
        let mut later = LabelSet::default();
        for target in internal_successors(imc, state) {
            later.absorb(&enabled[target.index()]);
            ranks[target.index()].map(|rank| later.absorb(&ahead[rank as usize]));
        }
        let interrupted = later.minus(&enabled[state.index()]).and(&restarting);
        let runs_in = |source: &StateId| !enabled[source.index()].and(&interrupted).is_empty();
        if !interrupted.is_empty() && predecessors.row(state).iter().any(runs_in) {
            clearing.push(state);
        }
        ahead[rank] = later;
    }
    clearing.into_iter().for_each(|state| ranks[state.index()] = None);
    ranks
}

/// The states that have only internal steps and reach no cycle of such states, successors first.
fn passing_states(imc: &Imc, predecessors: &Predecessors) -> Vec<StateId> {
    let passing: Vec<bool> =
        imc.state_ids().map(|state| !imc.is_stable(state) && imc.steps.range(state).is_empty()).collect();
    let passing_successors = |state| internal_successors(imc, state).filter(|target| passing[target.index()]).count();
    let mut unordered: Vec<usize> = imc.state_ids().map(passing_successors).collect();
    let mut order: Vec<StateId> =
        imc.state_ids().filter(|state| passing[state.index()] && unordered[state.index()] == 0).collect();
    let mut next = 0;
    while let Some(&state) = order.get(next) {
        for &source in predecessors.row(state).iter().filter(|source| passing[source.index()]) {
            unordered[source.index()] -= 1;
            if unordered[source.index()] == 0 {
                order.push(source);
            }
        }
        next += 1;
    }
    order
}
