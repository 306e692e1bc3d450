//! Partitions of the reachable states, as diagrams with blocks for leaves.

use std::ops::Range;

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::matrix::Matrix;
use super::weighted::{Grove, bit_at, source_level};
use crate::dd::{Bit, Forest, Tree};

/// The block of each reachable state. Blocks count from 1 in the order of their least states,
/// and an unreachable state has 0.
pub struct Partition {
    pub forest: Forest,
    pub tree: Tree,
    pub blocks: u32,
}

impl Partition {
    /// The hazard states, and the live states.
    pub fn initial(matrix: &Matrix) -> Result<Partition> {
        let forest = &matrix.store.grove.forest;
        Partition::meet((forest, matrix.hazard), (forest, matrix.live))
    }

    /// The blocks split by a function that is 0 outside the live states.
    pub fn split(&self, classes: (&Forest, Tree)) -> Result<Partition> {
        Partition::meet((&self.forest, self.tree), classes)
    }

    /// The live blocks split by the values of some bits.
    pub fn split_by_bits(&self, matrix: &Matrix, bits: Range<Bit>, budget: &Budget) -> Result<Partition> {
        let mut numbering = Numbering { set: &matrix.store.grove.forest, grove: Grove::new(budget), last: 0 };
        // From the top, the live states can prune the numbering as it goes.
        let among = if bits == (0..matrix.bits) { matrix.live } else { Tree::ONE };
        let (numbers, mut classes) = (numbering.number(among, bits)?, Forest::default());
        let live = (numbering.set, matrix.live);
        let tree = classes.zip(live, (&numbering.grove.forest, numbers), |live, number| Ok(live * number))?;
        self.split((&classes, tree))
    }

    fn meet(left: (&Forest, Tree), right: (&Forest, Tree)) -> Result<Partition> {
        let (mut forest, mut numbers) = (Forest::default(), FxHashMap::from_iter([((0, 0), 0)]));
        let tree = forest.zip(left, right, |left, right| {
            let fresh = numbers.len() as u32;
            Ok(*numbers.entry((left, right)).or_insert(fresh))
        })?;
        Ok(Partition { forest, tree, blocks: numbers.len() as u32 - 1 })
    }

    /// The block of a state.
    pub fn block(&self, state: &[bool]) -> u32 {
        self.forest.evaluate(self.tree, |level| state[bit_at(level) as usize])
    }
}

/// Gives each valuation of some bits in a set its own number, from 1.
struct Numbering<'a> {
    set: &'a Forest,
    grove: Grove,
    last: u32,
}

impl Numbering<'_> {
    fn number(&mut self, states: Tree, mut bits: Range<Bit>) -> Result<Tree> {
        if states == Tree::ZERO {
            return Ok(Tree::ZERO);
        }
        let Some(bit) = bits.next() else {
            self.last += 1;
            return Ok(Tree::leaf(self.last));
        };
        let [low, high] = self.set.cofactors(states, source_level(bit));
        let children = [self.number(low, bits.clone())?, self.number(high, bits)?];
        self.grove.make(source_level(bit), children)
    }
}
