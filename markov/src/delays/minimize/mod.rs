//! Stochastic branching bisimulation of an explicit chain, by signature refinement (Blom and
//! Orzan 2003; Hermanns 2002 for the rates).
//!
//! A state that lasts no time and whose steps all lead into one block is *inert*: it belongs to
//! that block and has no signature. Any other state is told apart by its hazard flag, its enabled
//! labels, and its steps, rates and weights per target block; rates into its own block do not count.
//! A state that clears a running `restart` clock on the way is never inert, so the relation is a
//! congruence for later weaves.
//!
//! Invariant: the states of a block that are neither inert nor marked dirty have one signature. A
//! round therefore looks only at the predecessors of states that moved.

mod inert;
mod signature;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::compose::CHECK_INTERVAL;
use super::labels::internal_successors;
use crate::{Imc, StateId};
pub use signature::RoundedValues;
use signature::Signer;

saftool_frontend::index_type!(
    /// A block of the partition.
    BlockId
);

/// What refinement needs for each edge: a predecessor entry and a word of a signature.
const BYTES_PER_EDGE: u64 = 12;

/// The quotient of the reachable part of a timed chain.
pub fn minimize(imc: &Imc, budget: &Budget) -> Result<Imc> {
    budget.reserve(imc.transitions() as u64 * BYTES_PER_EDGE)?;
    let predecessors = Predecessors::of(imc);
    let mut refiner = Refiner {
        imc,
        inert: inert::candidates(imc, &predecessors),
        predecessors,
        signer: Signer::new(imc),
        blocks: vec![BlockId(0); imc.states()],
        sizes: Vec::new(),
        dirty: Vec::new(),
        marked: vec![false; imc.states()],
    };
    refiner.dirty.extend(imc.state_ids().filter(|state| refiner.inert[state.index()].is_none()));
    refiner.sizes.push(refiner.dirty.len());
    while !refiner.dirty.is_empty() {
        let moved = refiner.split(budget)?;
        refiner.propagate(moved);
    }
    let mut representatives = vec![imc.initial; refiner.sizes.len()];
    for state in imc.state_ids().rev().filter(|state| refiner.inert[state.index()].is_none()) {
        representatives[refiner.blocks[state.index()].index()] = state;
    }
    Ok(refiner.signer.quotient(&refiner.blocks, &representatives))
}

struct Predecessors {
    offsets: Vec<usize>,
    sources: Vec<StateId>,
}

impl Predecessors {
    fn of(imc: &Imc) -> Predecessors {
        let targets = [&imc.rates.targets, &imc.choices.targets, &imc.weights.targets, &imc.steps.targets];
        let mut offsets = vec![0; imc.states() + 1];
        targets.into_iter().flatten().for_each(|target| offsets[target.index()] += 1);
        (1..offsets.len()).for_each(|index| offsets[index] += offsets[index - 1]);
        let mut sources = vec![imc.initial; imc.transitions()];
        for state in imc.state_ids() {
            let ranges =
                [imc.rates.range(state), imc.choices.range(state), imc.weights.range(state), imc.steps.range(state)];
            for target in targets.into_iter().zip(ranges).flat_map(|(targets, range)| &targets[range]) {
                offsets[target.index()] -= 1;
                sources[offsets[target.index()]] = state;
            }
        }
        Predecessors { offsets, sources }
    }

    fn row(&self, state: StateId) -> &[StateId] {
        &self.sources[self.offsets[state.index()]..self.offsets[state.index() + 1]]
    }
}

struct Refiner<'a> {
    imc: &'a Imc,
    predecessors: Predecessors,
    signer: Signer<'a>,
    /// For a state that is still inert, a rank above that of its inert successors.
    inert: Vec<Option<u32>>,
    blocks: Vec<BlockId>,
    /// How many states of each block are not inert.
    sizes: Vec<usize>,
    dirty: Vec<StateId>,
    marked: Vec<bool>,
}

/// The dirty states of one block that have one signature.
struct Class {
    block: BlockId,
    size: usize,
}

