//! Double-double numbers: about 31 digits, for the places where rounding is multiplied by 1e12.
//!
//! Dekker, "A floating-point technique for extending the available precision", 1971. A sum is
//! accurate relative to the sum of the magnitudes, so relative to itself if no term is negative.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// The unevaluated sum of two doubles, the second below half a unit in the last place of the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Wide {
    /// The nearest double.
    pub high: f64,
    /// What that leaves.
    pub low: f64,
}

impl Wide {
    pub const ZERO: Wide = Wide { high: 0.0, low: 0.0 };
    pub const ONE: Wide = Wide { high: 1.0, low: 0.0 };
    /// Bounds the relative error of one operation: 16 squared units of roundoff.
    pub const ROUNDOFF: f64 = 4.0 * f64::EPSILON * f64::EPSILON;

    /// The sum of two doubles of which the first is the larger.
    #[inline(always)]
    fn ordered_sum(large: f64, small: f64) -> Wide {
        let high = large + small;
        Wide { high, low: small - (high - large) }
    }

    /// The exact sum of two doubles.
    #[inline(always)]
    pub fn exact_sum(a: f64, b: f64) -> Wide {
        let high = a + b;
        let from_b = high - a;
        Wide { high, low: (a - (high - from_b)) + (b - from_b) }
    }
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(high: f64) -> Wide {
        Wide { high, low: 0.0 }
    }
}

impl Add for Wide {
    type Output = Wide;
    #[inline(always)]
    fn add(self, other: Wide) -> Wide {
        let sum = Wide::exact_sum(self.high, other.high);
        Wide::ordered_sum(sum.high, sum.low + (self.low + other.low))
    }
}

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Wide) {
        *self = *self + other;
    }
}

impl Sub for Wide {
    type Output = Wide;
    #[inline(always)]
    fn sub(self, other: Wide) -> Wide {
        self + Wide { high: -other.high, low: -other.low }
    }
}

impl Mul for Wide {
    type Output = Wide;
    #[inline(always)]
    fn mul(self, other: Wide) -> Wide {
        let high = self.high * other.high;
        let error = self.high.mul_add(other.high, -high);
        Wide::ordered_sum(high, self.high.mul_add(other.low, self.low.mul_add(other.high, error)))
    }
}

impl Div for Wide {
    type Output = Wide;
    fn div(self, other: Wide) -> Wide {
        let first = self.high / other.high;
        let rest = self - other * Wide::from(first);
        Wide::ordered_sum(first, rest.high / other.high)
    }
}

impl Sum for Wide {
    fn sum<I: Iterator<Item = Wide>>(terms: I) -> Wide {
        terms.fold(Wide::ZERO, Add::add)
    }
}
