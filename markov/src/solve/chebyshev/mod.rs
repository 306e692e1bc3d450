//! Stiff chains without choices, however many slow modes they have, in about `8 sqrt(m)` products
//! for `m` jumps.
//!
//! Time is cut into spans, each crossed by one [`series`], which also says how far off it is. A span
//! with too large an error is tried again shorter. Where only short spans succeed, as in a chain
//! that runs in circles, the method gives up.

mod series;
#[cfg(test)]
mod tests;
mod walk;

use saftool_frontend::Result;

use self::series::Aim;
use super::ctmdp::{Ctmdp, Slot};
use super::interval::{Drift, Interval, UNDERFLOW};
use super::meter::Meter;

/// The jumps below which a series takes about as many products as plain steps would.
const SHORTEST: f64 = 128.0;

/// What one term costs, in the units of [`Meter`].
fn term_work(model: &Ctmdp) -> f64 {
    model.work() + 0.5 * model.timed() as f64
}

/// The work for these ascending mean numbers of jumps if all goes well, or `None` if rounding rules it out.
pub fn cost(model: &Ctmdp, jumps: &[f64], precision: f64) -> Option<f64> {
    let starts = [0.0].into_iter().chain(jumps.iter().copied());
    let terms: f64 = jumps.iter().zip(starts).map(|(end, start)| 8.0 * (end - start).sqrt() + 24.0).sum();
    (5.0 * jumps.last()? * model.rounding < precision).then(|| terms * term_work(model))
}

/// Narrows `known` at each of the ascending mean numbers of `jumps`, as far as it gets.
pub fn solve(
    model: &mut Ctmdp,
    initial: Slot,
    jumps: &[f64],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<()> {
    let (Some(&longest), Some(cost)) = (jumps.last(), cost(model, jumps, precision)) else { return Ok(()) };
    meter.budget.reserve(6 * size_of_val(&model.zeros()[..]) as u64)?;
    let mut crossing = Crossing {
        initial,
        values: model.goal(),
        drift: Drift::rounding(model.closure.rounding()),
        per_jump: 0.4 * precision / longest,
        least: 0.0,
        length: longest,
        failed: f64::INFINITY,
    };
    let (allowance, mut now) = (meter.spent() + 4.0 * cost, 0.0);
    for (&end, known) in jumps.iter().zip(known).filter(|(_, known)| known.is_open(precision)) {
        crossing.least = crossing.least.max(known.lower);
        let mut left = end - now;
        while left > 0.0 {
            if crossing.length < SHORTEST || meter.spent() > allowance + (end - left) * model.work() {
                return Ok(());
            }
            meter.share = (end - left) / longest;
            left -= crossing.next_span(model, left, meter)?;
        }
        now = end;
        let value = model.read(&mut crossing.values, initial, meter)?;
        *known = known.meet(Interval::point(value).widened(crossing.drift));
    }
    Ok(())
}

/// A vector of values on its way through time.
struct Crossing {
    initial: Slot,
    values: Vec<f64>,
    drift: Drift,
    /// The relative error that a span may make for each of its jumps.
    per_jump: f64,
    /// At most the answer at the next bound.
    least: f64,
    /// The jumps to try in the next span.
    length: f64,
    /// The length from which spans are expected to fail.
    failed: f64,
}

impl Crossing {
    /// Tries a span within the jumps that are `left`, and returns those that it crossed.
    fn next_span(&mut self, model: &mut Ctmdp, left: f64, meter: &mut Meter) -> Result<f64> {
        // Whole numbers are subtracted without rounding.
        let jumps = if left <= 1.25 * self.length { left } else { (left / (left / self.length).ceil()).floor() };
        let most = self.per_jump * jumps.max(SHORTEST);
        let aim = Aim { scale: (self.least / 8.0).max(1e10 * UNDERFLOW), truncation: most / 4096.0, most };
        if let Some((mut values, drift)) = series::sum(model, &self.values, jumps, aim, meter)? {
            // Even a span that is not good enough tells the size of the answer.
            self.least = self.least.max(drift.below(model.read(&mut values, self.initial, meter)?));
            if drift.relative <= most {
                self.values = values;
                self.drift += drift;
                self.failed *= 1.2;
                self.length = self.length.max((4.0 * jumps).min(self.failed / 2.0));
                return Ok(jumps);
            }
        }
        (self.length, self.failed) = (jumps / 4.0, jumps);
        Ok(0.0)
    }
}
