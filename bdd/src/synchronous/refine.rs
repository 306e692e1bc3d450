//! Probabilistic bisimulation (Larsen and Skou 1991) by signature refinement (Blom and Orzan 2003).
//!
//! The hazard states are one block. Each round splits the other blocks by the signatures of their
//! states, and a round that splits none ends with a bisimulation. It is the coarsest, unless
//! blocks were also split to save time: a counter takes a round for each of its values, and a
//! model that hardly lumps is cheaper to list.

use std::ops::Range;

use saftool_frontend::model::{Model, Rule};
use saftool_frontend::{Budget, Result};

use super::Steps;
use super::matrix::Matrix;
use super::partition::Partition;
use super::signature::Signatures;
use crate::Refinement;
use crate::dd::Bit;

/// Refinement that has made fewer nodes than this takes no shortcut: it has cost little. Tests
/// take shortcuts sooner, so that their small models meet them.
const CHEAP_WORK: u64 = if cfg!(test) { 1 << 10 } else { 1 << 20 };
/// The nodes that are as dear to make as one edge is to list.
const WORK_PER_EDGE: u64 = 4;
/// What a listed state costs at the least.
const BYTES_PER_STATE: u64 = 128;
/// Blocks are split by a variable with this many values, and twice as many as the rounds so far.
const FEWEST_VALUES: usize = 16;
/// The first round after which that may happen. It may again whenever the rounds have doubled.
const FIRST_SHORTCUT: usize = 4;

/// The partition that `refinement` asks for, and its signatures unless no state has a choice.
pub fn refine(steps: &Steps, matrix: &Matrix, refinement: Refinement) -> Result<(Partition, Option<Signatures>)> {
    let (budget, listing) = (steps.diagrams.budget(), Listing::new(steps));
    if refinement != Refinement::Never
        && let Some((partition, signatures)) = lump(steps, matrix, &listing, refinement == Refinement::Complete)?
    {
        return Ok((partition, Some(signatures)));
    }
    listing.affordable(budget)?;
    let partition = Partition::initial(matrix)?.split_by_bits(matrix, 0..matrix.bits, budget)?;
    let signatures = matrix.has_choices().then(|| Signatures::new(matrix, &partition, budget)).transpose()?;
    Ok((partition, signatures))
}

/// A bisimulation, unless it need not be the `coarsest` and listing the states turns out cheaper.
fn lump(steps: &Steps, matrix: &Matrix, listing: &Listing, coarsest: bool) -> Result<Option<(Partition, Signatures)>> {
    let budget = steps.diagrams.budget();
    let mut partition = Partition::initial(matrix)?;
    let (mut counters, mut work, mut rounds, mut next_shortcut) = (counters(steps), 0, 0, FIRST_SHORTCUT);
    loop {
        let signatures = Signatures::new(matrix, &partition, budget)?;
        let (grove, classes) = signatures.classes(budget)?;
        let finer = partition.split((&grove.forest, classes))?;
        if finer.blocks == partition.blocks {
            return Ok(Some((partition, signatures)));
        }
        (partition, work, rounds) = (finer, work + signatures.work + grove.work, rounds + 1);
        budget.progress(|| format!("{} blocks", partition.blocks));
        if coarsest || work < CHEAP_WORK {
            continue;
        }
        if listing.is_cheaper_than(work, budget) {
            return Ok(None);
        }
        if rounds >= next_shortcut
            && let Some(bits) = counters.pop_if(|bits| 1 << bits.len() >= FEWEST_VALUES.max(2 * rounds))
        {
            partition = partition.split_by_bits(matrix, bits, budget)?;
            next_shortcut = 2 * rounds;
        }
    }
}

/// The bits of each variable, the widest last.
fn counters(steps: &Steps) -> Vec<Range<Bit>> {
    let fields = steps.encoder.model.variable_ids().map(|variable| steps.encoder.layout.field(variable));
    let mut bits: Vec<Range<Bit>> = fields.map(|field| field.bits.clone()).collect();
    bits.sort_by_key(Range::len);
    bits
}

/// How large the decision process would be with every live state in it.
struct Listing {
    /// `None` if they are too many to number.
    states: Option<u64>,
    /// The joint outcomes of the largest rules of all modules.
    fan_out: u64,
}

impl Listing {
    fn new(steps: &Steps) -> Listing {
        let states = u64::try_from(steps.diagrams.count(&steps.live)).ok().filter(|&states| states < 1 << 30);
        Listing { states, fan_out: fan_out(steps.encoder.model) }
    }

    /// The states, if there is room to list them.
    fn affordable(&self, budget: &Budget) -> Result<u64> {
        let states = self.states.ok_or_else(|| budget.out_of_memory())?;
        budget.reserve(states * BYTES_PER_STATE).map(|()| states)
    }

    fn is_cheaper_than(&self, work: u64, budget: &Budget) -> bool {
        self.affordable(budget).is_ok_and(|states| work / WORK_PER_EDGE > states.saturating_mul(self.fan_out))
    }
}

fn fan_out(model: &Model) -> u64 {
    let outcomes = |rule: &Rule| rule.choices.iter().map(|outcomes| outcomes.len() as u64).sum();
    model.modules().iter().filter_map(|module| module.rules.iter().map(outcomes).max()).fold(1, u64::saturating_mul)
}
