//! The signature of each state: the set of its distributions over the blocks of a partition.
//!
//! Each block has a pseudo-random token, and a distribution is known by the expected token of the
//! next state, as in Freivalds' check of a matrix product (1977). That expectation is taken one
//! module at a time. Choices stay variables of the diagram until all outcomes are summed, since
//! the adversary picks for every module before any outcome is drawn.

use saftool_frontend::{Budget, Result};
use saftool_markov::Numbering;
use smallvec::SmallVec;

use super::matrix::Matrix;
use super::partition::Partition;
use super::weight::Weight;
use super::weighted::{Grove, Memo, Weighted, bit_at, source_level, target_level};
use crate::dd::{Level, Tree};

/// For each live state and each choice that it has, the expected token. It is 0 elsewhere.
pub struct Signatures {
    pub store: Weighted,
    pub tree: Tree,
    /// The nodes that were made on the way.
    pub work: u64,
}

impl Signatures {
    pub fn new(matrix: &Matrix, partition: &Partition, budget: &Budget) -> Result<Signatures> {
        let mut store = Weighted::new(budget);
        let leaves = &mut store.leaves;
        let mut tree = store.grove.import(
            (&partition.forest, partition.tree),
            &mut Memo::default(),
            &mut |block| if block == 0 { Tree::ZERO } else { leaves.of(Weight::token(block)) },
            &mut |grove, level, children| grove.make(target_level(bit_at(level)), children),
        )?;
        let mut work = store.grove.work;
        let factors = matrix.factors.iter().map(|factor| (factor.pruned, &factor.bits[..]));
        for (factor, bits) in factors.chain(matrix.factors.is_empty().then_some((matrix.live, &[][..]))) {
            let levels: Vec<Level> = bits.iter().map(|&bit| target_level(bit)).collect();
            let mut summed = Weighted::new(budget);
            tree = summed.sum_of_products([&matrix.store, &store], [factor, tree], &levels)?;
            work += summed.grove.work;
            store = summed;
        }
        Ok(Signatures { store, tree, work })
    }

    /// A function of the state alone, with equal values for equal signatures. It is 0 outside the live states.
    pub fn classes(&self, budget: &Budget) -> Result<(Grove, Tree)> {
        let (mut grove, mut unions) = (Grove::new(budget), Memo::default());
        let mut sets = Sets { first: self.store.leaves.len(), members: Numbering::default() };
        let mut forget_choices = |grove: &mut Grove, level: Level, children| {
            if level == source_level(bit_at(level)) {
                grove.make(level, children)
            } else {
                grove.combine(children, &mut unions, &mut |a, b| sets.union(a, b))
            }
        };
        let from = (&self.store.grove.forest, self.tree);
        let tree = grove.import(from, &mut Memo::default(), &mut Tree::leaf, &mut forget_choices)?;
        Ok((grove, tree))
    }
}

type Set = SmallVec<[u32; 4]>;

/// Sets of leaves. A leaf below `first` stands for the set of itself, and 0 for the empty set.
struct Sets {
    first: u32,
    members: Numbering<Set>,
}

impl Sets {
    fn union(&mut self, a: Tree, b: Tree) -> Option<Tree> {
        match (a, b) {
            (Tree::ZERO, other) | (other, Tree::ZERO) => return Some(other),
            _ if a == b => return Some(a),
            _ => {}
        }
        let mut set = Set::new();
        for leaf in [a.value()?, b.value()?] {
            match leaf.checked_sub(self.first) {
                Some(position) => set.extend_from_slice(&self.members[position]),
                None => set.push(leaf),
            }
        }
        set.sort_unstable();
        set.dedup();
        Some(Tree::leaf(self.first + self.members.number(set)))
    }
}
