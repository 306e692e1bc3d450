//! Probabilistic bisimulation (Larsen and Skou 1991) by signature refinement (Blom and Orzan 2003).
//!
//! The hazard states are one block. Each round gives two live states the same block if they have
//! the same signature under the last partition. That only ever splits blocks, so a round that
//! adds none ends with the coarsest bisimulation.

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::matrix::Matrix;
use super::signature::Signatures;
use super::weighted::{Grove, bit_at, source_level};
use crate::dd::{Bit, Forest, Tree};
use crate::{Count, Refinement};

/// Refinement that has made fewer nodes than this always goes on: it has cost little.
const CHEAP_WORK: u64 = 1 << 20;
/// The nodes that are as dear to make as one edge is to list and solve.
const WORK_PER_EDGE: u64 = 16;
/// What a listed state costs at the least.
const BYTES_PER_STATE: u64 = 128;

/// The block of each reachable state, counted from 1. Any other state has 0.
pub struct Partition {
    pub forest: Forest,
    pub tree: Tree,
    pub blocks: u32,
}

/// How large the decision process would be with one state for each live state.
pub struct Listing {
    pub bits: Bit,
    pub states: Count,
    /// At least the edges of any one state.
    pub fan_out: u64,
}

impl Listing {
    /// The states, if there is room to list them.
    fn affordable(&self, budget: &Budget) -> Result<u64> {
        let states = u64::try_from(&self.states).ok().filter(|&states| states < 1 << 30);
        let states = states.ok_or_else(|| budget.out_of_memory())?;
        budget.reserve(states * BYTES_PER_STATE).map(|()| states)
    }

    fn is_cheaper_than(&self, work: u64, budget: &Budget) -> bool {
        let edges = |states: u64| states.saturating_mul(self.fan_out);
        work > CHEAP_WORK && self.affordable(budget).is_ok_and(|states| work / WORK_PER_EDGE > edges(states))
    }
}

impl Partition {
    /// The partition that `refinement` asks for, with its signatures if they are at hand.
    pub fn refined(
        matrix: &Matrix,
        listing: &Listing,
        refinement: Refinement,
        budget: &Budget,
    ) -> Result<(Partition, Option<Signatures>)> {
        let mut partition = Partition::of_classes(matrix, (&matrix.store.grove.forest, matrix.live))?;
        let mut work = 0;
        while refinement == Refinement::Complete
            || (refinement == Refinement::WhileItPays && !listing.is_cheaper_than(work, budget))
        {
            let signatures = Signatures::new(matrix, &partition, budget)?;
            let (grove, classes) = signatures.classes(budget)?;
            let finer = Partition::of_classes(matrix, (&grove.forest, classes))?;
            if finer.blocks == partition.blocks {
                return Ok((partition, Some(signatures)));
            }
            work += signatures.work + grove.work;
            partition = finer;
            budget.progress(|| format!("{} blocks", partition.blocks));
        }
        Ok((Partition::discrete(matrix, listing, budget)?, None))
    }

    /// One block for the hazard, and one for each value other than 0 of `classes`.
    fn of_classes(matrix: &Matrix, classes: (&Forest, Tree)) -> Result<Partition> {
        let (mut forest, mut numbers) = (Forest::default(), FxHashMap::from_iter([((0, 0), 0)]));
        let tree = forest.zip((&matrix.store.grove.forest, matrix.hazard), classes, |hazard, class| {
            let fresh = numbers.len() as u32;
            Ok(*numbers.entry((hazard, class)).or_insert(fresh))
        })?;
        Ok(Partition { forest, tree, blocks: numbers.len() as u32 - 1 })
    }

    /// One block for the hazard, and one for each live state.
    fn discrete(matrix: &Matrix, listing: &Listing, budget: &Budget) -> Result<Partition> {
        listing.affordable(budget)?;
        let mut numbering =
            Numbering { set: &matrix.store.grove.forest, bits: listing.bits, grove: Grove::new(budget), last: 0 };
        let tree = numbering.number(matrix.live, 0)?;
        Partition::of_classes(matrix, (&numbering.grove.forest, tree))
    }

    /// The block of the state whose bits `holds` gives.
    pub fn block(&self, holds: impl Fn(Bit) -> bool) -> u32 {
        self.forest.evaluate(self.tree, |level| holds(bit_at(level)))
    }
}

struct Numbering<'a> {
    set: &'a Forest,
    bits: Bit,
    grove: Grove,
    last: u32,
}

impl Numbering<'_> {
    fn number(&mut self, states: Tree, bit: Bit) -> Result<Tree> {
        if states == Tree::ZERO {
            return Ok(Tree::ZERO);
        }
        if bit == self.bits {
            self.last += 1;
            return Ok(Tree::leaf(self.last));
        }
        let [low, high] = self.set.cofactors(states, source_level(bit));
        let children = [self.number(low, bit + 1)?, self.number(high, bit + 1)?];
        self.grove.make(source_level(bit), children)
    }
}
