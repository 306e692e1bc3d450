//! Lists every state and its edges straight from the diagrams, for systems that do not lump.
//!
//! A state's number is its rank in the diagram of states, so no table maps one to the other. The
//! walk follows each step's target down the same diagram; once the step is finished and back on
//! the walk's own node, its target lies a fixed distance away for every state below. Ranges of
//! ranks are listed in parallel. All states in which runs end become one, the last.

use std::ops::Range;

use rayon::prelude::*;
use saftool_frontend::{Budget, Result};
use saftool_markov::StateId;

use super::{Action, Chain, Class, Step, System};
use crate::dd::{Bit, Forest, Relation, Tree, bit_of, current};

/// The states of one parallel task.
const TASK_STATES: i64 = 1 << 12;
/// The tasks whose results are held at once.
const WAVE_TASKS: i64 = 16;
/// The distance to the state in which runs end.
const FINAL: i64 = i64::MAX;

/// The chain with one state for each of the system's, of which there must be fewer than 2^32.
pub fn list(system: &System, budget: &Budget) -> Result<Chain> {
    let ranks = Ranks::new(system);
    let live = ranks.count(ranks.live, 0);
    let mut chain = Chain::new(StateId(ranks.rank(&system.initial).unwrap_or(live) as u32));
    for wave in (0..live).step_by((TASK_STATES * WAVE_TASKS) as usize) {
        budget.check()?;
        budget.progress(|| format!("{wave} of {live} states"));
        let tasks = (0..WAVE_TASKS).map(|task| wave + task * TASK_STATES).take_while(|&start| start < live);
        let tasks: Vec<Range<i64>> = tasks.map(|start| start..live.min(start + TASK_STATES)).collect();
        let parts: Vec<Chain> = tasks.into_par_iter().map(|range| Walk::run(system, &ranks, range)).collect();
        parts.into_iter().for_each(|part| chain.append(part));
    }
    if ranks.has_final {
        chain.push(&Class { hazard: true, enabled: Vec::new() }, std::iter::empty());
    }
    Ok(chain)
}

/// How many states a listing has, apart from the last; infinite if a double cannot say.
pub fn live_states(system: &System) -> f64 {
    let share = |kind: u32| f64::from(kind != 0 && !system.kinds[kind as usize].is_final());
    // The share of all bit vectors is kept as a logarithm, which cannot underflow.
    let mean =
        |a: f64, b: f64| if a.max(b).is_finite() { a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2() - 1.0 } else { a };
    let shares = system.forest.summarize(|kind| share(kind).log2(), mean);
    let root = system.states.value().map_or_else(|| shares[system.states.index()], |kind| share(kind).log2());
    (root + f64::from(system.bits)).exp2()
}

/// The states in which runs go on, counted below every node.
struct Ranks {
    bits: Bit,
    forest: Forest,
    live: Tree,
    counts: Vec<i64>,
    has_final: bool,
}

impl Ranks {
    fn new(system: &System) -> Ranks {
        let (mut forest, mut has_final) = (Forest::default(), false);
        let live = forest.map(&system.forest, system.states, |kind| {
            let is_final = system.kinds[kind as usize].is_final();
            has_final |= is_final;
            u32::from(kind != 0 && !is_final)
        });
        let mut ranks = Ranks { bits: system.bits, forest, live, counts: Vec::new(), has_final };
        for position in 0..ranks.forest.nodes().len() {
            let (level, children) = ranks.forest.nodes()[position];
            ranks.counts.push(children.iter().map(|&child| ranks.count(child, bit_of(level) + 1)).sum());
        }
        ranks
    }

    /// The live states below `tree`, over the bits from `bit` on.
    #[inline]
    fn count(&self, tree: Tree, bit: Bit) -> i64 {
        match tree.value() {
            Some(0) => 0,
            Some(_) => 1 << (self.bits - bit),
            None => self.counts[tree.index()] << (bit_of(self.forest.level(tree)) - bit),
        }
    }

    /// For each value of `bit`, the node below `tree` and the number of states that come before it.
    #[inline]
    fn children(&self, tree: Tree, bit: Bit) -> [(Tree, i64); 2] {
        let [low, high] = self.forest.cofactors(tree, current(bit));
        [(low, 0), (high, self.count(low, bit + 1))]
    }