impl Refiner<'_> {
    /// Splits blocks by the signatures of their dirty states, and returns the states that moved.
    fn split(&mut self, budget: &Budget) -> Result<Vec<StateId>> {
        let mut states = std::mem::take(&mut self.dirty);
        states.iter().for_each(|state| self.marked[state.index()] = false);
        states.retain(|state| self.sizes[self.blocks[state.index()].index()] > 1);
        // In this order the rows are read from front to back.
        states.sort_unstable();
        let (class_of, classes) = self.classify(&states, budget)?;
        let homes = self.homes(&classes);
        let mut moves = class_of.into_iter().map(|class| homes[class]);
        states.retain(|state| {
            let block = &mut self.blocks[state.index()];
            moves.next().is_some_and(|home| std::mem::replace(block, home) != home)
        });
        Ok(states)
    }

    fn classify(&mut self, states: &[StateId], budget: &Budget) -> Result<(Vec<usize>, Vec<Class>)> {
        let (mut words, mut ends) = (Vec::new(), vec![0]);
        for chunk in states.chunks(CHECK_INTERVAL) {
            budget.check()?;
            for &state in chunk {
                self.signer.sign(state, &self.blocks, &mut words);
                ends.push(words.len());
            }
        }
        let mut numbers: FxHashMap<&[u64], usize> = FxHashMap::default();
        let mut classes = Vec::new();
        let classify = |(state, ends): (&StateId, &[usize])| {
            let class = *numbers.entry(&words[ends[0]..ends[1]]).or_insert(classes.len());
            if class == classes.len() {
                classes.push(Class { block: self.blocks[state.index()], size: 0 });
            }
            classes[class].size += 1;
            class
        };
        let class_of = states.iter().zip(ends.windows(2)).map(classify).collect();
        Ok((class_of, classes))
    }

    /// The block of each class. The clean states keep their block's number, or else the largest class does.
    fn homes(&mut self, classes: &[Class]) -> Vec<BlockId> {
        classes.iter().for_each(|class| self.sizes[class.block.index()] -= class.size);
        let mut by_size: Vec<usize> = (0..classes.len()).collect();
        by_size.sort_by_key(|&class| Reverse(classes[class].size));
        let mut homes = vec![BlockId(0); classes.len()];
        for index in by_size {
            let Class { mut block, size } = classes[index];
            if self.sizes[block.index()] > 0 {
                block = BlockId::new(self.sizes.len());
                self.sizes.push(0);
            }
            self.sizes[block.index()] = size;
            homes[index] = block;
        }
        homes
    }

    /// Lets inert states follow their successors, and marks every state whose signature has changed.
    fn propagate(&mut self, moved: Vec<StateId>) {
        let mut followers = BinaryHeap::new();
        for state in moved {
            self.mark(state);
            self.notify_predecessors(state, &mut followers);
        }
        while let Some(Reverse((_, state))) = followers.pop() {
            self.marked[state.index()] = false;
            let mut successors = internal_successors(self.imc, state).map(|target| self.blocks[target.index()]);
            let own = self.blocks[state.index()];
            let first = successors.next().unwrap_or(own);
            if successors.any(|block| block != first) {
                self.inert[state.index()] = None;
                self.sizes[own.index()] += 1;
                self.mark(state);
            } else if first != own {
                self.blocks[state.index()] = first;
                self.notify_predecessors(state, &mut followers);
            }
        }
    }

    fn notify_predecessors(&mut self, state: StateId, followers: &mut BinaryHeap<Reverse<(u32, StateId)>>) {
        for &source in self.predecessors.row(state) {
            if !std::mem::replace(&mut self.marked[source.index()], true) {
                match self.inert[source.index()] {
                    Some(rank) => followers.push(Reverse((rank, source))),
                    None => self.dirty.push(source),
                }
            }
        }
    }

    fn mark(&mut self, state: StateId) {
        if !std::mem::replace(&mut self.marked[state.index()], true) {
            self.dirty.push(state);
        }
    }
}
