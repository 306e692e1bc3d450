//! Multi-terminal diagrams whose leaves are weights, over states, choices and next states.

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::weight::Weight;
use crate::dd::{Bit, Forest, Level, Tree};

/// Each bit has this many levels: the choice of a module that starts there, then its current and its next value.
const LEVELS_PER_BIT: Level = 32;

/// What a node costs in a forest and in memo tables, with room for those to grow.
const BYTES_PER_NODE: u64 = 96;

/// The level for digit `digit` of the choice of the module whose first bit is `bit`.
pub const fn choice_level(bit: Bit, digit: u32) -> Level {
    bit * LEVELS_PER_BIT + digit
}

/// The level of a bit in the current state.
pub const fn source_level(bit: Bit) -> Level {
    choice_level(bit, LEVELS_PER_BIT - 2)
}

/// The level of a bit in the next state.
pub const fn target_level(bit: Bit) -> Level {
    source_level(bit) + 1
}

/// The bit that a level belongs to.
pub const fn bit_at(level: Level) -> Bit {
    level / LEVELS_PER_BIT
}

/// The results of one operation, by its operands.
pub type Memo<K> = FxHashMap<K, Tree>;

/// A forest that keeps to the budget.
pub struct Grove {
    pub forest: Forest,
    /// How many nodes have been asked for: a measure of time that is the same in every run.
    pub work: u64,
    budget: Budget,
}

impl Grove {
    pub fn new(budget: &Budget) -> Grove {
        Grove { forest: Forest::default(), work: 0, budget: budget.clone() }
    }

    pub fn make(&mut self, level: Level, children: [Tree; 2]) -> Result<Tree> {
        self.work += 1;
        if self.work.is_multiple_of(1 << 18) {
            let nodes = self.forest.nodes().len() as u64;
            self.budget.reserve(nodes * BYTES_PER_NODE)?;
            if nodes > 1 << 30 {
                return Err(self.budget.out_of_memory());
            }
        }
        if self.work % (1 << 12) == 1 {
            self.budget.check()?;
        }
        Ok(self.forest.make(level, children))
    }

    /// Combines two trees of this forest with a commutative operation. `settle` gives the result
    /// where it can, and must for two leaves; a leaf comes after an inner node and a smaller leaf.
    pub fn combine(
        &mut self,
        [a, b]: [Tree; 2],
        memo: &mut Memo<[Tree; 2]>,
        settle: &mut impl FnMut(Tree, Tree) -> Option<Tree>,
    ) -> Result<Tree> {
        let key = [a.min(b), a.max(b)];
        if let Some(result) = settle(key[0], key[1]).or_else(|| memo.get(&key).copied()) {
            return Ok(result);
        }
        let level = self.forest.level(a).min(self.forest.level(b));
        let ([a0, a1], [b0, b1]) = (self.forest.cofactors(a, level), self.forest.cofactors(b, level));
        let children = [self.combine([a0, b0], memo, settle)?, self.combine([a1, b1], memo, settle)?];
        let result = self.make(level, children)?;
        memo.insert(key, result);
        Ok(result)
    }

    /// Rebuilds a tree of another forest here, bottom up, with `leaf` and `node` in place of its constructors.
    pub fn import(
        &mut self,
        (from, tree): (&Forest, Tree),
        memo: &mut Memo<Tree>,
        leaf: &mut impl FnMut(u32) -> Tree,
        node: &mut impl FnMut(&mut Grove, Level, [Tree; 2]) -> Result<Tree>,
    ) -> Result<Tree> {
        if let Some(&known) = memo.get(&tree) {
            return Ok(known);
        }
        let result = match tree.value() {
            Some(value) => leaf(value),
            None => {
                let (level, [low, high]) = from.nodes()[tree.index()];
                let low = self.import((from, low), memo, leaf, node)?;
                let high = self.import((from, high), memo, leaf, node)?;
                node(self, level, [low, high])?
            }
        };
        memo.insert(tree, result);
        Ok(result)
    }
}

