//! Closes a signature diagram under inert steps: each state takes on the signatures of the states
//! of its own block that it reaches internally.
//!
//! This is saturation run backwards on values: a node is closed under the steps that start at or
//! below it before any that start above are followed. No transitive closure of a relation is built.

use rustc_hash::FxHashMap;
use saftool_frontend::Result;

use super::meter::Meter;
use super::signature::Signatures;
use super::{Action, System};
use crate::dd::{Forest, Relation, Tree, bit_of, current};

/// The closure of `direct`, or `None` if the meter ran out.
pub fn close<'w>(
    system: &System,
    forest: &mut Forest,
    direct: Tree,
    signatures: &mut Signatures<'w>,
    meter: &mut Meter<'w>,
) -> Result<Option<Tree>> {
    let steps = system.steps.iter().map(|step| (step.relation, system.actions[step.action.index()].0));
    let internal = steps.filter(|(_, action)| matches!(action, Action::Internal | Action::Draw)).collect();
    let (absorbed, closed) = Default::default();
    let mut closure = Closure { system, internal, forest, signatures, meter, absorbed, closed };
    let tree = closure.close(direct, 0)?;
    Ok((!meter.is_spent()).then_some(tree))
}

struct Closure<'a, 'w> {
    system: &'a System,
    /// Sorted by their first bit.
    internal: Vec<(Relation, Action)>,
    forest: &'a mut Forest,
    signatures: &'a mut Signatures<'w>,
    meter: &'a mut Meter<'w>,
    /// For choices, and for draws.
    absorbed: [FxHashMap<(Tree, Relation, Tree), Tree>; 2],
    closed: FxHashMap<(Tree, u32), Tree>,
}

impl Closure<'_, '_> {
    /// The closure under the steps from `first` on.
    fn close(&mut self, tree: Tree, first: usize) -> Result<Tree> {
        if tree.value().is_some() || first == self.internal.len() {
            return Ok(tree);
        }
        if let Some(&known) = self.closed.get(&(tree, first as u32)) {
            return Ok(known);
        }
        let relations = &self.system.relations;
        let (top, level) = (relations.top(self.internal[first].0), self.forest.level(tree));
        let result = if bit_of(level) < top {
            let [low, high] = self.forest.cofactors(tree, level);
            let children = [self.close(low, first)?, self.close(high, first)?];
            self.forest.make(level, children)
        } else {
            let end = first + self.internal[first..].partition_point(|step| relations.top(step.0) == top);
            self.close_group(tree, first, end)?
        };
        self.closed.insert((tree, first as u32), result);
        self.closed.insert((result, first as u32), result);
        Ok(result)
    }

    fn close_group(&mut self, mut tree: Tree, first: usize, end: usize) -> Result<Tree> {
        loop {
            tree = self.close(tree, end)?;
            let before = tree;
            for position in first..end {
                let (relation, action) = self.internal[position];
                tree = self.absorb(tree, relation, action, tree)?;
            }
            if tree == before || self.meter.is_spent() {
                return Ok(tree);
            }
        }
    }

    /// `own`, with each state joined by the values in `target` of its inert successors under `relation`.
    fn absorb(&mut self, own: Tree, relation: Relation, action: Action, target: Tree) -> Result<Tree> {
        let same = own == target && (relation == Relation::IDENTITY || own.value().is_some());
        if relation == Relation::EMPTY || own == Tree::ZERO || target == Tree::ZERO || same {
            return Ok(own);
        }
        if let (Some(own), Some(target)) = (own.value(), target.value()) {
            let joined = self.signatures.absorb(own, action, target);
            if joined == own || relation == Relation::IDENTITY {
                return Ok(Tree::leaf(joined));
            }
        }
        let table = usize::from(action == Action::Draw);
        if let Some(&known) = self.absorbed[table].get(&(own, relation, target)) {
            return Ok(known);
        }
        if !self.meter.spend(2)? {
            return Ok(own);
        }
        let relations = &self.system.relations;
        let bit = bit_of(self.forest.level(own).min(self.forest.level(target))).min(relations.top(relation));
        let (branches, targets) = (relations.branches(relation, bit), self.forest.cofactors(target, current(bit)));
        let mut children = self.forest.cofactors(own, current(bit));
        for (old, new) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            children[old] = self.absorb(children[old], branches[old][new], action, targets[new])?;
        }
        let result = self.forest.make(current(bit), children);
        self.absorbed[table].insert((own, relation, target), result);
        Ok(result)
    }
}
