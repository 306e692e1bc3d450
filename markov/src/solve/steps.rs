//! Whole steps under the best choices: value iteration, with leaps where the choices stay the same.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Slot};
use super::dense::Dense;
use super::extrapolate::{RELAXATION, extrapolate};
use super::interval::{Drift, Interval, UNDERFLOW};
use super::limit::LONG_HORIZON;
use super::march::Control;
use super::meter::Meter;
use super::span::Span;
use super::wide::Wide;

/// The steps between two looks at whether a shortcut would pay.
pub const STRIDE: f64 = 64.0;

/// A vector of values on its way through the steps.
struct Iteration {
    values: Vec<f64>,
    initial: Slot,
    precision: f64,
    /// The most steps that it will be asked to take.
    longest: f64,
    taken: Wide,
    drift: Drift,
    dense: Option<Dense>,
    /// The plain steps since values were last extrapolated, and how many are due before a new try.
    quiet: (f64, f64),
}

impl Iteration {
    fn new(model: &Ctmdp, values: Vec<f64>, drift: Drift, initial: Slot, precision: f64, longest: f64) -> Iteration {
        let dense = Dense::discrete(model);
        Iteration { values, initial, precision, longest, taken: Wide::ZERO, drift, dense, quiet: (0.0, RELAXATION) }
    }

    /// Narrows what is `known` of the initial slot after `steps` steps in all. Values only grow, so
    /// it may stop short of that.
    fn advance(&mut self, model: &mut Ctmdp, steps: f64, known: &mut Interval, meter: &mut Meter) -> Result<()> {
        loop {
            let drift = Drift { relative: self.drift.relative + model.closure.rounding(), ..self.drift };
            let reached = Interval::point(model.read(&mut self.values, self.initial, meter)?).widened(drift);
            let left = Wide::from(steps) - self.taken;
            *known = known.meet(Interval { upper: if left.high > 0.0 { 1.0 } else { reached.upper }, ..reached });
            let is_too_far =
                left.high * model.rounding > self.precision && !self.dense.as_ref().is_some_and(Dense::may_help);
            if left.high <= 0.0 || known.gap() <= self.precision / 2.0 || is_too_far || drift.relative > self.precision
            {
                return Ok(());
            }
            meter.share = self.taken.high / steps;
            let (taken, drift) = self.next_stretch(model, left, reached.lower.max(UNDERFLOW), meter)?;
            self.taken += taken;
            self.drift += drift;
        }
    }

    /// Takes some of the steps that are `left`, in the cheapest way that works.
    fn next_stretch(&mut self, model: &mut Ctmdp, left: Wide, scale: f64, meter: &mut Meter) -> Result<(Wide, Drift)> {
        let (precision, vectors) = (self.precision, &mut [&mut self.values]);
        let per_jump = precision / 10.0 / self.longest;
        let control = Control { local: precision / 32.0, scale, truncation: 0.0, per_jump, precision };
        // Leaps pause now and then, since the probability may have reached its limit.
        let pause = (2.0 * self.taken.high).max(LONG_HORIZON);
        let stretch = if model.closure.has_choices() && left.high > 2.0 * pause { pause.into() } else { left };
        if let Some(dense) = &mut self.dense
            && let Some(crossed) = dense.advance(model, vectors, stretch, control, meter)?
        {
            return Ok(crossed);
        }
        if self.quiet.0 >= self.quiet.1 {
            self.quiet.1 = 1.5 * self.quiet.0;
            if let Some((taken, drift)) = extrapolate(model, vectors, left.high, per_jump, scale, true, meter)? {
                self.quiet = (0.0, RELAXATION);
                return Ok((taken.into(), drift));
            }
        }
        let stride = left.high.min(STRIDE);
        (0..stride as usize).try_for_each(|_| model.step(&mut self.values, meter))?;
        self.quiet.0 += stride;
        Ok((stride.into(), Drift { relative: stride * model.rounding, absolute: 0.0 }))
    }

    fn was_dense(&self) -> bool {
        self.dense.as_ref().is_some_and(Dense::was_used)
    }
}

/// Narrows `known` at each of `bounds`, which are ascending numbers of steps. Returns whether
/// dense matrices were used.
pub fn solve(
    model: &mut Ctmdp,
    initial: Slot,
    bounds: &[f64],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<bool> {
    let longest = bounds.iter().copied().fold(1.0, f64::max);
    let mut iteration = Iteration::new(model, model.goal(), Drift::rounding(0.0), initial, precision, longest);
    for (&bound, known) in bounds.iter().zip(known).filter(|(_, known)| known.gap() > precision) {
        iteration.advance(model, bound, known, meter)?;
    }
    Ok(iteration.was_dense())
}

/// The same for bounds in time and an adversary that sees only the number of jumps.
pub fn solve_time_abstract(
    model: &mut Ctmdp,
    initial: Slot,
    bounds: &[f64],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<bool> {
    let mut was_dense = false;
    for (&bound, known) in bounds.iter().zip(known) {
        let mean = bound * model.rate;
        for negligible in [1e-14 * precision, UNDERFLOW] {
            let window = 2.0 * (-2.0 * negligible.ln() * mean).sqrt();
            if known.gap() <= precision || window * model.rounding > precision {
                break;
            }
            meter.budget.reserve(16 * window as u64)?;
            let span = Span::new(mean, negligible);
            let first = span.jumps.first();
            let values = span.inner(model, &model.goal(), first, meter)?;
            let mut drift = span.drift(model, span.jumps.last() - first);
            drift.absolute += UNDERFLOW;
            // Before the first count with a weight, the backward pass only takes steps.
            let mut iteration = Iteration::new(model, values, drift, initial, precision, mean);
            iteration.advance(model, first as f64, known, meter)?;
            was_dense |= iteration.was_dense();
        }
    }
    Ok(was_dense)
}
