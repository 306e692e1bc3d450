//! What is known for certain about running clocks.
//!
//! Clocks whose distances are fixed form a *family*; two families are a random time apart, and so
//! never end together. In the family [`NOW`] the times left are known outright. In any other they
//! count from that of its first clock to end.
//!
//! The clock of a curve runs to its next vertical step. There it ends, or *outlasts* the step.

use smallvec::SmallVec;

use crate::delays::dates::Ticks;
use crate::delays::labels::{LabelSet, enabled_sets, has_no_weight, length_of, restarting};
use crate::{Imc, LabelId, StateId};

const NOW: u32 = 0;
/// The cohort of a clock that has started in this instant.
const FRESH: u32 = u32::MAX;
/// The one cohort of all fixed delays, where only the ties of curves are in question.
const FIXED: u32 = u32::MAX - 1;

/// A clock that has started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Clock {
    left: Ticks,
    /// It ends no earlier than this.
    earliest: Ticks,
    /// Whose it is.
    pub label: LabelId,
    family: u32,
    /// Equal for clocks that share their phases.
    cohort: u32,
    /// How many steps of its curve it has outlasted.
    outlasted: u32,
    /// Whether its phases have run out too, so that it may fire.
    armed: bool,
}

/// A state with its clocks, by label.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The state.
    pub state: StateId,
    /// It is entered no earlier than this.
    pub earliest: Ticks,
    clocks: Vec<Clock>,
}

impl Node {
    /// The node without what only phases need.
    pub fn exact(&self) -> Node {
        self.timeless().map(|clock| Clock { cohort: FRESH, armed: false, ..clock })
    }

    /// The node without its earliest times.
    pub fn timeless(&self) -> Node {
        Node { earliest: 0, ..self.map(|clock| Clock { earliest: 0, ..clock }) }
    }

    /// Takes the earlier times from a node that is otherwise the same, and tells whether there were any.
    pub fn hasten(&mut self, other: &Node) -> bool {
        let ends = self.clocks.iter_mut().zip(&other.clocks).map(|(own, other)| (&mut own.earliest, other.earliest));
        let hasten = |any, (own, other): (&mut Ticks, Ticks)| std::mem::replace(own, other.min(*own)) > other || any;
        ends.chain([(&mut self.earliest, other.earliest)]).fold(false, hasten)
    }

    /// The node in which every clock that has no time left may fire.
    pub fn tied(&self) -> Node {
        self.map(|clock| Clock { armed: clock.family == NOW && clock.left == 0, ..clock })
    }

    fn map(&self, change: impl FnMut(Clock) -> Clock) -> Node {
        Node { clocks: self.clocks.iter().copied().map(change).collect(), ..*self }
    }
}

/// How nodes follow one another.
pub struct Rules<'a> {
    /// The chain.
    pub imc: &'a Imc,
    /// For each label, the times at which its delay jumps; none if it is not tracked.
    ends: Vec<Vec<Ticks>>,
    /// The tracked labels whose delays are random.
    curves: LabelSet,
    groups: Vec<usize>,
    enabled: Vec<LabelSet>,
    restarting: LabelSet,
}

impl<'a> Rules<'a> {
    pub fn new(imc: &'a Imc, ends: Vec<Vec<Ticks>>, woven: &[Vec<LabelId>]) -> Self {
        let mut groups = vec![0; imc.labels.len()];
        for (index, group) in woven.iter().enumerate() {
            group.iter().for_each(|label| groups[label.index()] = index);
        }
        let curves = woven.iter().flatten().copied().filter(|label| length_of(&imc.labels[label.index()]).is_none());
        Rules { imc, ends, curves: curves.collect(), groups, enabled: enabled_sets(imc), restarting: restarting(imc) }
    }

    /// Whether the label has a clock here.
    pub fn tracks(&self, label: LabelId) -> bool {
        !self.ends[label.index()].is_empty()
    }

    /// Whether the label has a clock here, and yet may fire at a random time.
    pub fn is_curve(&self, label: LabelId) -> bool {
        self.curves.contains(label)
    }

    /// The node of time 0.
    pub fn start(&self) -> Node {
        self.enter(&Node { state: self.imc.initial, earliest: 0, clocks: Vec::new() }, self.imc.initial, None)
    }

    /// The node after a step to `state`.
    pub fn enter(&self, from: &Node, state: StateId, fired: Option<LabelId>) -> Node {
        let enabled = &self.enabled[state.index()];
        let mut clocks = from.clocks.clone();
        clocks.retain(|clock| {
            Some(clock.label) != fired && (enabled.contains(clock.label) || !self.restarting.contains(clock.label))
        });
        for label in enabled.iter().filter(|&label| self.tracks(label)) {
            if let Err(at) = clocks.binary_search_by_key(&label, |clock| clock.label) {
                let left = self.ends[label.index()][0];
                clocks.insert(
                    at,
                    Clock {
                        label,
                        left,
                        earliest: from.earliest.saturating_add(left),
                        family: NOW,
                        cohort: FRESH,
                        outlasted: 0,
                        armed: false,
                    },
                );
            }
        }
        Node { state, earliest: from.earliest, clocks }
    }

