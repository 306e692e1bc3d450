//! The probabilities of a step, as one factor for each module.
//!
//! A factor maps a state, a choice and the module's next values to their probability. The choices
//! that a state enables are numbered from 0, so a module that never has two needs no choice levels.
//! A number that a state does not use has the weight 0 throughout.

use std::collections::BTreeMap;

use saftool_frontend::Result;

use super::Steps;
use super::image::cube;
use super::module::{Choice, Encoded};
use super::weight::Weight;
use super::weighted::{Grove, Memo, Weighted, choice_level, source_level, target_level};
use crate::dd::{Bdd, Bit, Diagrams, Forest, Level, Tree, bit_of, current};

pub struct Factor {
    /// The module's bits, in ascending order.
    pub bits: Vec<Bit>,
    /// The levels that hold the number of its choice.
    pub choice: Vec<Level>,
    /// Right in every live state.
    pub probabilities: Tree,
    /// The same, but 0 where no live state agrees on the bits that this and the earlier factors
    /// read. That keeps unreachable states out of a product from its start.
    pub pruned: Tree,
}

pub struct Matrix {
    pub store: Weighted,
    pub factors: Vec<Factor>,
    /// The length of a state.
    pub bits: Bit,
    /// 1 in the live states.
    pub live: Tree,
    /// 1 in the hazard states that runs reach.
    pub hazard: Tree,
}

impl Matrix {
    pub fn new(steps: &Steps) -> Result<Matrix> {
        let diagrams = steps.diagrams;
        let mut assembly = Assembly {
            diagrams,
            store: Weighted::new(diagrams.budget()),
            frozen: Forest::default(),
            imported: Memo::default(),
        };
        let modules: Vec<&Encoded> = steps.modules.iter().filter(|module| !module.written.is_empty()).collect();
        let cares = projections(diagrams, &steps.live, &modules)?;
        let factors = modules.iter().zip(&cares).map(|(module, care)| assembly.factor(module, care));
        let factors = factors.collect::<Result<_>>()?;
        let live = assembly.indicator(&steps.live)?;
        let hazard = assembly.indicator(&diagrams.and(&steps.reachable, &steps.hazard)?)?;
        Ok(Matrix { store: assembly.store, factors, bits: diagrams.bits(), live, hazard })
    }

    /// Whether some live state leaves the adversary a choice.
    pub fn has_choices(&self) -> bool {
        self.factors.iter().any(|factor| !factor.choice.is_empty())
    }
}

/// For each module, `set` projected on the bits that it and the earlier ones read.
fn projections(diagrams: &Diagrams, set: &Bdd, modules: &[&Encoded]) -> Result<Vec<Bdd>> {
    let mut seen = vec![false; diagrams.bits() as usize];
    let mut first_read = |module: &&Encoded| -> Vec<Bit> {
        module.read.iter().copied().filter(|&bit| !std::mem::replace(&mut seen[bit as usize], true)).collect()
    };
    let fresh: Vec<Vec<Bit>> = modules.iter().map(&mut first_read).collect();
    let (mut projections, mut set) = (Vec::new(), set.clone());
    for bits in fresh.into_iter().rev() {
        let wider = diagrams.and_exists(&set, &diagrams.constant(true), &cube(diagrams, bits, current)?)?;
        projections.push(std::mem::replace(&mut set, wider));
    }
    projections.reverse();
    Ok(projections)
}

struct Assembly<'a> {
    diagrams: &'a Diagrams,
    store: Weighted,
    frozen: Forest,
    imported: Memo<Tree>,
}

impl Assembly<'_> {
    /// 1 where `f` holds.
    fn indicator(&mut self, f: &Bdd) -> Result<Tree> {
        let tree = self.frozen.freeze(self.diagrams, f);
        let mut spread = |grove: &mut Grove, level: Level, children| {
            let bit = bit_of(level);
            grove.make(if level == current(bit) { source_level(bit) } else { target_level(bit) }, children)
        };
        self.store.grove.import((&self.frozen, tree), &mut self.imported, &mut Tree::leaf, &mut spread)
    }

    /// `tree` where `f` holds, and 0 elsewhere.
    fn masked(&mut self, tree: Tree, f: &Bdd) -> Result<Tree> {
        let mask = self.indicator(f)?;
        self.store.multiply(tree, mask)
    }

    fn factor(&mut self, module: &Encoded, care: &Bdd) -> Result<Factor> {
        let diagrams = self.diagrams;
        // The states by how many choices they have enabled so far, and the choices by their number.
        let mut by_count = BTreeMap::from([(0, diagrams.constant(true))]);
        let mut numbered: Vec<Tree> = Vec::new();
        for choice in &module.choices {
            let (guard, probabilities) = (&module.guards[choice.rule], self.choice(choice)?);
            for (count, states) in std::mem::take(&mut by_count) {
                let (enabled, others) = (diagrams.and(&states, guard)?, diagrams.minus(&states, guard)?);
                if diagrams.meets(&enabled, care)? {
                    numbered.resize(numbered.len().max(count + 1), Tree::ZERO);
                    let part = self.masked(probabilities, &enabled)?;
                    numbered[count] = self.store.add(numbered[count], part)?;
                    by_count.insert(count + 1, enabled);
                }
                let others =
                    by_count.remove(&count).map_or(Ok(others.clone()), |raised| diagrams.or(&raised, &others))?;
                by_count.extend((!diagrams.is_empty(&others)).then_some((count, others)));
            }
        }
        let digits = numbered.len().next_power_of_two().ilog2();
        let choice: Vec<Level> = (0..digits).map(|digit| choice_level(module.written[0], digit)).collect();
        let mut probabilities = Tree::ZERO;
        for (number, part) in numbered.into_iter().enumerate() {
            let picked = self.number(&choice, number)?;
            let part = self.store.multiply(part, picked)?;
            probabilities = self.store.add(probabilities, part)?;
        }
        Ok(Factor { bits: module.written.clone(), choice, probabilities, pruned: self.masked(probabilities, care)? })
    }

    /// The probabilities of one choice, where its rule is enabled.
    fn choice(&mut self, choice: &Choice) -> Result<Tree> {
        let mut by_outcome = vec![Tree::ZERO; choice.relations.len()];
        for (states, probabilities) in &choice.cases {
            let mask = self.indicator(states)?;
            for (sum, weight) in by_outcome.iter_mut().zip(Weight::distribution(probabilities)) {
                let weight = self.store.leaves.of(weight);
                let part = self.store.multiply(weight, mask)?;
                *sum = self.store.add(*sum, part)?;
            }
        }
        by_outcome.into_iter().zip(&choice.relations).try_fold(Tree::ZERO, |sum, (weights, relation)| {
            let part = self.masked(weights, relation)?;
            self.store.add(sum, part)
        })
    }

    /// 1 where the `levels` spell `number`, low digit last.
    fn number(&mut self, levels: &[Level], number: usize) -> Result<Tree> {
        levels.iter().rev().enumerate().try_fold(Tree::ONE, |below, (digit, &level)| {
            self.store
                .grove
                .make(level, if number >> digit & 1 == 1 { [Tree::ZERO, below] } else { [below, Tree::ZERO] })
        })
    }
}