    fn rank(&self, state: &[bool]) -> Option<i64> {
        let (mut tree, mut rank) = (self.live, 0);
        for (bit, &value) in state.iter().enumerate() {
            let (child, before) = self.children(tree, bit as Bit)[usize::from(value)];
            (tree, rank) = (child, rank + before);
        }
        (tree == Tree::ONE).then_some(rank)
    }
}

/// A step whose target is not yet known for all states below.
#[derive(Clone, Copy)]
struct Open {
    step: u32,
    relation: Relation,
    target: Tree,
    /// The rank of the first state below `target`.
    rank: i64,
}

/// Where the walk stands.
#[derive(Clone, Copy)]
struct Place {
    bit: Bit,
    live: Tree,
    kind: Tree,
    /// The rank of the first state below.
    rank: i64,
    /// The first step that has not started.
    pending: usize,
}

struct Walk<'a> {
    system: &'a System,
    ranks: &'a Ranks,
    range: Range<i64>,
    /// The open steps of each place on the path, end to end.
    open: Vec<Open>,
    /// The steps whose distance is known.
    settled: Vec<(u32, i64)>,
    chain: Chain,
}

impl Walk<'_> {
    fn run(system: &System, ranks: &Ranks, range: Range<i64>) -> Chain {
        let mut walk =
            Walk { system, ranks, range, open: Vec::new(), settled: Vec::new(), chain: Chain::new(StateId(0)) };
        walk.descend(Place { bit: 0, live: ranks.live, kind: system.states, rank: 0, pending: 0 }, 0);
        walk.chain
    }

    /// Lists the states below `place`, whose open steps are those from `start` on.
    fn descend(&mut self, place: Place, start: usize) {
        let (system, bit) = (self.system, place.bit);
        if bit == system.bits {
            return self.emit(place);
        }
        let mut pending = place.pending;
        while system.first_bit(pending) == bit {
            self.open.push(Open {
                step: pending as u32,
                relation: system.steps[pending].relation,
                target: place.live,
                rank: place.rank,
            });
            pending += 1;
        }
        let (end, settled) = (self.open.len(), self.settled.len());
        let kinds = system.forest.cofactors(place.kind, current(bit));
        for (value, (live, before)) in self.ranks.children(place.live, bit).into_iter().enumerate() {
            let below = Place { bit: bit + 1, live, kind: kinds[value], rank: place.rank + before, pending };
            let past = below.rank + self.ranks.count(live, bit + 1);
            if below.rank.max(self.range.start) < past.min(self.range.end) {
                (start..end).for_each(|position| self.advance(self.open[position], value, below));
                self.descend(below, end);
                self.open.truncate(end);
                self.settled.truncate(settled);
            }
        }
    }

    /// Takes an open step across the bit above `below`, which has `value`.
    #[inline]
    fn advance(&mut self, open: Open, value: usize, below: Place) {
        let bit = below.bit - 1;
        for (new, relation) in self.system.relations.branches(open.relation, bit)[value].into_iter().enumerate() {
            if relation == Relation::EMPTY {
                continue;
            }
            let (target, before) = self.ranks.children(open.target, bit)[new];
            match relation {
                Relation::IDENTITY if target == Tree::ZERO => self.settled.push((open.step, FINAL)),
                Relation::IDENTITY if target == below.live => {
                    self.settled.push((open.step, open.rank + before - below.rank))
                }
                _ => self.open.push(Open { relation, target, rank: open.rank + before, ..open }),
            }
        }
    }

    fn emit(&mut self, place: Place) {
        let system = self.system;
        let kind = &system.kinds[place.kind.value().unwrap_or(0) as usize];
        let last = StateId(self.ranks.count(self.ranks.live, 0) as u32);
        // Steps that test no bit are self-loops.
        let loops = system.steps[place.pending..].iter().map(|step| (step, 0));
        let steps = self.settled.iter().map(|&(step, distance)| (&system.steps[step as usize], distance)).chain(loops);
        let edges = steps.filter_map(|(&Step { action, weight, .. }, distance)| {
            let (action, needs) = system.actions[action.index()];
            let target = if distance == FINAL { last } else { StateId((place.rank + distance) as u32) };
            let unseen = distance == 0 && matches!(action, Action::Rate | Action::OpenRate(_));
            (kind.mode.has(needs) && !unseen).then_some((action, target, weight))
        });
        self.chain.push(&kind.class, edges);
    }
}
