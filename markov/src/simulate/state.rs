//! One state of a running model, kept up to date by re-evaluating only what a change affects.
//!
//! Invariant: after [`State::settle`], every flow has the value that solving the whole assertion
//! from scratch would give it.

use saftool_frontend::model::VariableId;

use super::problem::Problem;
use super::program::{Flows, Followers, Program, Write};
use super::term::{Valuation, Word, encode};

/// A new value for a variable.
pub(super) type Change = (VariableId, Word);

/// Appends the values that an action assigns, all read from `values`.
#[inline(always)]
pub(super) fn evaluate_action(
    program: &Program,
    action: &[Write],
    values: &Valuation,
    changes: &mut Vec<Change>,
) -> Result<(), Problem> {
    let first = changes.len();
    for write in action {
        let Some(word) = write.evaluate(&program.model, values)? else { continue };
        let earlier = write.repeats.then(|| changes[first..].iter().find(|change| change.0 == write.target));
        match earlier.flatten() {
            Some(&(_, other)) if other != word => return Err(Problem::conflict(write, other, word)),
            Some(_) => {}
            None => changes.push((write.target, word)),
        }
    }
    Ok(())
}

#[derive(Clone)]
pub(super) struct State {
    pub values: Valuation,
    /// One bit for each reader whose inputs have changed.
    stale: Vec<u64>,
    /// One bit for each word of `stale` that is not zero.
    stale_words: Vec<u64>,
    /// Whether an input of a probe has changed since this was last cleared.
    pub probes_stale: bool,
    before: Vec<Word>,
    pending: Vec<u32>,
}

impl State {
    /// The initial values, with everything still to be evaluated.
    pub fn unsettled(program: &Program) -> State {
        let words: Vec<Word> = program.model.variables.iter().map(|variable| encode(variable.default)).collect();
        let stale = all_bits(program.flows.len() + program.units() + 1);
        State {
            values: Valuation { unknown: vec![false; words.len()], words },
            stale_words: all_bits(stale.len()),
            stale,
            probes_stale: true,
            before: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// Becomes a copy of a settled state, without allocating.
    pub fn restore(&mut self, settled: &State) {
        self.values.words.copy_from_slice(&settled.values.words);
        self.stale.fill(0);
        self.stale_words.fill(0);
        self.probes_stale = true;
    }

    #[inline(always)]
    pub fn set(&mut self, program: &Program, (variable, word): Change) {
        if std::mem::replace(&mut self.values.words[variable.index()], word) != word {
            self.mark_readers(program, variable);
        }
    }

    #[inline(always)]
    fn mark_readers(&mut self, program: &Program, variable: VariableId) {
        for &(index, bits) in &program.readers[variable.index()] {
            self.stale[index as usize] |= bits;
            self.stale_words[index as usize / 64] |= 1 << (index % 64);
        }
    }

    /// Solves the stale flows, then calls `revisit` for each unit whose inputs have changed.
    #[inline(always)]
    pub fn settle(
        &mut self,
        program: &Program,
        mut revisit: impl FnMut(usize, &Valuation) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        for group in 0..self.stale_words.len() {
            while self.stale_words[group] != 0 {
                let bit = self.stale_words[group].trailing_zeros();
                self.settle_word(program, 64 * group + bit as usize, &mut revisit)?;
                self.stale_words[group] &= !(1 << bit);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn settle_word(
        &mut self,
        program: &Program,
        index: usize,
        revisit: &mut impl FnMut(usize, &Valuation) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let (flows, units) = (program.flows.len(), program.units());
        let mut bits = self.stale[index];
        while bits != 0 {
            let bit = bits.trailing_zeros();
            let reader = 64 * index + bit as usize;
            bits &= bits - 1;
            match reader.checked_sub(flows) {
                None => {
                    self.solve(program, &program.flows[reader])?;
                    // It may have marked later readers; a loop also marks itself, which is left out.
                    bits = self.stale[index] & (u64::MAX << bit << 1);
                }
                Some(unit) if unit < units => revisit(unit, &self.values)?,
                Some(_) => self.probes_stale = true,
            }
        }
        self.stale[index] = 0;
        Ok(())
    }

    #[inline(always)]
    fn solve(&mut self, program: &Program, flows: &Flows) -> Result<(), Problem> {
        if let Some(followers) = &flows.followers {
            return self.solve_loop(program, flows, followers);
        }
        let mut assigned = None;
        for write in &flows.writes {
            match (assigned, write.evaluate(&program.model, &self.values)?) {
                (Some(earlier), Some(word)) if earlier != word => return Err(Problem::conflict(write, earlier, word)),
                (_, word) => assigned = assigned.or(word),
            }
        }
        let (variable, reset) = flows.members[0];
        self.set(program, (variable, assigned.unwrap_or(reset)));
        Ok(())
    }

    fn solve_loop(&mut self, program: &Program, flows: &Flows, followers: &Followers) -> Result<(), Problem> {
        self.before.clear();
        for &(member, reset) in &flows.members {
            self.before.push(std::mem::replace(&mut self.values.words[member.index()], reset));
            self.values.unknown[member.index()] = true;
        }
        self.pending.extend((0..flows.writes.len() as u32).rev());
        while let Some(position) = self.pending.pop() {
            let write = &flows.writes[position as usize];
            // A fault is left for the check below, which meets it again.
            if self.values.unknown[write.target.index()]
                && let Ok(Some(word)) = write.attempt(&self.values)
            {
                self.values.words[write.target.index()] = word;
                self.values.unknown[write.target.index()] = false;
                self.pending.extend(followers.get(&write.target).into_iter().flatten());
            }
        }
        for (position, &(member, _)) in flows.members.iter().enumerate() {
            self.values.unknown[member.index()] = false;
            if self.values.words[member.index()] != self.before[position] {
                self.mark_readers(program, member);
            }
        }
        for write in &flows.writes {
            let held = self.values.words[write.target.index()];
            if let Some(word) = write.evaluate(&program.model, &self.values)?.filter(|&word| word != held) {
                return Err(Problem::conflict(write, held, word));
            }
        }
        Ok(())
    }
}

fn all_bits(count: usize) -> Vec<u64> {
    (0..count).step_by(64).map(|first| u64::MAX >> (64 - (count - first).min(64))).collect()
}
