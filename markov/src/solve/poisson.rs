//! The weights of a Poisson distribution, by recurrence outwards from its mode.
//!
//! Fox and Glynn, "Computing Poisson probabilities", 1988. Each tail is cut where a geometric
//! series shows that it is negligible. Nothing is subtracted, so the least weights are as
//! accurate as the greatest.

use super::interval::ROUNDOFF;

/// The weights that are not negligible.
pub struct Poisson {
    /// The count of the first weight.
    first: usize,
    weights: Vec<f64>,
    /// At least the mass that was cut off.
    pub lost: f64,
}

impl Poisson {
    /// Cuts off a mass of at most `negligible`.
    pub fn new(mean: f64, negligible: f64) -> Poisson {
        let mode = mean as usize;
        let mut weights = tail((1..=mode).rev().map(|count| count as f64 / mean), negligible / 4.0);
        let first = mode - weights.len();
        weights.reverse();
        weights.push(1.0);
        weights.extend(tail((mode + 1..).map(|count| mean / count as f64), negligible / 4.0));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Poisson { first, weights, lost: negligible }
    }

    /// The least count with a weight.
    pub fn first(&self) -> usize {
        self.first
    }

    /// The greatest count with a weight.
    pub fn last(&self) -> usize {
        self.first + self.weights.len() - 1
    }

    pub fn weight(&self, count: usize) -> f64 {
        count.checked_sub(self.first).and_then(|index| self.weights.get(index)).copied().unwrap_or(0.0)
    }

    /// Bounds the relative error of each weight, and of any sum that they weigh.
    pub fn rounding(&self) -> f64 {
        6.0 * self.weights.len() as f64 * ROUNDOFF + self.lost
    }

    /// Turns the weight of each count into the weight of that count and all greater ones.
    pub fn accumulated(mut self) -> Poisson {
        let mut sum = 0.0;
        for weight in self.weights.iter_mut().rev() {
            sum += *weight;
            *weight = sum;
        }
        self
    }
}

/// The running products of falling `ratios`, until all the rest sum to at most `negligible`.
fn tail(ratios: impl Iterator<Item = f64>, negligible: f64) -> Vec<f64> {
    let mut weight = 1.0;
    ratios
        .map_while(|ratio| {
            weight *= ratio;
            (weight > negligible * (1.0 - ratio)).then_some(weight)
        })
        .collect()
}

/// At least the logarithm of the probability of `count` or fewer (Chernoff's bound).
pub fn log_at_most(mean: f64, count: f64) -> f64 {
    if count >= mean {
        return 0.0;
    }
    let exponent = if count > 0.0 { count * (mean / count).ln() } else { 0.0 };
    (count + exponent - mean * (1.0 - 16.0 * ROUNDOFF)).min(0.0)
}
