//! Splits blocks by signature until none splits, with block forwarding.
//!
//! Only *stale* blocks get new signatures: those that have split, or step into one that has.
//! They are taken in batches, oldest first, and each batch's splits enter the partition at once,
//! so the next batch already sees them. A block that is not stale knows its own steps, which
//! makes the quotient a by-product.
//!
//! Signatures are only compared within a block, so a large batch is cut into shares that threads
//! take on their own. The cut does not hang on the number of threads, and so neither does the result.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::frontier::Frontier;
use super::meter::Meter;
use super::partition::{BlockId, Partition};
use super::signature::{Edge, Signatures, Weights};
use super::{Mode, System, inert};
use crate::dd::{Forest, Tree};

/// Each batch costs a pass over the partition, so up to this many stale blocks go in one.
const SMALLEST_BATCH: usize = 64;
/// The shares of a large batch. Each sweeps the top of the partition anew.
const SHARES: usize = 2;
/// If more of the nodes would be swept twice, sharing gains no time and costs memory.
const MOST_OVERLAP: f64 = 0.15;
/// The nodes of a partition from which batches are shared. Tests share sooner, and whatever the overlap.
const SHARED_NODES: usize = if cfg!(test) { 16 } else { 1 << 11 };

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
    let (mut weights, mut left) = (<[Weights; SHARES]>::default(), allowance);
    while !refiner.stale.is_empty() {
        budget.progress(|| format!("{} blocks", refiner.refined.partition.blocks().len()));
        let batch = refiner.next_batch();
        let each = left / batch.len() as u64;
        let sweep = |(blocks, weights): (&Vec<BlockId>, _)| refiner.sweep(blocks, weights, Meter::new(budget, each));
        let shares: Option<Vec<Share>> = batch.par_iter().zip(&mut weights).map(sweep).collect::<Result<_>>()?;
        let Some(shares) = shares else { return Ok(None) };
        left -= shares.iter().map(|share| share.work).sum::<u64>();
        refiner.split(shares)?;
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

/// How some blocks split.
struct Share {
    /// For each state that leaves its block, a position in `parents` plus 1; otherwise 0.
    forest: Forest,
    leaving: Tree,
    /// For each new block, the one that it comes from.
    parents: Vec<BlockId>,
    /// The steps of the states that stay in each block.
    kept: Vec<(BlockId, Vec<Edge>)>,
    work: u64,
}

impl Refiner<'_> {
    /// The oldest stale blocks, in shares of neighbours in the diagram.
    fn next_batch(&mut self) -> Vec<Vec<BlockId>> {
        let size = self.stale.len().div_ceil(2).max(SMALLEST_BATCH).min(self.stale.len());
        let mut blocks: Vec<BlockId> = self.stale.drain(..size).collect();
        blocks.iter().for_each(|block| self.is_stale[block.index()] = false);
        let nodes = self.refined.partition.forest.nodes();
        if nodes.len() < SHARED_NODES {
            return vec![blocks];
        }
        let mut places = vec![0; self.is_stale.len()];
        for (place, (_, children)) in nodes.iter().enumerate() {
            children.iter().filter_map(|child| child.value()).for_each(|block| places[block as usize] = place);
        }
        blocks.sort_by_key(|block| places[block.index()]);
        let shares: Vec<Vec<BlockId>> = blocks.chunks(size.div_ceil(SHARES)).map(<[BlockId]>::to_vec).collect();
        if cfg!(test) || self.overlap(&shares) <= MOST_OVERLAP { shares } else { vec![blocks] }
    }

    /// Of the nodes that some share must sweep, the part that several must.
    fn overlap(&self, shares: &[Vec<BlockId>]) -> f64 {
        let mut owners = vec![0_u8; self.is_stale.len()];
        for (share, blocks) in shares.iter().enumerate() {
            blocks.iter().for_each(|block| owners[block.index()] = 1 << share);
        }
        let below = self.refined.partition.forest.summarize(|block| owners[block as usize], |low, high| low | high);
        let swept_by = |least: u32| below.iter().filter(|owners| owners.count_ones() >= least).count() as f64;
        swept_by(2) / swept_by(1)
    }

    /// Finds how `blocks` split, unless the meter runs out.
    fn sweep<'w>(&self, blocks: &[BlockId], weights: &'w mut Weights, mut meter: Meter<'w>) -> Result<Option<Share>> {
        let (mut signatures, mut wanted) = (Signatures::new(weights), vec![false; self.is_stale.len()]);
        blocks.iter().for_each(|block| wanted[block.index()] = true);
        let (mut values, partition) = (Forest::default(), &self.refined.partition);
        meter.spend(partition.forest.nodes().len() + wanted.len() / 16)?;
        let direct = Frontier::sweep(
            (self.system, &self.modes_below),
            (partition, &wanted),
            &mut signatures,
            &mut values,
            &mut meter,
        )?;
        let Some(direct) = direct else { return Ok(None) };
        let Some(closed) = inert::close(self.system, &mut values, direct, &mut signatures, &mut meter)? else {
            return Ok(None);
        };

        let (mut parts, mut forest) = (FxHashMap::default(), Forest::default());
        let (mut kept, mut parents) = (Vec::new(), Vec::new());
        let leaving = forest.map(&values, closed, |value| {
            let signed = signatures.get(value);
            if value == 0 {
                return 0;
            }
            *parts.entry((signed.block, signed.signature)).or_insert_with(|| {
                // The first part to be met keeps the block's number.
                if std::mem::take(&mut wanted[signed.block.index()]) {
                    kept.push((signed.block, signatures.edges(signed.signature)));
                    return 0;
                }
                parents.push(signed.block);
                parents.len() as u32
            })
        });
        Ok((!meter.is_spent()).then(|| Share { forest, leaving, parents, kept, work: meter.spent() }))
    }

    /// Enters the splits of a batch into the partition.
    fn split(&mut self, shares: Vec<Share>) -> Result<()> {
        let (mut split, mut moves) = (Vec::new(), (Forest::default(), Tree::ZERO));
        for Share { forest, leaving, parents, kept, .. } in shares {
            kept.into_iter().for_each(|(block, edges)| self.record(block, edges));
            let before = split.len() as u32;
            split.extend(parents);
            moves = if before == 0 {
                (forest, leaving)
            } else {
                let mut joined = Forest::default();
                let number = |earlier, part| Ok(if part == 0 { earlier } else { before + part });
                let root = joined.zip((&moves.0, moves.1), (&forest, leaving), number)?;
                (joined, root)
            };
        }
        if !split.is_empty() {
            let partition = &mut self.refined.partition;
            let new: Vec<BlockId> = split.iter().map(|&parent| partition.add_block(parent)).collect();
            partition.reassign((&moves.0, moves.1), |part| Some(new[part.checked_sub(1)? as usize]))?;
            self.invalidate(&split);
        }
        Ok(())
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
