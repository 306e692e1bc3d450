//! Bounds on one probability, and the verdict on whether they are close enough.

use std::ops::AddAssign;

use saftool_frontend::model::Probability;
use saftool_frontend::{Diagnostic, Error, Result};

use crate::Estimate;

/// Bounds the relative error of one operation on doubles.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// Bounds all that underflow can lose in a run: 1e23 operations lose 5e-324 each.
pub const UNDERFLOW: f64 = 1e-300;

/// Encloses a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    /// Says nothing.
    pub const UNKNOWN: Interval = Interval { lower: 0.0, upper: 1.0 };

    pub fn point(value: f64) -> Interval {
        Interval { lower: value, upper: value }
    }

    /// Allows for the errors of computing both ends.
    pub fn widened(self, error: Drift) -> Interval {
        Interval { lower: error.below(self.lower), upper: error.above(self.upper) }
    }

    /// What two enclosures of one value say together.
    pub fn meet(self, other: Interval) -> Interval {
        Interval { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// The width relative to the upper end.
    pub fn gap(self) -> f64 {
        if self.upper > self.lower { (self.upper - self.lower) / self.upper } else { 0.0 }
    }

    /// Whether it is wider than `precision`, and more work may help.
    pub fn is_open(self, precision: f64) -> bool {
        self.gap() > precision && !self.underflows(precision)
    }

    /// Whether the value is so small that no more work can bring the gap down to `precision`.
    pub fn underflows(self, precision: f64) -> bool {
        self.upper * precision < 1e4 * UNDERFLOW
    }
}

/// How far computed probabilities may lie from the true ones. Steps pass such errors on without
/// magnifying them, since they are monotone, scale with their input, and keep constants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drift {
    /// The sum of the relative errors.
    pub relative: f64,
    pub absolute: f64,
}

impl Drift {
    /// Relative errors, and underflow.
    pub fn rounding(relative: f64) -> Drift {
        Drift { relative, absolute: UNDERFLOW }
    }

    /// At most the probability that was computed as `value`.
    #[inline]
    pub fn below(self, value: f64) -> f64 {
        (value * (1.0 - self.relative - 4.0 * ROUNDOFF).max(0.0) - self.absolute).max(0.0)
    }

    /// At least the probability that was computed as `value`.
    #[inline]
    pub fn above(self, value: f64) -> f64 {
        let divisor = 1.0 - self.relative - 4.0 * ROUNDOFF;
        if divisor > 0.5 { ((value + self.absolute) / divisor).min(1.0) } else { 1.0 }
    }
}

impl AddAssign for Drift {
    fn add_assign(&mut self, other: Drift) {
        self.relative += other.relative;
        self.absolute += other.absolute;
    }
}

/// The estimate that lies between `lower` and `upper`, or a refusal if they are too far apart.
pub fn conclude(lower: f64, upper: f64, precision: f64, bound: f64) -> Result<Estimate> {
    if lower <= upper && upper - lower <= precision * upper {
        return Ok(Estimate {
            probability: Probability(lower + (upper - lower) / 2.0),
            lower: Probability(lower),
            upper: Probability(upper),
            approximation_error: None,
        });
    }
    let bound = if bound == 0.0 || (1e-4..1e9).contains(&bound) { format!("{bound}") } else { format!("{bound:e}") };
    let diagnostic = if (Interval { lower, upper }).underflows(precision.max(ROUNDOFF)) {
        Diagnostic::error(format!("the probability at bound {bound} is too small for double precision"))
            .note(format!("it is above 0 and below {:.0e}", 2.0 * upper))
    } else {
        Diagnostic::error(format!("the precision {precision:e} cannot be reached at bound {bound}"))
            .note(format!("the probability lies between {lower:e} and {upper:e}"))
            .note("rounding errors grow with the bound times the fastest rate, or with the number of steps")
            .hint("ask for a coarser `--precision` or a shorter `--bound`, or make the fastest events instantaneous")
    };
    Err(Error::limit(diagnostic))
}
