//! The weights of the Chebyshev series: where a symmetric random walk is after some time.
//!
//! A walk that steps left or right at the total rate 1 is at `k` after the time `m` with the
//! probability `exp(-m) I_k(m)`. The ratios of these Bessel functions come from Miller's backward
//! recurrence, in double-double since their errors add up.

use crate::solve::wide::Wide;

/// Minus the logarithm of the probability that lies beyond the start of the recurrence.
const DEPTH: f64 = 140.0;

/// Weights below this are left out: the recurrence has not yet forgotten its start.
const SMALLEST: f64 = 1e-40;

/// The walk at one distance from its start, on both sides together.
#[derive(Clone, Copy)]
pub struct Distance {
    /// The probability that it ends there.
    pub probability: f64,
    /// At least the expected time that it spends at one of the two places.
    pub stay: f64,
}

/// The distances from 0 on, for a walk with `jumps` jumps on average.
pub fn walk(jumps: f64) -> Vec<Distance> {
    // Bernstein's inequality.
    let farthest = (2.0 * DEPTH / 3.0 + (2.0 * DEPTH * jumps).sqrt()) as usize + 1;
    let mut weights = vec![Wide::ZERO; farthest + 1];
    let mut ratio = Wide::ZERO;
    for distance in (1..=farthest).rev() {
        ratio = Wide::from(jumps) / (Wide::from(2.0 * distance as f64) + ratio * jumps.into());
        weights[distance] = ratio;
    }
    let mut product = Wide::from(2.0);
    for weight in &mut weights[1..] {
        product = product * *weight;
        *weight = product;
    }
    weights[0] = Wide::ONE;
    let total: Wide = weights.iter().copied().sum();

    // The time spent at `k` is the expected excess of the final distance over `k` (Tanaka's formula).
    let (mut beyond, mut excess) = (0.0, 0.0);
    let distance = |&weight: &Wide| {
        let probability = (weight / total).high;
        excess += beyond;
        beyond += probability;
        Distance { probability, stay: 1.001 * excess }
    };
    let mut distances: Vec<Distance> = weights.iter().rev().map(distance).collect();
    distances.reverse();
    distances.truncate(distances.partition_point(|distance| distance.probability >= SMALLEST).max(2));
    distances
}
