//! Carries values back over one span of time, in two ways that enclose the optimum between them.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Foresight, add_scaled};
use super::interval::Drift;
use super::meter::Meter;
use super::poisson::Poisson;

/// A span of time, as the distribution of its jumps.
pub struct Span {
    mean: f64,
    pub jumps: Poisson,
}

impl Span {
    /// Disregards counts of jumps whose probabilities sum to at most `negligible`.
    pub fn new(mean: f64, negligible: f64) -> Span {
        let mean = mean.max(f64::MIN_POSITIVE);
        Span { mean, jumps: Poisson::new(mean, negligible) }
    }

    /// The errors of either pass, if it takes `steps` steps.
    pub fn drift(&self, model: &Ctmdp, steps: usize) -> Drift {
        Drift { relative: (steps + 1) as f64 * model.rounding + self.jumps.rounding(), absolute: self.jumps.lost }
    }

    /// Values that no adversary can better, and whether a best choice changed within the span.
    pub fn outer(&self, model: &mut Ctmdp, values: &[f64], meter: &mut Meter) -> Result<(Vec<f64>, bool)> {
        let mut foresight = Foresight::new(&model.closure, self.mean);
        let (mut term, mut sum) = (values.to_vec(), model.zeros());
        add_scaled(&mut sum[..model.timed()], self.jumps.weight(0), &term);
        for count in 0..self.jumps.last() {
            foresight.resolve(&mut model.closure, count, &mut term, meter)?;
            model.jump(&mut term, meter)?;
            add_scaled(&mut sum[..model.timed()], self.jumps.weight(count + 1), &term);
        }
        Ok((sum, foresight.switched))
    }

    /// The values for the best adversary that counts the jumps since the span began, as they are
    /// once `counted` jumps are made. The greedy backward pass of Baier, Hermanns, Katoen and
    /// Haverkort (2005).
    pub fn inner(&self, model: &mut Ctmdp, values: &[f64], counted: usize, meter: &mut Meter) -> Result<Vec<f64>> {
        let mut sum = model.zeros();
        add_scaled(&mut sum[..model.timed()], self.jumps.weight(self.jumps.last()), values);
        for count in (counted..self.jumps.last()).rev() {
            model.step(&mut sum, meter)?;
            add_scaled(&mut sum[..model.timed()], self.jumps.weight(count), values);
        }
        Ok(sum)
    }
}
