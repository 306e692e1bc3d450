//! Splits blocks by signature until none splits, with block forwarding.
//!
//! Only *stale* blocks get new signatures: those that have split, or step into one that has.
//! They are taken in batches, oldest first, and each batch's splits enter the partition at once,
//! so the next batch already sees them. A block that is not stale knows its own steps, which
//! makes the quotient a by-product.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::frontier::Frontier;
use super::partition::{BlockId, Partition};
use super::signature::{Edge, Signatures, Weights};
use super::{Mode, System, inert};
use crate::dd::Forest;

/// Each batch costs a pass over the partition, so up to this many stale blocks go in one.
const SMALLEST_BATCH: usize = 64;
/// The work between two looks at the budget.
const CHECK_INTERVAL: u64 = 1 << 16;

/// Counts work against an allowance, and keeps an eye on the budget.
pub struct Meter<'a> {
    budget: &'a Budget,
    allowance: u64,
    spent: u64,
    next_check: u64,
}

impl Meter<'_> {
    /// Counts some work, and says whether there is allowance left.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<bool> {
        self.spent += work as u64;
        if self.spent >= self.next_check {
            self.next_check = self.spent + CHECK_INTERVAL;
            self.budget.check()?;
        }
        Ok(!self.is_spent())
    }

    /// Whether the allowance is used up.
    pub fn is_spent(&self) -> bool {
        self.spent > self.allowance
    }
}

/// The coarsest bisimulation.
pub struct Refined {
    pub(super) partition: Partition,
    /// The steps of each block.
    pub(super) edges: Vec<Vec<Edge>>,
}

/// Refines the partition by class to the end, or gives up with `None` after `allowance` units of
/// work. A unit is one step of one frontier.
pub fn refine(system: &System, allowance: u64, budget: &Budget) -> Result<Option<Refined>> {
    let partition = Partition::by_class(system);
    let blocks = partition.kinds.len();
    let mut refiner = Refiner {
        system,
        modes_below: Frontier::modes_below(system),
        stale: partition.blocks().collect(),
        is_stale: vec![true; blocks],
        sources: vec![Vec::new(); blocks],
        refined: Refined { partition, edges: vec![Vec::new(); blocks] },
    };
    let (mut weights, mut spent) = (Weights::default(), 0);
    while !refiner.stale.is_empty() {
        budget.progress(|| format!("{} blocks", refiner.refined.partition.blocks().len()));
        let mut meter = Meter { budget, allowance, spent, next_check: 0 };
        if !refiner.refine_batch(Signatures::new(&mut weights), &mut meter)? {
            return Ok(None);
        }
        spent = meter.spent;
    }
    Ok(Some(refiner.refined))
}

/// Refines the partition by class to the end.
pub fn refine_fully(system: &System, budget: &Budget) -> Result<Refined> {
    refine(system, u64::MAX, budget)?.ok_or_else(|| budget.out_of_memory())
}

struct Refiner<'a> {
    system: &'a System,
    modes_below: Vec<Mode>,
    refined: Refined,
    stale: VecDeque<BlockId>,
    is_stale: Vec<bool>,
    /// For each block, those that have been seen to step into it since it last split.
    sources: Vec<Vec<BlockId>>,
}

impl Refiner<'_> {
    /// Says whether the meter lasted.
    fn refine_batch<'w>(&mut self, mut signatures: Signatures<'w>, meter: &mut Meter<'w>) -> Result<bool> {
        let mut wanted = vec![false; self.is_stale.len()];
        for block in self.stale.drain(..self.stale.len().div_ceil(2).max(SMALLEST_BATCH).min(self.stale.len())) {
            (wanted[block.index()], self.is_stale[block.index()]) = (true, false);
        }
        let (mut forest, partition) = (Forest::default(), &self.refined.partition);
        meter.spend(partition.forest.nodes().len() + wanted.len() / 16)?;
        let direct = Frontier::sweep(
            (self.system, &self.modes_below),
            (partition, &wanted),
            &mut signatures,
            &mut forest,
            meter,
        )?;
        let Some(direct) = direct else { return Ok(false) };
        let Some(closed) = inert::close(self.system, &mut forest, direct, &mut signatures, meter)? else {
            return Ok(false);
        };

        let mut parts: FxHashMap<(BlockId, u32), BlockId> = FxHashMap::default();
        let (mut kept, mut split) = (Vec::new(), Vec::new());
        let mut destinations = Forest::default();
        let root = destinations.map(&forest, closed, |value| {
            let signed = signatures.get(value);
            if value == 0 {
                return 0;
            }
            let part = parts.entry((signed.block, signed.signature)).or_insert_with(|| {
                // The first part to be met keeps the block's number.
                if std::mem::take(&mut wanted[signed.block.index()]) {
                    kept.push(signed);
                    return BlockId(0);
                }
                split.push(signed.block);
                self.refined.partition.add_block(signed.block)
            });
            part.0
        });
        for signed in kept {
            self.record(signed.block, signatures.edges(signed.signature));
        }
        if !split.is_empty() {
            self.refined.partition.reassign((&destinations, root), |part| (part != 0).then_some(BlockId(part)))?;
            self.invalidate(&split);
        }
        Ok(true)
    }

    fn record(&mut self, block: BlockId, edges: Vec<Edge>) {
        for &(_, target, _) in &edges {
            let sources = &mut self.sources[target.index()];
            if sources.last() != Some(&block) {
                sources.push(block);
            }
        }
        self.refined.edges[block.index()] = edges;
    }

    /// Makes the new blocks stale, then those they came from, then those that step into these.
    fn invalidate(&mut self, split: &[BlockId]) {
        let (old, blocks) = (self.is_stale.len(), self.refined.partition.kinds.len());
        self.is_stale.resize(blocks, false);
        self.sources.resize(blocks, Vec::new());
        self.refined.edges.resize(blocks, Vec::new());
        let sources: Vec<BlockId> =
            split.iter().flat_map(|block| std::mem::take(&mut self.sources[block.index()])).collect();
        for block in (old..blocks).map(BlockId::new).chain(split.iter().copied()).chain(sources) {
            if !std::mem::replace(&mut self.is_stale[block.index()], true) {
                self.stale.push_back(block);
            }
        }
    }
}
