//! Transition relations in the form that the sweeps read.
//!
//! A relation's BDD mentions the next value only of the bits that it writes. Here it becomes a
//! diagram that takes a bit's old and new value in one step, and that skips every bit which it
//! leaves unchanged and ignores. So two relations with nothing left to do are equal, whatever
//! they did above: that lets a sweep merge them.

use rustc_hash::FxHashMap;

use super::{Bdd, Bit, Diagrams, Kernel, LEAF_LEVEL, Node, bit_of, current, next};

/// A relation between states, in a table of [`Relations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Relation(u32);

impl Relation {
    /// Relates no states.
    pub const EMPTY: Relation = Relation(0);
    /// Relates each state to itself.
    pub const IDENTITY: Relation = Relation(1);
}

/// What is left of a relation for each old value of a bit, and then each new value.
type Branches = [[Relation; 2]; 2];

/// A table of relations that share their nodes.
#[derive(Clone)]
pub struct Relations {
    nodes: Vec<(Bit, Branches)>,
    unique: FxHashMap<(Bit, Branches), Relation>,
}

impl Default for Relations {
    fn default() -> Self {
        let leaves = [Relation::EMPTY, Relation::IDENTITY].map(|leaf| (bit_of(LEAF_LEVEL), unchanged(leaf)));
        Relations { nodes: leaves.into(), unique: FxHashMap::default() }
    }
}

fn unchanged(rest: Relation) -> Branches {
    [[rest, Relation::EMPTY], [Relation::EMPTY, rest]]
}

impl Relations {
    /// Adds the relation that `f` describes over current levels and the next levels of `written`.
    /// Every other bit keeps its value. `written` ascends.
    pub fn add(&mut self, diagrams: &Diagrams, f: &Bdd, written: &[Bit]) -> Relation {
        diagrams.custom(|kernel| self.compile(kernel, kernel.node(f), written, &mut FxHashMap::default()))
    }

    fn compile<'a, 'id>(
        &mut self,
        kernel: &Kernel<'a, 'id>,
        node: Node<'a, 'id>,
        written: &[Bit],
        memo: &mut FxHashMap<(Node<'a, 'id>, usize), Relation>,
    ) -> Relation {
        if node == kernel.empty() {
            return Relation::EMPTY;
        }
        if node == kernel.full() && written.is_empty() {
            return Relation::IDENTITY;
        }
        if let Some(&known) = memo.get(&(node, written.len())) {
            return known;
        }
        let bit = bit_of(kernel.level(node)).min(written.first().copied().unwrap_or(Bit::MAX));
        let by_old = kernel.cofactors(node, current(bit));
        let branches = if written.first() == Some(&bit) {
            by_old
                .map(|old| kernel.cofactors(old, next(bit)).map(|rest| self.compile(kernel, rest, &written[1..], memo)))
        } else {
            let [low, high] = by_old.map(|rest| self.compile(kernel, rest, written, memo));
            [[low, Relation::EMPTY], [Relation::EMPTY, high]]
        };
        let relation = self.make(bit, branches);
        memo.insert((node, written.len()), relation);
        relation
    }

    /// The relation with these branches, which start below `bit`.
    pub fn make(&mut self, bit: Bit, branches: Branches) -> Relation {
        if branches == unchanged(branches[0][0]) {
            return branches[0][0];
        }
        *self.unique.entry((bit, branches)).or_insert_with(|| {
            self.nodes.push((bit, branches));
            Relation(self.nodes.len() as u32 - 1)
        })
    }

    /// Parts whose union is `whole`, each starting as far down as it can. That recovers the local
    /// transitions of a system that comes as one relation.
    pub fn split(&mut self, mut whole: Relation) -> Vec<Relation> {
        let (mut parts, mut memo) = (Vec::new(), FxHashMap::default());
        while whole != Relation::EMPTY && whole != Relation::IDENTITY {
            let [[low, _], [_, high]] = self.branches(whole, self.top(whole));
            let [below, _] = self.sort_by(low, high, &mut memo);
            parts.push(self.sort_by(whole, below, &mut memo)[1]);
            whole = below;
        }
        parts.push(whole);
        parts
    }

    /// The pairs of `relation` that are in `other`, and those that are not.
    fn sort_by(
        &mut self,
        relation: Relation,
        other: Relation,
        memo: &mut FxHashMap<[Relation; 2], [Relation; 2]>,
    ) -> [Relation; 2] {
        if relation == other {
            return [relation, Relation::EMPTY];
        }
        if relation == Relation::EMPTY || other == Relation::EMPTY {
            return [Relation::EMPTY, relation];
        }
        if let Some(&known) = memo.get(&[relation, other]) {
            return known;
        }
        let bit = self.top(relation).min(self.top(other));
        let (mine, theirs) = (self.branches(relation, bit), self.branches(other, bit));
        let sorted = [0, 1].map(|old| [0, 1].map(|new| self.sort_by(mine[old][new], theirs[old][new], memo)));
        let parts = [0, 1].map(|part| self.make(bit, sorted.map(|row| row.map(|parts| parts[part]))));
        memo.insert([relation, other], parts);
        parts
    }

    /// The first bit that a relation reads or changes; past every bit if there is none.
    #[inline]
    pub fn top(&self, relation: Relation) -> Bit {
        self.nodes[relation.0 as usize].0
    }

    /// What is left of a relation, by the old and then the new value of `bit`, which is at or above its top.
    #[inline]
    pub fn branches(&self, relation: Relation, bit: Bit) -> Branches {
        let (top, branches) = self.nodes[relation.0 as usize];
        if top == bit { branches } else { unchanged(relation) }
    }
}
