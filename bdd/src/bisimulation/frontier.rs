//! The signatures of all states in one sweep down the partition diagram.
//!
//! Beside its own node of the partition, the sweep carries a *frontier*: for each step that has
//! started, what is left of its relation, the node that its target has reached, and its weight.
//! Steps that agree in both are summed at once, and a step that is finished and back on the
//! sweep's own node is dropped. The result hangs only on the frontier, so it is remembered by it.
//! For n like units of which k may fail, that is O(nk) frontiers, where summing one diagram for
//! each transition costs O(n²k).

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use saftool_frontend::Result;

use super::meter::Meter;
use super::partition::{BlockId, Partition};
use super::signature::Signatures;
use super::{Action, ActionId, Mode, System};
use crate::dd::{Bit, Forest, LEAF_LEVEL, Relation, Tree, bit_of, current};

/// A sum of doubles in twice their precision, so that it does not hang on the order of its terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sum([u64; 2]);

impl Sum {
    fn of(value: f64) -> Sum {
        Sum([value.to_bits(), 0])
    }

    fn plus(self, other: Sum) -> Sum {
        let ([a, a_rest], [b, b_rest]) = (self.0.map(f64::from_bits), other.0.map(f64::from_bits));
        let (large, small) = (a.max(b), a.min(b));
        let rough = large + small;
        let rest = (small - (rough - large)) + (a_rest + b_rest);
        let rounded = rough + rest;
        Sum([rounded, rest - (rounded - rough) + 0.0].map(f64::to_bits))
    }

    fn value(self) -> f64 {
        f64::from_bits(self.0[0])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entry {
    action: ActionId,
    relation: Relation,
    target: Tree,
    weight: Sum,
}

impl Entry {
    fn key(&self) -> (ActionId, Relation, Tree) {
        (self.action, self.relation, self.target)
    }
}

/// Where the sweep stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    /// In the partition.
    own: Tree,
    /// In the diagram of kinds.
    kind: Tree,
    /// The first step that has not started.
    pending: u32,
}

/// The result for each place and frontier. The frontiers share one allocation.
#[derive(Default)]
struct Memo {
    table: HashTable<(u64, Place, Range<usize>, Tree)>,
    entries: Vec<Entry>,
}

impl Memo {
    fn get(&self, hash: u64, place: Place, frontier: &[Entry]) -> Option<Tree> {
        let found = self
            .table
            .find(hash, |known| known.0 == hash && known.1 == place && self.entries[known.2.clone()] == *frontier);
        found.map(|known| known.3)
    }

    fn insert(&mut self, hash: u64, place: Place, frontier: &[Entry], tree: Tree) {
        let start = self.entries.len();
        self.entries.extend_from_slice(frontier);
        self.table.insert_unique(hash, (hash, place, start..self.entries.len(), tree), |known| known.0);
    }
}

/// One sweep.
pub struct Frontier<'a, 'w> {
    system: &'a System,
    partition: &'a Partition,
    wanted: &'a [bool],
    /// For each node of the partition, whether a wanted block lies below it.
    wanted_below: Vec<bool>,
    /// For each node of the kinds, the flags of all states below it.
    modes_below: &'a [Mode],
    signatures: &'a mut Signatures<'w>,
    output: &'a mut Forest,
    meter: &'a mut Meter<'w>,
    /// The frontiers of the current path, end to end.
    stack: Vec<Entry>,
    memo: Memo,
}

impl<'a, 'w> Frontier<'a, 'w> {
    /// For each node of a system's kinds, the flags of all states below it.
    pub fn modes_below(system: &System) -> Vec<Mode> {
        system.forest.summarize(|kind| system.kinds[kind as usize].mode, Mode::with)
    }

    /// The diagram that gives each state of a `wanted` block the value of its own steps, and others 0.
    /// `None` if the meter ran out.
    pub fn sweep(
        (system, modes_below): (&'a System, &'a [Mode]),
        (partition, wanted): (&'a Partition, &'a [bool]),
        signatures: &'a mut Signatures<'w>,
        output: &'a mut Forest,
        meter: &'a mut Meter<'w>,
    ) -> Result<Option<Tree>> {
        let wanted_below = partition.forest.summarize(|block| wanted[block as usize], |low, high| low || high);
        let (stack, memo) = Default::default();
        let mut sweep =
            Frontier { system, partition, wanted, wanted_below, modes_below, signatures, output, meter, stack, memo };
        let tree = sweep.descend(Place { own: partition.root, kind: system.states, pending: 0 }, 0)?;
        Ok((!sweep.meter.is_spent()).then_some(tree))
    }

    fn is_wanted(&self, own: Tree) -> bool {
        own.value().map_or_else(|| self.wanted_below[own.index()], |block| self.wanted[block as usize])
    }

