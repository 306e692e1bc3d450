//! Phase-type distributions in Coxian form: a line of phases, entered at the first.

use saftool_frontend::model::{Probability, Rate};

/// The rates out of one phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phase {
    /// To the next phase. Out of the last phase, to a state in which the delay never ends.
    pub advance: Rate,
    /// To the end of the delay.
    pub fire: Rate,
}

/// A delay that is zero with probability `at_once`, and otherwise runs through `phases`.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseType {
    /// The probability that the delay takes no time.
    pub at_once: Probability,
    /// The phases, first to last. With none, a delay that is not zero never ends.
    pub phases: Vec<Phase>,
}

impl PhaseType {
    /// The sum of `phases` equal exponential delays, with the mean `mean`.
    pub fn erlang(mean: f64, phases: usize) -> PhaseType {
        let rate = Rate(phases as f64 / mean);
        let mut line = vec![Phase { advance: rate, fire: Rate(0.0) }; phases.saturating_sub(1)];
        line.push(Phase { advance: Rate(0.0), fire: rate });
        PhaseType { at_once: Probability(0.0), phases: line }
    }

    /// The delay that ends after the `k`-th of these `rates` with probability `ends[k]`, and never
    /// with probability `never`. Phases after the last possible end are left out.
    pub(super) fn mixture(rates: &[f64], ends: &[f64], never: f64) -> PhaseType {
        let used = ends.iter().rposition(|&end| end > 0.0).map_or(0, |last| last + 1);
        let mut later = never;
        let phase = |(rate, end): (&f64, &f64)| {
            let reached = later + end;
            let onward = std::mem::replace(&mut later, reached);
            Phase { advance: Rate(rate * (onward / reached)), fire: Rate(rate * (end / reached)) }
        };
        let mut phases: Vec<Phase> = rates.iter().zip(ends).take(used).rev().map(phase).collect();
        phases.reverse();
        PhaseType { at_once: Probability(0.0), phases }
    }

    /// The distribution function at each of `times`, which are finite and ascend.
    pub fn cdf(&self, times: &[f64]) -> Vec<Probability> {
        let rates: Vec<f64> = self.phases.iter().map(|phase| phase.advance.0 + phase.fire.0).collect();
        let mut values = vec![self.at_once; times.len()];
        let mut reached = 1.0 - self.at_once.0;
        for ((phase, rate), passed) in self.phases.iter().zip(&rates).zip(passage(&rates, times)) {
            let ends = reached * (phase.fire.0 / rate);
            values.iter_mut().zip(passed).for_each(|(value, passed)| value.0 = (value.0 + ends * passed).min(1.0));
            reached *= phase.advance.0 / rate;
        }
        values
    }
}

/// For each `k`, the distribution function of the sum of the first `k + 1` exponential delays with
/// these positive `rates`, at each of `times`.
///
/// It uniformises, so it never subtracts. Leading phases are dropped once they are empty: with the
/// fastest phases first, the cost grows only with the logarithm of the ratio of the rates.
pub(super) fn passage(rates: &[f64], times: &[f64]) -> Vec<Vec<f64>> {
    /// The mean number of jumps in one Poisson sum.
    const STRIDE: f64 = 48.0;
    const EMPTY: f64 = 1e-15;
    let mut mass = vec![0.0; rates.len() + 1];
    mass[0] = 1.0;
    let (mut now, mut first) = (0.0, 0);
    let mut passed = vec![Vec::with_capacity(times.len()); rates.len()];
    for &time in times {
        while now < time && first < rates.len() {
            let fastest = rates[first..].iter().copied().fold(0.0, f64::max);
            let until = time.min(now + STRIDE / fastest);
            // Early on, a small probability needs as many jumps as it has phases behind it.
            let depth = if until > 1.5 * now { rates.len().min(256) } else { 0 };
            advance(&mut mass[first..], &rates[first..], fastest, fastest * (until - now), depth);
            now = until;
            while first < rates.len() && mass[first] < EMPTY {
                mass[first + 1] += std::mem::take(&mut mass[first]);
                first += 1;
            }
        }
        let mut beyond = 0.0;
        for (column, mass) in passed.iter_mut().zip(&mass[1..]).rev() {
            beyond += mass;
            column.push(beyond);
        }
    }
    passed
}

/// Moves `mass` on by a Poisson number of jumps with the mean `jumps`, at the rate `fastest`.
fn advance(mass: &mut [f64], rates: &[f64], fastest: f64, jumps: f64, depth: usize) {
    let mut weight = (-jumps).exp();
    let mut current = mass.to_vec();
    mass.iter_mut().for_each(|mass| *mass *= weight);
    let leaving: Vec<f64> = rates.iter().map(|rate| rate / fastest).chain([0.0]).collect();
    for count in 1..=(jumps + 8.0 * jumps.sqrt()) as usize + 12 + depth {
        weight *= jumps / count as f64;
        let mut arriving = 0.0;
        for phase in 0..current.len() {
            let here = current[phase];
            current[phase] = here * (1.0 - leaving[phase]) + arriving;
            arriving = here * leaving[phase];
            mass[phase] += weight * current[phase];
        }
    }
}
