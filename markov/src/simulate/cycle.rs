//! Tells a cycle of instantaneous events that never ends from one that only takes long.
//!
//! Once many events have fired at one date, the situations that the run passes are noted with the
//! transitions not yet tried from each. When none is left untried, the run has seen all that it
//! can ever reach, and time passes nowhere in it.

use rustc_hash::FxHashMap;
use saftool_frontend::model::{Model, TransitionId};

use super::problem::{Cause, Problem};
use super::term::Word;

/// The events at one date after which the search begins.
pub(super) const PATIENCE: u64 = 1 << 10;
/// The most words that one search stores.
const SEARCH_WORDS: usize = 1 << 20;

/// The most events that may fire at one date.
pub(super) fn step_limit(model: &Model) -> u64 {
    1_000_000 + 16 * model.transitions().len() as u64
}

#[derive(Default)]
pub(super) struct CycleSearch {
    /// For the values and the ready transitions of a situation, those not yet tried.
    untried: FxHashMap<(Vec<Word>, Vec<u32>), Vec<u32>>,
    untried_count: usize,
    fired: Vec<TransitionId>,
    words: usize,
    /// The run's count of clocks started when the search began.
    clocks_started: u64,
}

/// A step that takes no time.
pub(super) struct Step<'a> {
    /// How many came before it at this date.
    pub count: u64,
    pub values: &'a [Word],
    pub ready: &'a [u32],
    pub weights: &'a [f64],
    pub chosen: usize,
    /// How many clocks the run has started that were due at once, or could have been.
    pub clocks_started: u64,
}

impl CycleSearch {
    /// Takes note of a step, and refuses if there will be no last one.
    #[cold]
    pub fn note(&mut self, model: &Model, step: Step) -> Result<(), Problem> {
        let limit = step_limit(model);
        // Starting afresh at doubling intervals forgets the way into the cycle.
        if step.count.is_power_of_two() || step.count == limit - PATIENCE {
            *self = CycleSearch { clocks_started: step.clocks_started, ..CycleSearch::default() };
        }
        if step.count >= limit {
            return Err(self.refusal(false));
        }
        self.fired.push(TransitionId::new(step.chosen));
        // A clock is state that a situation does not hold.
        if self.words > SEARCH_WORDS || step.clocks_started != self.clocks_started {
            return Ok(());
        }
        let mut ready = step.ready.to_vec();
        ready.sort_unstable();
        let key = (step.values.to_vec(), ready);
        if self.untried_count == 0 && self.untried.contains_key(&key) {
            return Err(self.refusal(true));
        }
        self.words += key.0.len() + key.1.len() + 16;
        let untried = self.untried.entry(key).or_insert_with(|| {
            let possible = |&unit: &u32| step.weights[unit as usize] > 0.0;
            let all: Vec<u32> = step.ready.iter().copied().filter(possible).collect();
            self.untried_count += all.len();
            all
        });
        if let Some(position) = untried.iter().position(|&unit| unit as usize == step.chosen) {
            untried.swap_remove(position);
            self.untried_count -= 1;
        }
        Ok(())
    }

    fn refusal(&mut self, certain: bool) -> Problem {
        let mut transitions = std::mem::take(&mut self.fired);
        transitions.sort_unstable();
        transitions.dedup();
        Cause::Cycle { transitions, certain }.into()
    }
}