    /// The steps of the labels that may fire.
    pub fn armed_steps(&self, node: &Node) -> impl Iterator<Item = (StateId, LabelId)> {
        let armed = |label| node.clocks.iter().any(|clock| clock.label == label && clock.armed);
        // The phases of a curve fire whatever its expectation is.
        let fires = |label: LabelId| self.is_curve(label) || !has_no_weight(&self.imc.labels[label.index()]);
        self.imc.steps.row(node.state).filter(move |&(_, label)| armed(label) && fires(label))
    }

    /// The running clocks that have no time left, but whose phases have not run out.
    pub fn due(&self, node: &Node) -> impl Iterator<Item = Clock> {
        self.running(node).filter(|clock| clock.family == NOW && clock.left == 0 && !clock.armed)
    }

    /// For each cohort that is due, the node in which it has won the race.
    pub fn racers(&self, node: &Node) -> Vec<Node> {
        let cohort_of =
            |clock: &Clock| if self.curves.is_empty() || self.is_curve(clock.label) { clock.cohort } else { FIXED };
        let wins = |cohort| {
            let due = |clock: &Clock| cohort_of(clock) == cohort && clock.family == NOW && clock.left == 0;
            node.map(|clock| Clock { armed: clock.armed || due(&clock), ..clock })
        };
        distinct(self.due(node).map(|clock| cohort_of(&clock))).into_iter().map(wins).collect()
    }

    /// For each curve that is due, the node in which it has outlasted that step.
    pub fn survivors(&self, node: &Node) -> Vec<Node> {
        let outlast = |due: Clock| {
            let (ends, outlasted) = (&self.ends[due.label.index()][due.outlasted as usize..], due.outlasted + 1);
            let later = match *ends {
                [now, next, ..] => {
                    Clock { left: next - now, earliest: node.earliest.saturating_add(next - now), outlasted, ..due }
                }
                _ => Clock { left: Ticks::MAX, cohort: FRESH, outlasted, ..due },
            };
            node.map(|clock| if clock == due { later } else { clock })
        };
        self.due(node).filter(|clock| self.is_curve(clock.label)).map(outlast).collect()
    }

    /// The families that may end next.
    pub fn families(&self, node: &Node) -> Vec<u32> {
        distinct(self.running(node).filter(|clock| !clock.armed).map(|clock| clock.family))
    }

    /// The node once phases have had any time at all: no later clock joins a cohort.
    pub fn seal(&self, node: &Node) -> Node {
        let mut keys = SmallVec::new();
        node.map(|clock| {
            let at = clock.label.index();
            let key = (clock.cohort, self.runs(node, &clock), self.ends[at][0], self.groups[at]);
            let cohort = match clock.cohort {
                FRESH if !key.1 => FRESH,
                _ => position(&mut keys, key),
            };
            Clock { cohort, ..clock }
        })
    }

    /// The node at the next end of a clock of `family`, or else after a random time.
    pub fn wait(&self, node: &Node, family: Option<u32>) -> Node {
        let mut keys = SmallVec::new();
        let ending = self.running(node).filter(|clock| Some(clock.family) == family).min_by_key(|clock| clock.left);
        let earliest = node.earliest.max(ending.map_or(0, |clock| clock.earliest));
        Node { earliest, ..self.seal(node) }.map(|clock| {
            let runs = self.runs(node, &clock);
            if clock.family == NOW && !runs {
                return clock;
            }
            let alike = |other: &&Clock| other.family == clock.family && self.runs(node, other) == runs;
            let least = node.clocks.iter().filter(alike).map(|other| other.left).min().unwrap_or(0);
            let ends = runs && family == Some(clock.family);
            let family = if ends { NOW } else { 1 + position(&mut keys, (clock.family, runs)) };
            Clock { family, left: clock.left - least, ..clock }
        })
    }

    /// A clock that has outlasted its last step stands still, since its end is not known.
    fn runs(&self, node: &Node, clock: &Clock) -> bool {
        self.enabled[node.state.index()].contains(clock.label)
            && (clock.outlasted as usize) < self.ends[clock.label.index()].len()
    }

    fn running(&self, node: &Node) -> impl Iterator<Item = Clock> {
        node.clocks.iter().copied().filter(move |clock| self.runs(node, clock))
    }
}

/// The position of `key` in a short list, to which it is added if it is new.
fn position<K: PartialEq>(keys: &mut SmallVec<[K; 8]>, key: K) -> u32 {
    keys.iter().position(|known| *known == key).unwrap_or_else(|| {
        keys.push(key);
        keys.len() - 1
    }) as u32
}

fn distinct(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
