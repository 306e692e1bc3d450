//! Whole steps under the best choices: value iteration, with leaps where the choices stay the same.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Slot};
use super::dense::Dense;
use super::geometric::Horizon;
use super::interval::{Drift, Interval, UNDERFLOW};
use super::march::{Control, Enclosure};
use super::meter::Meter;
use super::poisson::log_at_most;
use super::span::Span;
use super::wide::Wide;

/// The steps between two looks at whether a leap would pay.
const STRIDE: f64 = 64.0;

/// A vector of values on its way through the steps.
struct Iteration {
    values: Vec<f64>,
    drift: Drift,
    dense: Option<Dense>,
}

impl Iteration {
    fn new(model: &Ctmdp, values: Vec<f64>, drift: Drift) -> Iteration {
        Iteration { values, drift, dense: Dense::discrete(model) }
    }

    fn at(&mut self, model: &mut Ctmdp, slot: Slot, meter: &mut Meter) -> Result<Interval> {
        let drift = Drift { relative: self.drift.relative + model.closure.rounding(), ..self.drift };
        Ok(Interval::point(model.read(&mut self.values, slot, meter)?).widened(drift))
    }

    /// Takes `steps` steps and encloses the value of `initial`. If it stops short, it uses that
    /// values only grow, and spoils `drift`.
    fn advance(
        &mut self,
        model: &mut Ctmdp,
        initial: Slot,
        steps: Wide,
        precision: f64,
        meter: &mut Meter,
    ) -> Result<Interval> {
        let mut left = steps;
        loop {
            let reached = self.at(model, initial, meter)?;
            if left.high <= 0.0 {
                return Ok(reached);
            }
            meter.share = 1.0 - left.high / steps.high;
            let hopeless = left.high * model.rounding > precision && !self.dense.as_ref().is_some_and(Dense::may_help);
            if hopeless || reached.lower > 1.0 - precision / 8.0 || self.drift.relative > precision {
                self.drift.relative = 1.0;
                return Ok(Interval { upper: 1.0, ..reached });
            }
            let control = Control { local: precision / 16.0, scale: reached.lower, truncation: 0.0, precision };
            // In stretches, to notice in between when the probability is all but 1.
            let stretch =
                if left.high > 1e9 { (64.0 * (steps - left).high).clamp(1e9, left.high).into() } else { left };
            if let Some(dense) = &mut self.dense
                && let Some((taken, drift)) = dense.advance(model, &mut [&mut self.values], stretch, control, meter)?
            {
                self.drift += drift;
                left = left - taken;
                continue;
            }
            let stride = left.high.min(STRIDE);
            (0..stride as usize).try_for_each(|_| model.step(&mut self.values, meter))?;
            self.drift.relative += stride * model.rounding;
            left = left - stride.into();
        }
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
    let mut iteration = Iteration::new(model, model.goal(), Drift::rounding(0.0));
    let (mut taken, mut least) = (0.0, 0.0);
    for (&bound, known) in bounds.iter().zip(known) {
        *known = known.meet(Interval { lower: least, upper: 1.0 });
        if known.gap() > precision {
            *known = known.meet(iteration.advance(
                model,
                initial,
                Wide::from(bound) - Wide::from(taken),
                precision,
                meter,
            )?);
            taken = bound;
        }
        least = known.lower;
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
            let mut iteration = Iteration::new(model, values, drift);
            *known = known.meet(iteration.advance(model, initial, (first as f64).into(), precision, meter)?);
            was_dense |= iteration.was_dense();
        }
    }
    Ok(was_dense)
}

/// Narrows `known` at the horizons that are long enough for the probability to have settled.
///
/// The limit for unbounded time is a fixed point of the step. So steps from the hazard alone stay
/// below every later value, and steps from all ones stay above (interval iteration; Haddad and
/// Monmege, 2014). It spends a small share of what the longest horizon would cost.
pub fn settle(
    model: &mut Ctmdp,
    initial: Slot,
    horizons: &[Horizon],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<()> {
    let longest = horizons.iter().map(|horizon| horizon.mean()).fold(0.0, f64::max);
    let affordable =
        (longest / 256.0).min(precision / model.rounding / 8.0).min(1e9 / model.work()).min(longest.sqrt());
    let mut values = Enclosure { lower: model.goal(), upper: vec![1.0; model.zeros().len()] };
    values.upper[Slot::SINK.index()] = 0.0;
    let (mut taken, mut limit) = (0.0, Interval::UNKNOWN);
    while taken + STRIDE <= affordable && limit.gap() > precision / 1000.0 {
        for values in [&mut values.lower, &mut values.upper] {
            (0..STRIDE as usize).try_for_each(|_| model.step(values, meter))?;
        }
        taken += STRIDE;
        let (lower, upper) =
            (model.read(&mut values.lower, initial, meter)?, model.read(&mut values.upper, initial, meter)?);
        limit = Interval { lower, upper }.widened(Drift::rounding((taken + 1.0) * model.rounding));
    }
    for (&horizon, known) in horizons.iter().zip(known) {
        let too_few = match horizon {
            Horizon::Steps(steps) => (steps < taken).into(),
            Horizon::Jumps(mean) => log_at_most(mean, taken).exp(),
        };
        *known = known.meet(Interval { lower: Drift::rounding(too_few).below(limit.lower), ..limit });
    }
    Ok(())
}