    fn mode(&self, kind: Tree) -> Mode {
        kind.value().map_or_else(|| self.modes_below[kind.index()], |kind| self.system.kinds[kind as usize].mode)
    }

    /// The diagram below `place`, whose frontier is the stack from `start` on.
    fn descend(&mut self, place: Place, start: usize) -> Result<Tree> {
        let hash = FxBuildHasher.hash_one((place, &self.stack[start..]));
        if let Some(known) = self.memo.get(hash, place, &self.stack[start..]) {
            return Ok(known);
        }
        let end = self.stack.len();
        if !self.meter.spend(end - start + 4)? {
            return Ok(Tree::ZERO);
        }
        let bit = self.next_bit(place, start);
        let tree = if bit == bit_of(LEAF_LEVEL) {
            self.leaf(place, start)
        } else {
            let mut children = [Tree::ZERO; 2];
            for (value, child) in children.iter_mut().enumerate() {
                if let Some(below) = self.advance(place, start, bit, value) {
                    *child = self.descend(below, end)?;
                    self.stack.truncate(end);
                }
            }
            self.output.make(current(bit), children)
        };
        self.memo.insert(hash, place, &self.stack[start..], tree);
        Ok(tree)
    }

    /// The first bit that anything here tests.
    fn next_bit(&self, place: Place, start: usize) -> Bit {
        let (system, blocks) = (self.system, &self.partition.forest);
        let tested = bit_of(blocks.level(place.own).min(system.forest.level(place.kind)));
        let entries = self.stack[start..]
            .iter()
            .map(|entry| system.relations.top(entry.relation).min(bit_of(blocks.level(entry.target))));
        entries.fold(tested.min(system.first_bit(place.pending as usize)), Bit::min)
    }

    /// Pushes the frontier for one value of `bit`, unless no wanted state has it.
    fn advance(&mut self, place: Place, start: usize, bit: Bit, value: usize) -> Option<Place> {
        let (system, blocks) = (self.system, &self.partition.forest);
        let own = blocks.cofactors(place.own, current(bit))[value];
        if !self.is_wanted(own) {
            return None;
        }
        let mut below =
            Place { own, kind: system.forest.cofactors(place.kind, current(bit))[value], pending: place.pending };
        let (end, mode) = (self.stack.len(), self.mode(below.kind));
        let push = |stack: &mut Vec<Entry>, entry: Entry| {
            let (action, needs) = system.actions[entry.action.index()];
            let unseen_at_home = !matches!(action, Action::Label(_)) && !mode.has(Mode::CONTESTED);
            let branches = system.relations.branches(entry.relation, bit)[value];
            for (relation, target) in branches.into_iter().zip(blocks.cofactors(entry.target, current(bit))) {
                let home = relation == Relation::IDENTITY && target == own;
                if relation != Relation::EMPTY && target != Tree::ZERO && mode.has(needs) && !(home && unseen_at_home) {
                    stack.push(Entry { relation, target, ..entry });
                }
            }
        };
        for position in start..end {
            let entry = self.stack[position];
            push(&mut self.stack, entry);
        }
        while system.first_bit(below.pending as usize) == bit {
            let entry = self.started(below.pending as usize, place.own);
            push(&mut self.stack, entry);
            below.pending += 1;
        }
        self.merge(end);
        Some(below)
    }

    fn started(&self, position: usize, own: Tree) -> Entry {
        let step = self.system.steps[position];
        Entry { action: step.action, relation: step.relation, target: own, weight: Sum::of(step.weight) }
    }

    /// Sorts the frontier from `start` on, and sums its like entries.
    fn merge(&mut self, start: usize) {
        self.stack[start..].sort_unstable_by_key(Entry::key);
        let mut kept = start;
        for position in start..self.stack.len() {
            let entry = self.stack[position];
            if kept > start && self.stack[kept - 1].key() == entry.key() {
                self.stack[kept - 1].weight = self.stack[kept - 1].weight.plus(entry.weight);
            } else {
                self.stack[kept] = entry;
                kept += 1;
            }
        }
        self.stack.truncate(kept);
    }

    fn leaf(&mut self, place: Place, start: usize) -> Tree {
        let (end, mode, system) = (self.stack.len(), self.mode(place.kind), self.system);
        // Steps that test no bit are self-loops, and start only now.
        self.stack.extend_from_within(start..);
        for position in place.pending as usize..system.steps.len() {
            self.stack.push(self.started(position, place.own));
        }
        self.merge(end);
        let block = |tree: Tree| BlockId(tree.value().unwrap_or(0));
        let edges = self.stack.drain(end..).filter_map(|entry| {
            let (action, needs) = system.actions[entry.action.index()];
            mode.has(needs).then(|| (action, block(entry.target), entry.weight.value()))
        });
        Tree::leaf(self.signatures.direct(block(place.own), mode, edges))
    }
}
