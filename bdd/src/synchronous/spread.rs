//! One step from one state, as a distribution over blocks.
//!
//! The mass of the step flows down the partition's diagram, and splits where a module draws its
//! outcome. Flows that meet are merged, so the cost follows the diagram and not the number of
//! joint outcomes. The arithmetic is in doubles, with no subtraction.

use saftool_frontend::{Budget, Result};
use smallvec::SmallVec;

use super::matrix::{Factor, Matrix};
use super::partition::Partition;
use super::weighted::{bit_at, source_level, target_level};
use crate::dd::{Level, Tree};

/// So many flows are moved between two looks at the budget.
const CHECK_INTERVAL: usize = 1 << 16;

#[derive(Clone)]
pub struct Flow {
    /// How far down the partition it is; in the end, the leaf of a block.
    pub node: Tree,
    /// Each module that has drawn one of several outcomes and has bits still to come, with that outcome.
    drawn: SmallVec<[(u32, u32); 2]>,
    pub mass: f64,
}

/// What one module can do in the state at hand.
#[derive(Default)]
struct Outcomes {
    probabilities: Vec<f64>,
    /// The next values of the module's bits, outcome after outcome.
    values: Vec<bool>,
}

pub struct Spreader<'a> {
    matrix: &'a Matrix,
    partition: &'a Partition,
    /// For each bit, its module and its position among the bits of that.
    owners: Vec<(usize, usize)>,
    outcomes: Vec<Outcomes>,
    flows: Vec<Flow>,
    moved: usize,
}

impl<'a> Spreader<'a> {
    pub fn new(matrix: &'a Matrix, partition: &'a Partition, bits: usize) -> Self {
        let mut owners = vec![(0, 0); bits];
        for (module, factor) in matrix.factors.iter().enumerate() {
            factor.bits.iter().enumerate().for_each(|(position, &bit)| owners[bit as usize] = (module, position));
        }
        let outcomes = matrix.factors.iter().map(|_| Outcomes::default()).collect();
        Spreader { matrix, partition, owners, outcomes, flows: Vec::new(), moved: 0 }
    }

    /// One flow for each block that the step can reach, in ascending order. `picks` are the choice levels that are true.
    pub fn spread(&mut self, state: &[bool], picks: &[Level], budget: &Budget) -> Result<&[Flow]> {
        let mut path = Vec::new();
        for (factor, outcomes) in self.matrix.factors.iter().zip(&mut self.outcomes) {
            outcomes.probabilities.clear();
            outcomes.values.clear();
            Search { matrix: self.matrix, factor, state, picks }.list(factor.probabilities, &mut path, outcomes);
        }
        self.flows.clear();
        self.flows.push(Flow { node: self.partition.tree, drawn: SmallVec::new(), mass: 1.0 });
        for bit in 0..self.owners.len() {
            self.pass(bit);
            self.moved += self.flows.len();
            if self.moved > CHECK_INTERVAL {
                self.moved = 0;
                budget.check()?;
            }
        }
        self.merge();
        Ok(&self.flows)
    }

    /// Moves every flow past one bit.
    fn pass(&mut self, bit: usize) {
        let (module, position) = self.owners[bit];
        let (outcomes, width) = (&self.outcomes[module], self.matrix.factors[module].bits.len());
        let random = outcomes.probabilities.len() > 1;
        if random && position == 0 {
            for flow in std::mem::take(&mut self.flows) {
                self.flows.extend((0..).zip(&outcomes.probabilities).map(|(outcome, probability)| {
                    let mut split = Flow { mass: flow.mass * probability, ..flow.clone() };
                    split.drawn.push((module as u32, outcome));
                    split
                }));
            }
        }
        for flow in &mut self.flows {
            let drawn = flow.drawn.iter().position(|&(drawer, _)| drawer as usize == module);
            let value = outcomes.values[drawn.map_or(0, |at| flow.drawn[at].1 as usize) * width + position];
            flow.node = self.partition.forest.cofactors(flow.node, source_level(bit as u32))[usize::from(value)];
            if let Some(at) = drawn.filter(|_| position + 1 == width) {
                flow.drawn.remove(at);
            }
        }
        if random && position + 1 == width {
            self.merge();
        }
    }

    fn merge(&mut self) {
        self.flows.sort_unstable_by(|a, b| (a.node, &a.drawn).cmp(&(b.node, &b.drawn)));
        self.flows.dedup_by(|later, kept| {
            let same = later.node == kept.node && later.drawn == kept.drawn;
            if same {
                kept.mass += later.mass;
            }
            same
        });
    }
}

/// The paths of one factor that agree with a state and a choice.
struct Search<'a> {
    matrix: &'a Matrix,
    factor: &'a Factor,
    state: &'a [bool],
    picks: &'a [Level],
}

impl Search<'_> {
    /// `path` holds the next values of the module's first bits.
    fn list(&self, mut tree: Tree, path: &mut Vec<bool>, outcomes: &mut Outcomes) {
        let forest = &self.matrix.store.grove.forest;
        let open = self.factor.bits.get(path.len()).map(|&bit| target_level(bit));
        while let Some(&(level, children)) =
            forest.nodes().get(tree.index()).filter(|node| open.is_none_or(|open| node.0 < open))
        {
            let bit = bit_at(level);
            let holds = if level == source_level(bit) { self.state[bit as usize] } else { self.picks.contains(&level) };
            tree = children[usize::from(holds)];
        }
        match open {
            _ if tree == Tree::ZERO => {}
            Some(level) => {
                for (value, child) in [false, true].into_iter().zip(forest.cofactors(tree, level)) {
                    path.push(value);
                    self.list(child, path, outcomes);
                    path.pop();
                }
            }
            None => {
                outcomes.probabilities.extend(self.matrix.store.leaves.weight(tree).map(|weight| weight.value));
                outcomes.values.extend_from_slice(path);
            }
        }
    }
}