/// The weights that the leaves of one forest stand for. [`Tree::ZERO`] and [`Tree::ONE`] are what they say.
pub struct Leaves {
    weights: Vec<Weight>,
    unique: FxHashMap<Weight, Tree>,
}

impl Leaves {
    pub fn of(&mut self, weight: Weight) -> Tree {
        *self.unique.entry(weight).or_insert_with(|| {
            self.weights.push(weight);
            Tree::leaf(self.weights.len() as u32 - 1)
        })
    }

    /// The first value that no leaf has.
    pub fn len(&self) -> u32 {
        self.weights.len() as u32
    }

    /// The weight of a leaf; `None` for an inner node.
    pub fn weight(&self, tree: Tree) -> Option<Weight> {
        Some(self.weights[tree.value()? as usize])
    }
}

/// Functions into weights, and their arithmetic.
pub struct Weighted {
    pub grove: Grove,
    pub leaves: Leaves,
    sums: Memo<[Tree; 2]>,
}

impl Weighted {
    pub fn new(budget: &Budget) -> Weighted {
        let mut leaves = Leaves { weights: Vec::new(), unique: FxHashMap::default() };
        leaves.of(Weight::ZERO);
        leaves.of(Weight::ONE);
        Weighted { grove: Grove::new(budget), leaves, sums: Memo::default() }
    }

    pub fn add(&mut self, a: Tree, b: Tree) -> Result<Tree> {
        let leaves = &mut self.leaves;
        self.grove.combine([a, b], &mut self.sums, &mut |a, b| match (a, b) {
            (Tree::ZERO, other) | (other, Tree::ZERO) => Some(other),
            _ => Some(leaves.of(leaves.weight(a)? + leaves.weight(b)?)),
        })
    }

    pub fn multiply(&mut self, a: Tree, b: Tree) -> Result<Tree> {
        let leaves = &mut self.leaves;
        self.grove.combine([a, b], &mut Memo::default(), &mut |a, b| match (a, b) {
            (Tree::ZERO, _) | (_, Tree::ZERO) => Some(Tree::ZERO),
            (Tree::ONE, other) | (other, Tree::ONE) => Some(other),
            _ => Some(leaves.of(leaves.weight(a)? * leaves.weight(b)?)),
        })
    }

    /// The product of two functions of other forests, summed over the `levels`, which ascend.
    pub fn sum_of_products(&mut self, from: [&Weighted; 2], trees: [Tree; 2], levels: &[Level]) -> Result<Tree> {
        // The result is about as large as the second factor, and tables that grow are rehashed again and again.
        let (nodes, mut memo) = (from[1].grove.forest.nodes().len(), Memo::default());
        self.grove.forest.reserve(nodes);
        memo.reserve(nodes);
        self.sum_from(from, trees, levels, &mut memo)
    }

    fn sum_from(
        &mut self,
        from: [&Weighted; 2],
        trees @ [a, b]: [Tree; 2],
        levels: &[Level],
        memo: &mut Memo<([Tree; 2], u32)>,
    ) -> Result<Tree> {
        if a == Tree::ZERO || b == Tree::ZERO {
            return Ok(Tree::ZERO);
        }
        if let ([], Some(a), Some(b)) = (levels, from[0].leaves.weight(a), from[1].leaves.weight(b)) {
            return Ok(self.leaves.of(a * b));
        }
        let key = (trees, levels.len() as u32);
        if let Some(&known) = memo.get(&key) {
            return Ok(known);
        }
        let [left, right] = from.map(|weighted| &weighted.grove.forest);
        let top = left.level(a).min(right.level(b));
        let summed = levels.split_first().filter(|&(&first, _)| first <= top);
        let (&level, below) = summed.unwrap_or((&top, levels));
        let ([a0, a1], [b0, b1]) = (left.cofactors(a, level), right.cofactors(b, level));
        let low = self.sum_from(from, [a0, b0], below, memo)?;
        let high = self.sum_from(from, [a1, b1], below, memo)?;
        let result = if summed.is_some() { self.add(low, high)? } else { self.grove.make(level, [low, high])? };
        memo.insert(key, result);
        Ok(result)
    }
}
