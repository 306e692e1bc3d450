//! The decision process of a partition, from one state of each block.

use rustc_hash::FxHashSet;
use saftool_frontend::model::Probability;
use saftool_frontend::{Budget, Result};
use saftool_markov::{Mdp, Rows, StateId};

use super::matrix::Matrix;
use super::partition::Partition;
use super::signature::Signatures;
use super::spread::Spreader;
use super::weighted::{bit_at, source_level};
use crate::dd::{Forest, Level, Tree};

/// The choice levels that are true, in ascending order.
type Picks = Vec<Level>;

/// `signatures` are those of `partition`; without them no state has a choice.
pub fn extract(
    matrix: &Matrix,
    partition: &Partition,
    signatures: Option<&Signatures>,
    initial: &[bool],
    budget: &Budget,
) -> Result<Mdp> {
    let initial_block = partition.block(initial);
    let mut extraction = Extraction {
        signatures,
        budget,
        matrix,
        partition,
        spreader: Spreader::new(matrix, partition, initial.len()),
        state: vec![false; initial.len()],
        seen: vec![false; partition.forest.nodes().len()],
        mdp: Mdp {
            initial: state_of(initial_block),
            hazard: Vec::new(),
            actions: vec![0],
            distributions: Rows::default(),
        },
    };
    extraction.visit(partition.tree)?;
    Ok(extraction.mdp)
}

fn state_of(block: u32) -> StateId {
    StateId(block - 1)
}

struct Extraction<'a> {
    signatures: Option<&'a Signatures>,
    budget: &'a Budget,
    matrix: &'a Matrix,
    partition: &'a Partition,
    spreader: Spreader<'a>,
    /// A state on the path that leads to the node being visited.
    state: Vec<bool>,
    seen: Vec<bool>,
    mdp: Mdp,
}

impl Extraction<'_> {
    /// Blocks are numbered in the order in which this walk first meets them.
    fn visit(&mut self, tree: Tree) -> Result<()> {
        if let Some(block) = tree.value() {
            return if block as usize > self.mdp.hazard.len() { self.add_block() } else { Ok(()) };
        }
        if !std::mem::replace(&mut self.seen[tree.index()], true) {
            let (level, children) = self.partition.forest.nodes()[tree.index()];
            for (value, child) in [false, true].into_iter().zip(children) {
                self.state[bit_at(level) as usize] = value;
                self.visit(child)?;
            }
        }
        Ok(())
    }

    fn add_block(&mut self) -> Result<()> {
        let matrix = self.matrix;
        let hazard = matrix.store.grove.forest.evaluate(matrix.hazard, |level| self.state[bit_at(level) as usize]) == 1;
        let mut choices = Vec::new();
        match self.signatures {
            _ if hazard => {}
            Some(Signatures { store, tree, .. }) => {
                self.distinct_choices(
                    &store.grove.forest,
                    *tree,
                    &mut Vec::new(),
                    &mut FxHashSet::default(),
                    &mut choices,
                );
            }
            None => choices.push(Picks::new()),
        }
        let mut action = self.mdp.actions[self.mdp.hazard.len()];
        for picks in choices {
            for flow in self.spreader.spread(&self.state, &picks, self.budget)? {
                let target = state_of(flow.node.value().unwrap_or_default());
                self.mdp.distributions.push(StateId::new(action), target, Probability(flow.mass));
            }
            action += 1;
        }
        self.mdp.hazard.push(hazard);
        self.mdp.actions.push(action);
        Ok(())
    }

    /// Finds one choice for each different distribution of the state.
    fn distinct_choices(
        &self,
        forest: &Forest,
        mut tree: Tree,
        path: &mut Picks,
        seen: &mut FxHashSet<Tree>,
        found: &mut Vec<Picks>,
    ) {
        while let Some(&(level, children)) = forest.nodes().get(tree.index())
            && level == source_level(bit_at(level))
        {
            tree = children[usize::from(self.state[bit_at(level) as usize])];
        }
        if tree == Tree::ZERO || !seen.insert(tree) {
            return;
        }
        let Some(&(level, [low, high])) = forest.nodes().get(tree.index()) else { return found.push(path.clone()) };
        self.distinct_choices(forest, low, path, seen, found);
        path.push(level);
        self.distinct_choices(forest, high, path, seen, found);
        path.pop();
    }
}
