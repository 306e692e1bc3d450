//! A state's edges per target block: as a signature, and as a row of the quotient.

use rustc_hash::FxHashMap;
use saftool_frontend::model::Rate;

use super::BlockId;
use crate::Numbering;
use crate::delays::labels::LabelSet;
use crate::{Imc, LabelId, StateId};

/// The bits of a double that summing in another order may change.
const ROUNDING_BITS: u32 = 9;

/// Numbers positive values so that those which differ only by rounding get one number.
#[derive(Default)]
pub struct RoundedValues {
    numbers: FxHashMap<u64, u32>,
    /// Only the first value of a number attracts its neighbours, so that no chain of them drifts.
    firsts: FxHashMap<u64, u32>,
}

impl RoundedValues {
    /// The number of `value`.
    pub fn number(&mut self, value: f64) -> u32 {
        let bucket = value.to_bits() >> ROUNDING_BITS;
        *self.numbers.entry(bucket).or_insert_with(|| {
            let neighbour = [bucket.wrapping_sub(1), bucket + 1].iter().find_map(|near| self.firsts.get(near).copied());
            let fresh = self.firsts.len() as u32;
            neighbour.unwrap_or_else(|| *self.firsts.entry(bucket).or_insert(fresh))
        })
    }
}

/// Reads rows. The lists hold the row last read, sorted by block.
pub struct Signer<'a> {
    imc: &'a Imc,
    /// For each state, a number for its hazard flag, its stability and its waiting labels.
    looks: Vec<u32>,
    values: RoundedValues,
    rates: Vec<(BlockId, f64)>,
    weights: Vec<(BlockId, f64)>,
    choices: Vec<BlockId>,
    steps: Vec<(BlockId, LabelId)>,
}

impl<'a> Signer<'a> {
    pub fn new(imc: &'a Imc) -> Self {
        let mut looks = Numbering::default();
        let look = |state: StateId| {
            let waiting: LabelSet = imc.waiting.row(state).map(|(_, label)| label).collect();
            looks.number((imc.hazard[state.index()], imc.is_stable(state), waiting))
        };
        let (values, rates, weights, choices, steps) = Default::default();
        Signer { imc, looks: imc.state_ids().map(look).collect(), values, rates, weights, choices, steps }
    }

    /// Appends the signature of `state`, which starts with its own block.
    pub fn sign(&mut self, state: StateId, blocks: &[BlockId], words: &mut Vec<u64>) {
        self.read(state, blocks);
        let word = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
        words.push(word(blocks[state.index()].0, self.looks[state.index()]));
        words.push(word(self.steps.len() as u32, self.choices.len() as u32));
        words.extend(self.steps.iter().map(|(block, label)| word(block.0, label.0)));
        words.extend(self.choices.iter().map(|block| u64::from(block.0)));
        // A state has rates or weights, and its look says which.
        let sums = self.rates.iter().chain(&self.weights);
        words.extend(sums.map(|&(block, sum)| word(block.0, self.values.number(sum))));
    }

    /// The chain of the blocks that can be reached, each with the edges of its representative.
    pub fn quotient(&mut self, blocks: &[BlockId], representatives: &[StateId]) -> Imc {
        let imc = self.imc;
        let mut quotient = Imc { labels: imc.labels.clone(), ..Imc::new(StateId(0), Vec::new()) };
        let mut reached = Numbering::default();
        reached.number(blocks[imc.initial.index()]);
        while let Some(block) = reached.keys().get(quotient.states()) {
            let (source, state) = (StateId::new(quotient.states()), representatives[block.index()]);
            quotient.hazard.push(imc.hazard[state.index()]);
            self.read(state, blocks);
            self.rates.iter().for_each(|&(block, sum)| quotient.rates.push(source, reached.state(block), Rate(sum)));
            self.weights.iter().for_each(|&(block, sum)| quotient.weights.push(source, reached.state(block), sum));
            self.choices.iter().for_each(|&block| quotient.choices.push(source, reached.state(block), ()));
            self.steps.iter().for_each(|&(block, label)| quotient.steps.push(source, reached.state(block), label));
            imc.waiting.row(state).for_each(|(_, label)| quotient.waiting.push(source, source, label));
        }
        quotient
    }

    fn read(&mut self, state: StateId, blocks: &[BlockId]) {
        let (imc, block) = (self.imc, |state: StateId| blocks[state.index()]);
        let rates = imc.rates.row(state).map(|(target, rate)| (block(target), rate.0));
        sum_per_block(&mut self.rates, rates.filter(|&(target, _)| target != block(state)));
        sum_per_block(&mut self.weights, imc.weights.row(state).map(|(target, weight)| (block(target), weight)));
        as_set(&mut self.choices, imc.choices.row(state).map(|(target, ())| block(target)));
        as_set(&mut self.steps, imc.steps.row(state).map(|(target, label)| (block(target), label)));
        // The scale of the weights matters only while a label may still join them.
        if self.steps.is_empty() {
            let total: f64 = self.weights.iter().map(|(_, weight)| weight).sum();
            self.weights.iter_mut().for_each(|(_, weight)| *weight = (*weight / total).max(f64::MIN_POSITIVE));
        }
    }
}

fn sum_per_block(sums: &mut Vec<(BlockId, f64)>, edges: impl Iterator<Item = (BlockId, f64)>) {
    sums.clear();
    sums.extend(edges);
    sums.sort_unstable_by_key(|&(block, _)| block);
    sums.dedup_by(|later, first| {
        let same = later.0 == first.0;
        first.1 += if same { later.1 } else { 0.0 };
        same
    });
}

fn as_set<T: Ord>(set: &mut Vec<T>, items: impl Iterator<Item = T>) {
    set.clear();
    set.extend(items);
    set.sort_unstable();
    set.dedup();
}
