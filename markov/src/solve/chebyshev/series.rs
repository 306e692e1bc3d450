//! Carries values over one span of time by a Chebyshev series, and bounds its error afterwards.
//!
//! With `y[k] = T_k(P) v` and the weights `p` of [`walk`], `exp(m (P - I)) v = sum(p[k] y[k])`
//! (Tal-Ezer and Kosloff, 1984). The terms have both signs, and grow where `P` has complex
//! eigenvalues, so nothing is assumed of them. As a function of `m`, the computed sum solves the
//! chain's differential equation up to a residual: the rounding of each term, and the last two
//! terms. Let `w` be the result plus a floor, and `P w <= (1 + g) w`. If the integral of the residual
//! is below `r w` in every state, then the error is below `r exp(g m) w`, since `P` is not negative.

use saftool_frontend::Result;

use super::walk::{Distance, walk};
use crate::solve::ctmdp::{BLOCK, Ctmdp, LANES, Lanes, Output, Slot};
use crate::solve::interval::{Drift, ROUNDOFF};
use crate::solve::meter::Meter;

/// The terms between two looks at whether the series has ended.
const PERIOD: usize = 16;

/// The greatest `g` that is accepted.
const STEEPEST: f64 = 0.25;

/// How good a series should be.
#[derive(Clone, Copy)]
pub struct Aim {
    /// The floor of `w`: smaller values need fewer digits.
    pub scale: f64,
    /// It ends once the terms left out are this share of `w`.
    pub truncation: f64,
    /// It is abandoned once its error must be more than this share.
    pub most: f64,
}

/// The values after `jumps` jumps on average, with their errors, unless the terms grow too much.
pub fn sum(
    model: &mut Ctmdp,
    values: &[f64],
    jumps: f64,
    aim: Aim,
    meter: &mut Meter,
) -> Result<Option<(Vec<f64>, Drift)>> {
    let distances = walk(jumps);
    // Beside the product: the recurrence, the rounding of `jumps`, and the sum.
    let (of_step, of_sum) = (model.rounding + 8.0 * ROUNDOFF, (distances.len() + 2) as f64 * ROUNDOFF);
    let weights = |count: usize| Weights {
        factor: if count == 1 { 1.0 } else { 2.0 },
        of_sum: distances[count].probability,
        of_residual: 2.0 * (1.0 + STEEPEST) * of_step * distances[count.saturating_sub(1)].stay
            + of_sum * distances[count].probability,
    };
    let mut series = Series::new(model, values, weights(0));
    for (count, &Distance { stay, .. }) in (1..distances.len()).zip(&distances) {
        let weights = weights(count);
        series.add_term(model, weights, meter)?;
        if count % PERIOD == 0 || count + 1 == distances.len() {
            let (largest, share) = series.last_terms(aim.scale);
            if largest.is_nan() || weights.of_residual * largest > 2.0 * aim.most {
                break;
            }
            if 2.0 * stay * share <= aim.truncation {
                return series.finish(model, 2.0 * stay, jumps, aim.scale, meter);
            }
        }
    }
    Ok(None)
}

/// What one term is multiplied by.
#[derive(Clone, Copy)]
struct Weights {
    /// In the recurrence that makes it.
    factor: f64,
    of_sum: f64,
    of_residual: f64,
}

struct Series {
    term: Vec<f64>,
    before: Vec<f64>,
    sum: Vec<f64>,
    /// Bounds the integral of the residual that rounding leaves.
    residual: Vec<f64>,
}

impl Series {
    fn new(model: &Ctmdp, values: &[f64], weights: Weights) -> Series {
        let scaled = |factor: f64| values[..model.timed()].iter().map(|value| factor * value).collect();
        let (sum, residual) = (scaled(weights.of_sum), scaled(weights.of_residual));
        Series { term: values.to_vec(), before: model.zeros(), sum, residual }
    }

    fn add_term(&mut self, model: &mut Ctmdp, weights: Weights, meter: &mut Meter) -> Result<()> {
        model.prepare_jump(&mut self.term, meter)?;
        let blocks = self.before.chunks_mut(BLOCK).zip(self.sum.chunks_mut(BLOCK)).zip(self.residual.chunks_mut(BLOCK));
        let outputs = blocks.map(|((before, sum), residual)| Recurrence { before, sum, residual, weights });
        model.matrix.multiply_into(&self.term, outputs);
        std::mem::swap(&mut self.term, &mut self.before);
        meter.spend(super::term_work(model))
    }

    /// The greatest size of the last two terms together: as it is, and as a share of `w`.
    fn last_terms(&self, scale: f64) -> (f64, f64) {
        let (mut largest, mut share) = (0.0, 0.0);
        for ((term, before), sum) in self.term.iter().zip(&self.before).zip(&self.sum) {
            let size = term.abs() + before.abs();
            (largest, share) = (greater(largest, size), greater(share, size / (sum.abs() + scale)));
        }
        (largest, share)
    }

    /// `of_last` weighs the last two terms in the residual.
    fn finish(
        self,
        model: &mut Ctmdp,
        of_last: f64,
        jumps: f64,
        scale: f64,
        meter: &mut Meter,
    ) -> Result<Option<(Vec<f64>, Drift)>> {
        let Series { term, before, sum: mut values, residual } = self;
        values.iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0));
        values[Slot::GOAL.index()] = 1.0;
        values.resize(term.len(), 0.0);
        let mut next: Vec<f64> = values.iter().map(|value| value + scale).collect();
        next[Slot::SINK.index()] = 0.0;
        model.step(&mut next, meter)?;
        let (mut share, mut ratio) = (0.0, 1.0);
        for (slot, residual) in residual.iter().enumerate() {
            let size = values[slot] + scale;
            share = greater(share, (residual + of_last * (term[slot].abs() + before[slot].abs())) / size);
            ratio = greater(ratio, next[slot] / size);
        }
        let growth = ratio * (1.0 + model.rounding + 8.0 * ROUNDOFF) - 1.0;
        let relative = 1.001 * share * (growth * jumps).exp();
        Ok((growth <= STEEPEST && relative < 0.25).then_some((values, Drift { relative, absolute: relative * scale })))
    }
}

/// The greater of the two, or the one that is not a number.
fn greater(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

/// Turns a block of the product into the next term, in the place of the one before, and sums it.
struct Recurrence<'a> {
    before: &'a mut [f64],
    sum: &'a mut [f64],
    residual: &'a mut [f64],
    weights: Weights,
}

impl Output for Recurrence<'_> {
    #[inline(always)]
    fn put(&mut self, slice: usize, product: Lanes) {
        let Recurrence { before, sum, residual, weights } = self;
        let [before, sum, residual] = [before, sum, residual].map(|all| &mut all.as_chunks_mut::<LANES>().0[slice]);
        let term: Lanes = std::array::from_fn(|lane| weights.factor * product[lane] - before[lane]);
        *sum = std::array::from_fn(|lane| sum[lane] + weights.of_sum * term[lane]);
        *residual = std::array::from_fn(|lane| residual[lane] + weights.of_residual * term[lane].abs());
        *before = term;
    }
}
