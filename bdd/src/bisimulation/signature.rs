//! Signatures: what a state can do, in terms of blocks.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use saftool_markov::{LabelId, Numbering};

use super::partition::BlockId;
use super::{Action, Mode};
use crate::reach::Gate;

/// Weights closer than this, relative to their size, differ only by rounding.
const ROUNDING: f64 = 1e-14;

/// A step of a block, with its rate or weight.
pub type Edge = (Action, BlockId, f64);

/// One thing that a state can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Element {
    Internal(BlockId),
    Label(LabelId, BlockId),
    /// Wait, with the rates of this class. A stable state without rates has the empty class.
    Wait(u32),
    /// Make the random choice of this class.
    Draw(u32),
    Contested,
}

/// The value of a state in a signature diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signed {
    /// Its block.
    pub block: BlockId,
    /// The number of its signature.
    pub signature: u32,
    /// Whether its internal steps are inert where they stay in the block.
    pub inert_choices: bool,
    /// Whether its random choice stays in the block, and so is inert.
    pub inert_draw: bool,
}

/// The one representative of each set of weights that differ only by rounding.
#[derive(Default)]
pub struct Weights {
    /// Positive doubles sort as their bits do.
    known: BTreeSet<u64>,
    nearest: FxHashMap<u64, u64>,
}

impl Weights {
    fn representative(&mut self, weight: f64) -> u64 {
        *self.nearest.entry(weight.to_bits()).or_insert_with(|| {
            let near = (weight * (1.0 - ROUNDING)).to_bits()..=(weight * (1.0 + ROUNDING)).to_bits();
            let found = self.known.range(near).next().copied().unwrap_or(weight.to_bits());
            self.known.insert(found);
            found
        })
    }
}

/// The signatures of one sweep. The value 0 stands for states that the sweep leaves out.
pub struct Signatures<'a> {
    weights: &'a mut Weights,
    classes: Numbering<Vec<(Action, BlockId, u64)>>,
    sets: Numbering<Vec<Element>>,
    values: Numbering<Signed>,
    unions: FxHashMap<[u32; 2], u32>,
}

impl<'a> Signatures<'a> {
    /// No signatures yet.
    pub fn new(weights: &'a mut Weights) -> Self {
        let absent = Signed { block: BlockId(0), signature: 0, inert_choices: false, inert_draw: false };
        let (classes, sets, unions) = Default::default();
        Signatures { weights, classes, sets, values: Numbering::starting_with(absent), unions }
    }

    /// What a value of the diagram stands for.
    pub fn get(&self, value: u32) -> Signed {
        self.values[value]
    }

    /// The value of a state in `block` that takes `edges` itself. They are summed by action and target, and sorted.
    pub fn direct(&mut self, block: BlockId, mode: Mode, edges: impl Iterator<Item = Edge>) -> u32 {
        let contested = mode.has(Mode::CONTESTED);
        let (mut elements, mut rates, mut draw) = (Vec::new(), Vec::new(), Vec::new());
        for (action, target, weight) in edges {
            match action {
                Action::Label(label) => elements.push(Element::Label(label, target)),
                // Staying in the block is unseen: waiting starts afresh, and a draw is made again.
                _ if target == block && !contested => {}
                Action::Internal => elements.push(Element::Internal(target)),
                Action::Draw => draw.push((action, target, weight)),
                Action::Rate | Action::OpenRate(_) => rates.push((action, target, weight)),
            }
        }
        match draw[..] {
            [] => {}
            _ if contested => elements.push(Element::Draw(self.class(&draw, 1.0))),
            [(_, only, _)] => elements.push(Element::Internal(only)),
            _ => elements.push(Element::Draw(self.class(&draw, draw.iter().map(|edge| edge.2).sum()))),
        }
        if mode.has(Mode::of(Gate::Delayed)) {
            elements.push(Element::Wait(self.class(&rates, 1.0)));
        }
        elements.extend(contested.then_some(Element::Contested));
        elements.sort_unstable();
        elements.dedup();
        let inert_choices = mode.has(Mode::of(Gate::Urgent)) && !contested;
        let signature = self.sets.number(elements);
        self.values.number(Signed { block, signature, inert_choices, inert_draw: inert_choices && draw.is_empty() })
    }

    fn class(&mut self, edges: &[Edge], total: f64) -> u32 {
        let class =
            edges.iter().map(|&(action, target, weight)| (action, target, self.weights.representative(weight / total)));
        self.classes.number(class.collect())
    }

    /// The value of a state once it has taken on the signature of the target of one of its steps, if that is inert.
    pub fn absorb(&mut self, own: u32, action: Action, target: u32) -> u32 {
        let (signed, other) = (self.values[own], self.values[target]);
        let inert = signed.block == other.block
            && if action == Action::Draw { signed.inert_draw } else { signed.inert_choices };
        if !inert || signed.signature == other.signature {
            return own;
        }
        let pair = [signed.signature.min(other.signature), signed.signature.max(other.signature)];
        let signature = *self.unions.entry(pair).or_insert_with(|| {
            let mut union = [&self.sets[pair[0]][..], &self.sets[pair[1]][..]].concat();
            // The stable sort merges two sorted runs in linear time.
            union.sort();
            union.dedup();
            self.sets.number(union)
        });
        self.values.number(Signed { signature, ..signed })
    }

    /// The steps of a block all of whose states have this signature.
    pub fn edges(&self, signature: u32) -> Vec<Edge> {
        let mut edges = Vec::new();
        for element in &self.sets[signature] {
            match *element {
                Element::Internal(target) => edges.push((Action::Internal, target, 0.0)),
                Element::Label(label, target) => edges.push((Action::Label(label), target, 0.0)),
                Element::Wait(class) | Element::Draw(class) => {
                    edges.extend(
                        self.classes[class]
                            .iter()
                            .map(|&(action, target, bits)| (action, target, f64::from_bits(bits))),
                    );
                }
                Element::Contested => {}
            }
        }
        edges
    }
}
