//! Shows that a policy stays the best over a window of `8 * 2^j` ticks, from `O(j)` samples.
//!
//! Invariant: throughout the window, the values under the policy lie within the share `misfit` of
//! the polynomial through nine evenly spaced samples. The matrix that leads to the next window has
//! no negative entry, so the same share holds there. To double the window, one polynomial replaces
//! the two, and its distance from them is measured at the samples between. So the misfit grows by
//! what is measured, once per doubling, and nothing is assumed of the spectrum.

use saftool_frontend::Result;

use super::columns::Columns;
use crate::solve::ctmdp::{Distribution, Network, Slot};
use crate::solve::interval::ROUNDOFF;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The degree of the polynomials, and the number of intervals between the samples of a window.
pub const DEGREE: usize = 8;

/// No polynomial of that degree exceeds its greatest sample, in magnitude, by a larger factor.
const LEBESGUE: f64 = 11.0;

/// The misfit beyond which nothing is concluded.
const GREATEST_MISFIT: f64 = 0.05;

/// Evenly spaced samples of all slots, none of which is 0.
pub struct Window {
    samples: Vec<Vec<Wide>>,
    misfit: f64,
}

impl Window {
    /// The window of `DEGREE` times `rung` from `start`, whose misfit the caller knows.
    pub fn new(start: Vec<Wide>, misfit: f64, rung: &Columns, network: &Network, meter: &mut Meter) -> Result<Window> {
        let mut window = Window { samples: vec![start], misfit };
        window.extend(rung, network, meter)?;
        Ok(window)
    }

    fn extend(&mut self, rung: &Columns, network: &Network, meter: &mut Meter) -> Result<()> {
        for _ in 0..DEGREE {
            let mut next = rung.apply(&self.samples[self.samples.len() - 1], meter)?;
            next.resize(network.slots(), Wide::ZERO);
            network.evaluate(&mut next, meter)?;
            self.samples.push(next);
        }
        Ok(())
    }

    /// Doubles the window. `rung` leads from one sample to the next, and no sample has a relative
    /// error above `rounding`.
    pub fn double(
        &mut self,
        timed: usize,
        rung: &Columns,
        network: &Network,
        rounding: f64,
        meter: &mut Meter,
    ) -> Result<()> {
        self.extend(rung, network, meter)?;
        let coarse = Columns::new(timed, self.samples.iter().step_by(2));
        let mut distances = vec![0.0; timed];
        for (gap, sample) in self.samples.iter().skip(1).step_by(2).enumerate() {
            let predicted = coarse.apply(&midpoint_weights(gap), meter)?;
            for ((distance, predicted), &actual) in distances.iter_mut().zip(predicted).zip(sample) {
                *distance = (predicted - actual).high.abs().max(*distance);
            }
        }
        let added = distances.iter().enumerate().map(|(slot, distance)| {
            let least = self.least(0, Slot::new(slot)).min(self.least(DEGREE, Slot::new(slot)));
            let greatest = self.samples.iter().map(|sample| sample[slot].high).fold(0.0, f64::max);
            let distance = distance + (1.0 + LEBESGUE) * rounding * greatest;
            if least > 0.0 { (1.0 + 2.0 * GREATEST_MISFIT) * LEBESGUE * distance / least } else { f64::INFINITY }
        });
        self.misfit += added.fold(0.0, f64::max);
        self.samples = std::mem::take(&mut self.samples).into_iter().step_by(2).collect();
        meter.spend(100.0 * timed as f64)
    }

    /// At least the greatest share that any option gains over the policy's anywhere in the window.
    pub fn regret(&self, network: &Network, rounding: f64) -> f64 {
        if self.misfit > GREATEST_MISFIT {
            return f64::INFINITY;
        }
        let doubt = 2.0 * (self.misfit + 2.0 * LEBESGUE * rounding);
        let regret = |(option, taken): (Slot, Slot)| {
            let gain = greatest(std::array::from_fn(|index| {
                let (option, taken) = (self.samples[index][option.index()], self.samples[index][taken.index()]);
                network.gain(option, taken) + doubt * (option.high + taken.high)
            }));
            if gain <= 0.0 { 0.0 } else { (1.0 + 2.0 * GREATEST_MISFIT) * gain / self.least(0, taken).max(0.0) }
        };
        network.alternatives().map(regret).fold(0.0, f64::max)
    }

    /// At least the share of any timed value that one jump along `rows` draws from instants.
    pub fn exposure(&self, rows: &[Distribution]) -> f64 {
        let share = |(slot, row): (usize, &Distribution)| {
            let instants = row.iter().filter(|(target, _)| target.index() >= rows.len());
            let peak = |target: Slot| greatest(std::array::from_fn(|index| self.samples[index][target.index()].high));
            let drawn: f64 = instants.map(|&(target, probability)| probability.high * peak(target)).sum();
            if drawn > 0.0 { drawn / self.least(0, Slot::new(slot)).max(0.0) } else { 0.0 }
        };
        (1.0 + 4.0 * GREATEST_MISFIT) * rows.iter().enumerate().map(share).fold(0.0, f64::max)
    }

    /// At most the polynomial of one slot through the samples from number `first` on.
    fn least(&self, first: usize, slot: Slot) -> f64 {
        -greatest(std::array::from_fn(|index| -self.samples[first + index][slot.index()].high))
    }
}

/// At least the polynomial through `samples`: its chord, plus a bound on its distance from that.
fn greatest(samples: [f64; DEGREE + 1]) -> f64 {
    let (first, last) = (samples[0], samples[DEGREE]);
    let off_chord = |index: usize| (samples[index] - first - (last - first) * index as f64 / DEGREE as f64).abs();
    let bend = (1..DEGREE).map(off_chord).fold(0.0, f64::max);
    first.max(last) + LEBESGUE * (bend + 8.0 * ROUNDOFF * (first.abs() + last.abs() + bend))
}

/// Lagrange's weights for the point halfway after sample number `gap`. They are dyadic, so exact.
fn midpoint_weights(gap: usize) -> [Wide; DEGREE + 1] {
    std::array::from_fn(|own| {
        let product =
            |at: f64| (0..=DEGREE).filter(|&other| other != own).map(|other| at - other as f64).product::<f64>();
        Wide::from(product(gap as f64 + 0.5) / product(own as f64))
    })
}
