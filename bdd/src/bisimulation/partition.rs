//! A partition of the states, as one diagram whose values are blocks.

use rustc_hash::FxHashMap;
use saftool_frontend::Result;

use super::System;
use crate::dd::{Forest, Tree, bit_of};

saftool_frontend::index_type!(
    /// A block of a partition. 0 holds the bit vectors that are no states.
    BlockId
);

/// The block of every state.
pub struct Partition {
    /// The nodes of `root`, and no others.
    pub forest: Forest,
    /// The diagram.
    pub root: Tree,
    /// For each block, a position in [`System::kinds`] that has the class of its states.
    pub kinds: Vec<u32>,
}

impl Partition {
    /// One block for each class.
    pub fn by_class(system: &System) -> Partition {
        let (mut forest, mut kinds, mut blocks) = (Forest::default(), vec![0], FxHashMap::default());
        let root = forest.map(&system.forest, system.states, |kind| {
            if kind == 0 {
                return 0;
            }
            *blocks.entry(&system.kinds[kind as usize].class).or_insert_with(|| {
                kinds.push(kind);
                kinds.len() as u32 - 1
            })
        });
        Partition { forest, root, kinds }
    }

    /// The blocks that hold states.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = BlockId> + use<> {
        (1..self.kinds.len()).map(BlockId::new)
    }

    /// The block of a state.
    pub fn block_of(&self, state: &[bool]) -> BlockId {
        BlockId(self.forest.evaluate(self.root, |level| state[bit_of(level) as usize]))
    }

    /// A block for a part of `parent`.
    pub fn add_block(&mut self, parent: BlockId) -> BlockId {
        self.kinds.push(self.kinds[parent.index()]);
        BlockId::new(self.kinds.len() - 1)
    }

    /// Moves each state to the block that `destination` gives for its value in `tree`, if any.
    pub fn reassign(&mut self, tree: (&Forest, Tree), destination: impl Fn(u32) -> Option<BlockId>) -> Result<()> {
        let mut forest = Forest::default();
        self.root = forest
            .zip((&self.forest, self.root), tree, |block, value| Ok(destination(value).map_or(block, |new| new.0)))?;
        self.forest = forest;
        Ok(())
    }
}
