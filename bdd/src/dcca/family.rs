//! The minimal critical sets as one ZBDD.
//!
//! Each module's minimal solutions take the place of its variable in those of its parent. That is
//! exact, coherent or not, because a module is false while none of its leaves has occurred.

use rustc_hash::FxHashMap;
use saftool_frontend::failure_modes::ModeId;
use saftool_frontend::{Budget, Result};

use crate::statics::circuit::LeafId;
use crate::statics::forest::{Forest, Input};
use crate::statics::kernel::{Diagram, Edge, Families, Level, Outcome, Search};

/// The minimal solutions of a function whose leaves are failure modes, or are free to occur.
pub struct Family {
    /// The minimal sets of failure modes.
    pub sets: Diagram,
    /// The minimal sets of leaves, free ones included.
    pub solutions: Diagram,
    /// The leaf at each level of both.
    pub leaves: Vec<LeafId>,
    /// The failure mode of each leaf that is not free.
    pub modes: Vec<Option<ModeId>>,
}

impl Family {
    /// The sets of at most `max_order` failure modes.
    pub fn new(forest: &Forest, modes: Vec<Option<ModeId>>, max_order: u32, budget: &Budget) -> Result<Family> {
        let mut builder = Builder {
            forest,
            counts: forest.fold(|leaf| modes[leaf.index()].is_some(), |_, inputs| !inputs.contains(&false)),
            modes: &modes,
            max_order,
            families: Families::new(budget),
            leaves: Vec::new(),
        };
        let (solutions, sets) = builder.whole().map_err(|error| *error)?;
        let [sets, solutions] = [sets, solutions].map(|root| Diagram::extract(builder.families.store(), root));
        Ok(Family { sets, solutions, leaves: builder.leaves, modes })
    }

    /// The failure mode at a level of the diagrams.
    pub fn mode(&self, level: Level) -> Option<ModeId> {
        self.modes[self.leaves[level as usize].index()]
    }

    /// The failure modes that are in some set, in ascending order.
    pub fn involved(&self) -> Vec<ModeId> {
        let mut used = vec![false; self.leaves.len()];
        self.sets.nodes[1..].iter().for_each(|node| used[node.level as usize] = true);
        let mut modes: Vec<_> = (0..).zip(used).filter_map(|(level, used)| self.mode(level).filter(|_| used)).collect();
        modes.sort_unstable();
        modes
    }
}

struct Builder<'a> {
    forest: &'a Forest,
    modes: &'a [Option<ModeId>],
    /// For each module, whether each of its solutions has a failure mode.
    counts: Vec<bool>,
    max_order: u32,
    families: Families,
    leaves: Vec<LeafId>,
}

impl Builder<'_> {
    /// The minimal solutions, and the minimal sets of failure modes among them.
    fn whole(&mut self) -> Outcome<(Edge, Edge)> {
        let solutions = self.module(self.forest.modules.len() - 1)?;
        let mut sets = solutions;
        if self.counts.last() == Some(&false) {
            let projected = self.families.rebuild(solutions, |families, node| {
                match self.modes[self.leaves[node.level as usize].index()] {
                    Some(_) => Ok(families.decide(node.level, node.low, node.high)),
                    None => families.union(node.low, node.high),
                }
            })?;
            sets = self.families.minimal(projected)?;
        }
        Ok((solutions, self.families.trim(sets, self.max_order)?))
    }

    /// The minimal solutions of a module. An inner one stands at the level of its first leaf until
    /// it is replaced.
    fn module(&mut self, index: usize) -> Outcome {
        let module = &self.forest.modules[index];
        let (mut levels, mut inner) = (Vec::new(), FxHashMap::default());
        for &input in &module.inputs {
            let level = self.leaves.len() as Level;
            match input {
                Input::Leaf(leaf) => {
                    levels.push((level, self.modes[leaf.index()].is_some()));
                    self.leaves.push(leaf);
                }
                Input::Module(index) => {
                    levels.push((level, self.counts[index]));
                    inner.insert(level, self.module(index)?);
                }
            }
        }
        let search = Search { function: &module.function, levels: &levels, monotone: module.monotone };
        let solutions = self.families.minimal_solutions(&search, self.max_order)?;
        if inner.is_empty() {
            return Ok(solutions);
        }
        self.families.rebuild(solutions, |families, node| match inner.get(&node.level) {
            Some(&module) => families.graft(module, node.low, node.high),
            None => Ok(families.decide(node.level, node.low, node.high)),
        })
    }
}
