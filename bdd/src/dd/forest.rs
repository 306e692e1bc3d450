//! Multi-terminal diagrams in a flat array.
//!
//! Partitions and signatures need arbitrary leaves, which oxidd's MTBDDs do not have, and their
//! sweeps read nodes from several threads without counting references. A forest is never
//! collected: copy what is still needed into a new one.

use rustc_hash::FxHashMap;
use saftool_frontend::Result;

use super::{Bdd, Diagrams, Kernel, LEAF_LEVEL, Level, Node};

const LEAF_FLAG: u32 = 1 << 31;

/// A function from bit vectors to numbers below 2^31. In one forest, equal functions are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tree(u32);

impl Tree {
    /// The constant 0, which is also the empty set.
    pub const ZERO: Tree = Tree::leaf(0);
    /// The constant 1, which is also the full set.
    pub const ONE: Tree = Tree::leaf(1);

    /// A constant, which belongs to every forest.
    pub const fn leaf(value: u32) -> Tree {
        debug_assert!(value < LEAF_FLAG);
        Tree(value | LEAF_FLAG)
    }

    /// The value of a constant.
    #[inline]
    pub fn value(self) -> Option<u32> {
        (self.0 >= LEAF_FLAG).then_some(self.0 & !LEAF_FLAG)
    }

    /// The position of an inner node in its forest, after those of its children.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The nodes of some trees.
#[derive(Default)]
pub struct Forest {
    nodes: Vec<(Level, [Tree; 2])>,
    unique: FxHashMap<(Level, [Tree; 2]), Tree>,
}

impl Forest {
    /// Makes room for so many more nodes.
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.unique.reserve(nodes);
    }

    /// The inner nodes, children first.
    pub fn nodes(&self) -> &[(Level, [Tree; 2])] {
        &self.nodes
    }

    /// The level that a tree tests first.
    #[inline]
    pub fn level(&self, tree: Tree) -> Level {
        self.nodes.get(tree.index()).map_or(LEAF_LEVEL, |node| node.0)
    }

    /// The tree where `level` is false, and where it is true. `level` is at or above the tree's.
    #[inline]
    pub fn cofactors(&self, tree: Tree, level: Level) -> [Tree; 2] {
        match self.nodes.get(tree.index()) {
            Some(&(tested, children)) if tested == level => children,
            _ => [tree, tree],
        }
    }

    /// The tree with these cofactors, which lie below `level`.
    #[inline]
    pub fn make(&mut self, level: Level, children: [Tree; 2]) -> Tree {
        if children[0] == children[1] {
            return children[0];
        }
        *self.unique.entry((level, children)).or_insert_with(|| {
            self.nodes.push((level, children));
            Tree(self.nodes.len() as u32 - 1)
        })
    }

    /// The value of a tree where each level is as `holds` says.
    pub fn evaluate(&self, mut tree: Tree, holds: impl Fn(Level) -> bool) -> u32 {
        while let Some(&(level, children)) = self.nodes.get(tree.index()) {
            tree = children[usize::from(holds(level))];
        }
        tree.0 & !LEAF_FLAG
    }

    /// For each inner node, the `join` of what `leaf` gives for the values below it.
    pub fn summarize<T: Copy>(&self, leaf: impl Fn(u32) -> T, join: impl Fn(T, T) -> T) -> Vec<T> {
        let mut summaries: Vec<T> = Vec::with_capacity(self.nodes.len());
        for (_, children) in &self.nodes {
            let [low, high] = children.map(|child| child.value().map_or_else(|| summaries[child.index()], &leaf));
            summaries.push(join(low, high));
        }
        summaries
    }

    /// Copies a tree of another forest into this one, passing its values through `leaf`.
    pub fn map(&mut self, from: &Forest, tree: Tree, mut leaf: impl FnMut(u32) -> u32) -> Tree {
        self.map_with(from, tree, &mut leaf, &mut vec![None; from.nodes.len()])
    }

    fn map_with(
        &mut self,
        from: &Forest,
        tree: Tree,
        leaf: &mut impl FnMut(u32) -> u32,
        memo: &mut [Option<Tree>],
    ) -> Tree {
        if let Some(value) = tree.value() {
            return Tree::leaf(leaf(value));
        }
        if let Some(known) = memo[tree.index()] {
            return known;
        }
        let (level, children) = from.nodes[tree.index()];
        let children = children.map(|child| self.map_with(from, child, leaf, memo));
        *memo[tree.index()].insert(self.make(level, children))
    }

    /// Combines two trees of other forests value by value, into this one.
    pub fn zip(
        &mut self,
        left: (&Forest, Tree),
        right: (&Forest, Tree),
        mut leaf: impl FnMut(u32, u32) -> Result<u32>,
    ) -> Result<Tree> {
        self.zip_with([left.0, right.0], [left.1, right.1], &mut leaf, &mut FxHashMap::default())
    }

    fn zip_with(
        &mut self,
        from: [&Forest; 2],
        trees: [Tree; 2],
        leaf: &mut impl FnMut(u32, u32) -> Result<u32>,
        memo: &mut FxHashMap<[Tree; 2], Tree>,
    ) -> Result<Tree> {
        if let (Some(left), Some(right)) = (trees[0].value(), trees[1].value()) {
            return Ok(Tree::leaf(leaf(left, right)?));
        }
        if let Some(&known) = memo.get(&trees) {
            return Ok(known);
        }
        let level = from[0].level(trees[0]).min(from[1].level(trees[1]));
        let [left, right] = [0, 1].map(|side| from[side].cofactors(trees[side], level));
        let low = self.zip_with(from, [left[0], right[0]], leaf, memo)?;
        let high = self.zip_with(from, [left[1], right[1]], leaf, memo)?;
        let tree = self.make(level, [low, high]);
        memo.insert(trees, tree);
        Ok(tree)
    }

    /// Copies a Boolean function into this forest, with the values 0 and 1.
    pub fn freeze(&mut self, diagrams: &Diagrams, f: &Bdd) -> Tree {
        diagrams.custom(|kernel| self.freeze_with(kernel, kernel.node(f), &mut FxHashMap::default()))
    }

    fn freeze_with<'a, 'id>(
        &mut self,
        kernel: &Kernel<'a, 'id>,
        node: Node<'a, 'id>,
        memo: &mut FxHashMap<Node<'a, 'id>, Tree>,
    ) -> Tree {
        let level = kernel.level(node);
        if level == LEAF_LEVEL {
            return Tree::leaf((node == kernel.full()).into());
        }
        if let Some(&known) = memo.get(&node) {
            return known;
        }
        let children = kernel.cofactors(node, level).map(|child| self.freeze_with(kernel, child, memo));
        let tree = self.make(level, children);
        memo.insert(node, tree);
        tree
    }
}
