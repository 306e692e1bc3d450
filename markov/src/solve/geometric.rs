//! Bounds on all later terms of `d[k + 1] = A d[k]` from two successive ones, for `A >= 0`.
//!
//! If `a d <= A d <= b d` in every entry, then `a^j d <= A^j d <= b^j d` for all `j` (Collatz 1942,
//! Wielandt 1950). In a stiff chain the two ratios meet as soon as the fast transients are over.
//!
//! In a reducible chain some entries die out at their own pace and never agree on a ratio. So each
//! inequality is granted a tiny multiple of earlier terms. What `A` makes of those over time is
//! part of the sum itself, so the grant costs a known share of the answer.

use super::interval::{Interval, ROUNDOFF};
use super::poisson::log_at_most;

/// How many terms of the sum count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Horizon {
    /// This many.
    Steps(f64),
    /// A Poisson number with this mean.
    Jumps(f64),
}

impl Horizon {
    pub fn mean(self) -> f64 {
        let (Horizon::Steps(mean) | Horizon::Jumps(mean)) = self;
        mean
    }

    /// The counts outside of which the probability underflows.
    pub fn range(self) -> (f64, f64) {
        match self {
            Horizon::Steps(steps) => (steps, steps),
            Horizon::Jumps(mean) => (mean - 39.0 * mean.sqrt(), mean + 39.0 * mean.sqrt() + 750.0),
        }
    }

    /// Encloses the expected sum of `ratio^j` over the terms from number `from` on.
    fn series(self, from: f64, ratio: f64) -> Interval {
        let decay = 1.0 - ratio;
        let log = (-decay).ln_1p();
        let sum = |mean: f64| {
            let exponent = match self {
                Horizon::Steps(_) => (mean - from) * log,
                Horizon::Jumps(_) => -from * log - mean * decay,
            };
            (if decay == 0.0 { mean - from } else { -exponent.exp_m1() / decay }).max(0.0)
        };
        // The closed form counts negative terms where there are fewer than `from` jumps.
        let fewer = match self {
            Horizon::Steps(_) => 0.0,
            Horizon::Jumps(mean) => from * (log_at_most(mean, from) - from * log.min(0.0)).exp(),
        };
        let unbounded = if decay > 0.0 { 1.0 / decay } else { f64::INFINITY };
        let margin = 32.0 * ROUNDOFF;
        Interval {
            lower: sum(self.mean() * (1.0 - margin)) * (1.0 - margin),
            upper: (sum(self.mean() * (1.0 + margin)) + fewer).min(unbounded) * (1.0 + margin),
        }
    }
}

/// The sum of the terms at which ratios were taken.
pub struct Snapshots {
    sum: Vec<f64>,
    count: f64,
}

/// The ratios between two successive terms.
pub struct Ratios {
    least: f64,
    greatest: f64,
    /// The share of the answer that each later term may be off by.
    grant: f64,
}

impl Snapshots {
    pub fn new(slots: usize) -> Snapshots {
        Snapshots { sum: vec![0.0; slots], count: 0.0 }
    }

    /// `next` was computed from `term` with the relative error `rounding`.
    pub fn ratios(&mut self, term: &[f64], next: &[f64], grant: f64, rounding: f64) -> Ratios {
        self.count += 1.0;
        // Half, to leave room for the rounding of what is granted.
        let share = 0.5 * grant / self.count;
        let (mut least, mut greatest) = (f64::INFINITY, 0.0);
        for ((earlier, &term), &next) in self.sum.iter_mut().zip(term).zip(next) {
            *earlier += term;
            // An entry that stays 0 gives 0 / 0, which fails both comparisons.
            let (low, high) = ((next + share * *earlier) / term, (next - share * *earlier) / term);
            least = if low < least { low } else { least };
            greatest = if high > greatest { high } else { greatest };
        }
        let error = rounding + 4.0 * ROUNDOFF;
        Ratios { least: least.min(greatest) * (1.0 - error), greatest: greatest * (1.0 + error), grant }
    }
}

impl Ratios {
    /// How far apart they are.
    pub fn spread(&self) -> f64 {
        self.greatest - self.least
    }

    /// Encloses the whole sum, given that of the terms before number `from`, and that term.
    pub fn complete(&self, horizon: Horizon, partial: f64, from: f64, term: f64) -> Interval {
        let slack = self.grant * Horizon::Steps(horizon.range().1).series(from, self.greatest).upper;
        let lower = partial + term * horizon.series(from, self.least).lower;
        let upper = partial + term * horizon.series(from, self.greatest).upper;
        if self.greatest.is_finite() && slack < 0.5 && upper.is_finite() {
            Interval { lower: lower / (1.0 + slack), upper: upper / (1.0 - slack) }
        } else {
            Interval::UNKNOWN
        }
    }
}
