//! The best choices among instants that may form cycles, by policy iteration (Howard, 1960).
//!
//! A choice that is better by too little to notice gains that little at each visit. So values are
//! double-double, and [`Network::visits`] bounds the factor by which the threshold is multiplied.

use saftool_frontend::Result;

use super::instants::eliminate;
use super::{Distribution, Instant, Slot};
use crate::Objective;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The cost of one product and sum in double-double, in the units of [`Meter`].
pub const WIDE_WORK: f64 = 8.0;

/// Gains below this may be the work of underflow.
const SUBNORMAL_NOISE: f64 = 1e-318;

/// Instants in consecutive slots, with a policy. All earlier slots are their exits.
pub struct Network {
    first: Slot,
    instants: Vec<Instant>,
    objective: Objective,
    /// For each choice, the position of the target that it takes.
    policy: Vec<usize>,
    /// The instants under that policy, without cycles. Empty until they are needed.
    rows: Vec<Distribution>,
}

impl Network {
    pub fn new(first: Slot, instants: Vec<Instant>, objective: Objective) -> Network {
        Network { first, policy: vec![0; instants.len()], instants, objective, rows: Vec::new() }
    }

    /// The number of slots, exits included.
    pub fn slots(&self) -> usize {
        self.first.index() + self.instants.len()
    }

    /// The least relative gain that rounding cannot feign.
    pub fn noise(&self) -> f64 {
        64.0 * Wide::ROUNDOFF * self.slots() as f64
    }

    /// For each option that the policy passes over: its slot, and that of the option taken.
    pub fn alternatives(&self) -> impl Iterator<Item = (Slot, Slot)> + '_ {
        self.instants.iter().zip(&self.policy).flat_map(|(instant, &taken)| {
            let targets: &[Slot] = if let Instant::Choice(targets) = instant { targets } else { &[] };
            targets.iter().map(move |&target| (target, targets[taken])).filter(|(target, taken)| target != taken)
        })
    }

    /// By how much the adversary prefers one value to another.
    pub fn gain(&self, option: Wide, taken: Wide) -> f64 {
        if self.objective == Objective::Max { (option - taken).high } else { (taken - option).high }
    }

    /// Fills in the values of the instants under the policy that [`Network::optimize`] left.
    pub fn evaluate(&self, values: &mut [Wide], meter: &mut Meter) -> Result<()> {
        for (position, row) in self.rows.iter().enumerate() {
            values[self.first.index() + position] = row.iter().map(|&(to, p)| p * values[to.index()]).sum();
        }
        meter.spend(WIDE_WORK * self.rows.iter().map(|row| row.len()).sum::<usize>() as f64)
    }

    /// Improves the policy until no choice gains more than the share `threshold`, and fills in the
    /// values of the instants. Returns whether the policy changed.
    pub fn optimize(&mut self, values: &mut [Wide], threshold: f64, meter: &mut Meter) -> Result<bool> {
        let mut changed = false;
        loop {
            if self.rows.is_empty() {
                self.rows = eliminate(self.first, &self.instants, &self.policy, meter.budget)?;
            }
            self.evaluate(values, meter)?;
            if !self.improve(values, threshold.max(self.noise())) {
                return Ok(changed);
            }
            self.rows.clear();
            changed = true;
        }
    }

    fn improve(&mut self, values: &[Wide], threshold: f64) -> bool {
        let mut improved = false;
        for (position, instant) in self.instants.iter().enumerate() {
            let Instant::Choice(targets) = instant else { continue };
            for (option, target) in targets.iter().enumerate() {
                let taken = values[targets[self.policy[position]].index()];
                if self.gain(values[target.index()], taken) > threshold * taken.high + SUBNORMAL_NOISE {
                    self.policy[position] = option;
                    improved = true;
                }
            }
        }
        improved
    }

    /// Bounds how often a relative error made at every choice counts in a value, if the instants
    /// form one cycle.
    ///
    /// Whatever the adversary does, some number of steps leads out with a probability `p > 0`.
    /// After `700 / p` times that number, what is still inside has underflowed.
    pub fn visits(&self) -> f64 {
        let mut escape = vec![1.0; self.first.index()];
        escape.resize(self.slots(), 0.0);
        let mut rounds = 0.0;
        while escape.contains(&0.0) && rounds < self.instants.len() as f64 {
            let next = |instant: &Instant| match instant {
                Instant::Choice(targets) => targets.iter().map(|to| escape[to.index()]).fold(1.0, f64::min),
                Instant::Random(outcomes) => outcomes.iter().map(|&(to, p)| p.high * escape[to.index()]).sum(),
            };
            let within_one_more: Vec<f64> = self.instants.iter().map(next).collect();
            escape[self.first.index()..].copy_from_slice(&within_one_more);
            rounds += 1.0;
        }
        700.0 * rounds / escape.into_iter().fold(1.0, f64::min)
    }
}
