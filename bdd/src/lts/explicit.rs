//! A list of edges, encoded with each state's number as its bits.

use saftool_frontend::{Budget, Result};
use saftool_markov::{LabelId, StateId};

use super::{Encoded, Minimized};
use crate::dd::{Bit, Forest, Relation, Relations, Tree, current};

/// An explicit labelled transition system.
#[derive(Clone, Debug, PartialEq)]
pub struct Lts {
    /// Where runs start.
    pub initial: StateId,
    /// The number of states.
    pub states: usize,
    /// The names of the visible actions.
    pub actions: Vec<String>,
    /// Source, action and target; `None` is the internal action.
    pub edges: Vec<(StateId, Option<LabelId>, StateId)>,
}

/// The quotient of all states of a system, which has at least its initial one.
pub fn minimize(lts: &Lts, budget: &Budget) -> Result<Minimized> {
    let bits = lts.states.next_power_of_two().ilog2();
    let bit = |state: usize, bit: Bit| state >> (bits - 1 - bit) & 1 == 1;
    let path = |source: StateId, target: StateId| {
        (0..bits).fold(0, |path: u64, at| {
            path << 2 | u64::from(bit(source.index(), at)) << 1 | u64::from(bit(target.index(), at))
        })
    };
    let mut paths: Vec<_> = lts.edges.iter().map(|&(source, label, target)| (label, path(source, target))).collect();
    paths.sort_unstable();
    let (mut relations, mut by_action) = (Relations::default(), Vec::new());
    for edges in paths.chunk_by(|a, b| a.0 == b.0) {
        budget.check()?;
        by_action.push((edges[0].0, relate(&mut relations, edges, 0, bits)));
    }
    let mut forest = Forest::default();
    let up_to_last = (0..bits).rev().fold(Tree::ONE, |rest, at| {
        forest.make(current(at), if bit(lts.states - 1, at) { [Tree::ONE, rest] } else { [rest, Tree::ZERO] })
    });
    let initial = (0..bits).map(|at| bit(lts.initial.index(), at)).collect();
    Encoded {
        initial,
        relations,
        by_action,
        actions: lts.actions.clone(),
        forest,
        set: up_to_last,
        states: lts.states.into(),
    }
    .minimize(budget)
}

/// The relation of sorted paths that agree above `bit`. A path interleaves the bits of source and target.
fn relate(relations: &mut Relations, paths: &[(Option<LabelId>, u64)], bit: Bit, bits: Bit) -> Relation {
    if bit == bits {
        return Relation::IDENTITY;
    }
    let digit = |path: u64| (path >> (2 * (bits - 1 - bit)) & 3) as usize;
    let mut branches = [[Relation::EMPTY; 2]; 2];
    for alike in paths.chunk_by(|a, b| digit(a.1) == digit(b.1)) {
        let digit = digit(alike[0].1);
        branches[digit >> 1][digit & 1] = relate(relations, alike, bit + 1, bits);
    }
    relations.make(bit, branches)
}
