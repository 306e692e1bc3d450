//! Probabilities with exact equality.
//!
//! Doubles round differently in each order of summation, so equal probabilities come out unequal
//! and diagrams stop sharing. A weight is a fraction modulo two large primes, where sums and
//! products are exact. Equal fractions always have equal weights; unequal ones have them with a
//! chance of about 2^-125.

use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul};

use saftool_frontend::model::Probability;

/// Primes of no special form: modulo 2^61 - 1, for one, 61 tosses of a coin would weigh 1.
const PRIMES: [u64; 2] = [7_506_545_135_962_192_987, 7_744_255_633_387_798_717];

/// The largest denominator of a fraction that is recognised in a double.
const SIMPLE: f64 = 1e6;

/// A fraction.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    residues: [u64; 2],
    /// Its value up to rounding, which comparisons ignore.
    pub value: f64,
}

impl Weight {
    pub const ZERO: Weight = Weight { residues: [0; 2], value: 0.0 };
    pub const ONE: Weight = Weight { residues: [1; 2], value: 1.0 };

    /// The weights of a distribution. They sum to exactly 1, since the largest is what the others leave.
    pub fn distribution(probabilities: &[Probability]) -> Vec<Weight> {
        let mut weights: Vec<Weight> = probabilities.iter().map(|probability| Weight::near(probability.0)).collect();
        if let Some(largest) = (0..weights.len()).max_by(|&a, &b| weights[a].value.total_cmp(&weights[b].value)) {
            let value = std::mem::replace(&mut weights[largest], Weight::ZERO).value;
            let others = weights.iter().fold(Weight::ZERO, |sum, &weight| sum + weight);
            weights[largest] = Weight::with(value, |i, prime| (1 + prime - others.residues[i]) % prime);
        }
        weights
    }

    /// A pseudo-random weight, so that a sum of probabilities times these identifies the probabilities.
    pub fn token(index: u32) -> Weight {
        Weight::with(1.0, |i, prime| split_mix(2 * u64::from(index) + i as u64) % prime)
    }

    /// The simple fraction, or else the decimal of 15 digits, that rounds to about `value`.
    fn near(value: f64) -> Weight {
        let (numerator, denominator, power) = match simple_fraction(value) {
            Some((numerator, denominator)) => (numerator, denominator, 1),
            None => {
                let text = format!("{value:.14e}").replace('.', "");
                let (digits, exponent) = text.split_once('e').unwrap_or_default();
                let places = 14 - exponent.parse::<i64>().unwrap_or_default();
                (digits.parse().unwrap_or_default(), 10, places.unsigned_abs())
            }
        };
        // By Fermat's little theorem, the power `prime - 1` of the denominator is 1.
        Weight::with(value, |_, prime| times(numerator, raised(denominator, prime - 1 - power, prime), prime))
    }

    fn with(value: f64, residue: impl Fn(usize, u64) -> u64) -> Weight {
        Weight { residues: [residue(0, PRIMES[0]), residue(1, PRIMES[1])], value }
    }
}

/// The first convergent of `value` that only rounding tells from it.
fn simple_fraction(value: f64) -> Option<(u64, u64)> {
    let (mut last, mut before, mut rest) = ((1.0, 0.0), (0.0, 1.0), value);
    loop {
        let (numerator, denominator) = (rest.floor() * last.0 + before.0, rest.floor() * last.1 + before.1);
        if !(1.0..=SIMPLE).contains(&denominator) {
            return None;
        }
        if (numerator / denominator - value).abs() <= 4.0 * f64::EPSILON * value {
            return Some((numerator as u64, denominator as u64));
        }
        (before, last, rest) = (last, (numerator, denominator), rest.fract().recip());
    }
}

fn plus(a: u64, b: u64, prime: u64) -> u64 {
    if a + b < prime { a + b } else { a + b - prime }
}

fn times(a: u64, b: u64, prime: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(prime)) as u64
}

fn raised(base: u64, exponent: u64, prime: u64) -> u64 {
    (0..u64::BITS).rev().fold(1, |power, bit| {
        let square = times(power, power, prime);
        if exponent >> bit & 1 == 1 { times(square, base, prime) } else { square }
    })
}

/// The mixing function of Steele, Lea and Flood's SplitMix generator.
fn split_mix(index: u64) -> u64 {
    let x = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl Add for Weight {
    type Output = Weight;

    fn add(self, other: Weight) -> Weight {
        Weight::with(self.value + other.value, |i, prime| plus(self.residues[i], other.residues[i], prime))
    }
}

impl Mul for Weight {
    type Output = Weight;

    fn mul(self, other: Weight) -> Weight {
        Weight::with(self.value * other.value, |i, prime| times(self.residues[i], other.residues[i], prime))
    }
}

impl PartialEq for Weight {
    fn eq(&self, other: &Weight) -> bool {
        self.residues == other.residues
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.residues[0]);
    }
}

#[cfg(test)]
mod tests {
    use super::{Probability, Weight};

    #[test]
    fn only_rounding_is_ignored() {
        let near = Weight::near;
        assert_eq!(near(0.1) + near(0.2), near(0.3));
        assert_eq!(near(0.1 + 0.2), near(0.3));
        assert_eq!(near(1.0 / 3.0) + near(1.0 / 7.0), near(10.0 / 21.0));
        assert_eq!(near(2.7e-8) * near(1e-290), near(2.7e-298));
        assert_eq!(near(0.0), Weight::ZERO);
        assert_ne!(near(1e-14), near(3e-14));
        assert_ne!(near(0.3), near(0.3 + 1e-14));
    }

    #[test]
    fn a_distribution_sums_to_one_however_small_its_parts() {
        let weights = Weight::distribution(&[Probability(1e-30), Probability(1.0)]);
        assert_ne!(weights[1], Weight::ONE);
        assert_eq!(weights[0] + weights[1], Weight::ONE);
    }
}
