//! A system given as one BDD over action, source and target bits.

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::{Budget, Diagnostic, Error, Result};
use saftool_markov::LabelId;

use super::{Encoded, Minimized};
use crate::dd::{Bdd, Bit, Diagrams, Direction, Forest, Relations, Tree, current, next};

/// The most actions that may have a transition.
const MOST_ACTIONS: usize = 1 << 16;

/// What a variable of a [`SymbolicLts`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// This bit of the action's number, counted from the least. Action 0 is the internal one.
    Action(u32),
    /// This bit of the source.
    Source(Bit),
    /// This bit of the target.
    Target(Bit),
}

/// A transition relation. Its states are all its sources and targets.
pub struct SymbolicLts {
    /// The role of each level of `forest`, in any order. The bits of each role count from 0, and
    /// there are at most 32 action bits.
    pub roles: Vec<Role>,
    /// The nodes of `transitions`.
    pub forest: Forest,
    /// 1 for a transition, otherwise 0. There is at least one.
    pub transitions: Tree,
}

/// The quotient of a symbolic system. The least state counts as the initial one.
pub fn minimize_symbolic(lts: &SymbolicLts, budget: &Budget) -> Result<Minimized> {
    let count = |wanted: fn(&Role) -> bool| lts.roles.iter().filter(|role| wanted(role)).count() as u32;
    let (bits, action_bits) =
        (count(|role| matches!(role, Role::Source(_))), count(|role| matches!(role, Role::Action(_))));
    let timer = budget.begin("encode");
    let encoded = Diagrams::run(bits, budget, |diagrams| {
        let (mut relations, written): (_, Vec<Bit>) = (Relations::default(), (0..bits).collect());
        let mut found = Vec::new();
        for number in lts.actions(action_bits)? {
            let relation = lts.relation(diagrams, number, lts.transitions, &mut FxHashMap::default())?;
            found.push((number, relations.add(diagrams, &relation, &written)));
        }
        let all = found.iter().map(|&(_, relation)| relation);
        let [sources, targets] = [Direction::Backward, Direction::Forward]
            .map(|direction| diagrams.image(&relations, all.clone(), &diagrams.constant(true), direction));
        let set = diagrams.or(&sources?, &targets?)?;
        let (mut actions, mut forest) = (Vec::new(), Forest::default());
        let mut label = |number: u32| {
            actions.push(format!("a{number}"));
            LabelId::new(actions.len() - 1)
        };
        let by_action =
            found.iter().map(|&(number, relation)| ((number != 0).then(|| label(number)), relation)).collect();
        let (initial, states) = (diagrams.pick(&set).unwrap_or_default(), diagrams.count(&set));
        Ok(Encoded { initial, relations, by_action, actions, set: forest.freeze(diagrams, &set), forest, states })
    })?;
    let stage = timer.finish();
    let mut minimized = encoded.minimize(budget)?;
    minimized.stages.insert(0, stage);
    Ok(minimized)
}

impl SymbolicLts {
    /// The numbers of the actions that have a transition, found bit by bit.
    fn actions(&self, action_bits: u32) -> Result<Vec<u32>> {
        let mut prefixes = vec![0];
        for known in 0..action_bits {
            let longer = prefixes.iter().flat_map(|&prefix: &u32| [prefix, prefix | 1 << known]);
            prefixes = longer
                .filter(|&prefix| self.allows(prefix, known, self.transitions, &mut FxHashSet::default()))
                .collect();
            if prefixes.len() > MOST_ACTIONS {
                return Err(Error::limit(Diagnostic::error(format!(
                    "the system has more than {MOST_ACTIONS} actions"
                ))));
            }
        }
        prefixes.sort_unstable();
        Ok(prefixes)
    }

    /// Whether some transition below `tree` has an action whose bits up to `last` are those of `number`.
    fn allows(&self, number: u32, last: u32, tree: Tree, seen: &mut FxHashSet<Tree>) -> bool {
        let Some(&(level, children)) = self.forest.nodes().get(tree.index()) else { return tree == Tree::ONE };
        seen.insert(tree)
            && match self.roles[level as usize] {
                Role::Action(bit) if bit <= last => {
                    self.allows(number, last, children[(number >> bit & 1) as usize], seen)
                }
                _ => children.into_iter().any(|child| self.allows(number, last, child, seen)),
            }
    }

    /// The transitions of one action below `tree`, over current and next levels.
    fn relation(&self, diagrams: &Diagrams, number: u32, tree: Tree, memo: &mut FxHashMap<Tree, Bdd>) -> Result<Bdd> {
        let Some(&(level, children)) = self.forest.nodes().get(tree.index()) else {
            return Ok(diagrams.constant(tree == Tree::ONE));
        };
        if let Some(known) = memo.get(&tree) {
            return Ok(known.clone());
        }
        let level = match self.roles[level as usize] {
            Role::Action(bit) => return self.relation(diagrams, number, children[(number >> bit & 1) as usize], memo),
            Role::Source(bit) => current(bit),
            Role::Target(bit) => next(bit),
        };
        let [low, high] = children.map(|child| self.relation(diagrams, number, child, memo));
        let relation = diagrams.ite(&diagrams.cube([(level, true)].into_iter())?, &high?, &low?)?;
        memo.insert(tree, relation.clone());
        Ok(relation)
    }
}
