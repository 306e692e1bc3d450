//! Carries lower and upper values back through time, for an adversary that sees the clock.
//!
//! Time is cut into spans. One vector goes through [`Span::outer`] and the other through
//! [`Span::inner`], so they enclose the optimum however time is cut. Both are exact while the best
//! choices stay the same, so spans double; where choices change, spans shrink until the two passes
//! agree. Long quiet stretches go to [`Dense`] or to [`extrapolate`].

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Slot};
use super::dense::Dense;
use super::extrapolate::{RELAXATION, extrapolate};
use super::interval::{Drift, UNDERFLOW};
use super::meter::Meter;
use super::span::Span;
use super::wide::Wide;
use crate::Objective;

/// The least and the greatest mean number of jumps in a span.
const SPAN_JUMPS: (f64, f64) = (1e-9, 1e5);

/// A lower and an upper value, from 0 to 1, for each state.
#[derive(Clone, Debug, PartialEq)]
pub struct Enclosure {
    /// At most the true values.
    pub lower: Vec<f64>,
    /// At least the true values.
    pub upper: Vec<f64>,
}

/// How much error a march may make.
#[derive(Clone, Copy, Debug)]
pub struct Control {
    /// A span may add this share of a value plus `scale` to the gap.
    pub local: f64,
    /// The size of the final answer, beside which smaller values need fewer digits.
    pub scale: f64,
    /// The share of `scale` that a span may disregard.
    pub truncation: f64,
    /// The share of a value plus `scale` by which extrapolation may err for each jump.
    pub per_jump: f64,
    /// If rounding alone would pass this, there is no point in going on.
    pub precision: f64,
}

/// What a march keeps from one stretch of time to the next.
pub struct March {
    pub dense: Option<Dense>,
    /// The mean number of jumps to try in the next span.
    jumps: f64,
    /// The most by which that may grow.
    growth: f64,
    /// The jumps since a best choice last changed, or values were extrapolated.
    quiet: f64,
}

impl March {
    pub fn new(model: &Ctmdp, dense: Option<Dense>) -> March {
        March { dense, jumps: if model.closure.has_choices() { 1.0 } else { SPAN_JUMPS.1 }, growth: 4.0, quiet: 0.0 }
    }

    /// Turns the values at the end of `duration` into those at its start, in the timed slots.
    pub fn advance(
        &mut self,
        model: &mut Ctmdp,
        values: &mut Enclosure,
        duration: Wide,
        control: Control,
        meter: &mut Meter,
    ) -> Result<()> {
        // Errors are allowed for at the end, since that would stir up the fast transients again.
        let (mut left, mut errors) = (duration, Drift::default());
        self.quiet = 0.0;
        while left.high > 0.0 && errors.relative < 1.0 {
            meter.share = 1.0 - left.high / duration.high;
            let mut crossed = self.shortcut(model, values, left, control, meter)?;
            if crossed.is_none() {
                crossed = self.next_span(model, values, left, control, meter)?;
            }
            if let Some((time, drift)) = crossed {
                left = left - time;
                errors += drift;
            }
        }
        values.widen(model, errors);
        Ok(())
    }

    /// Crosses part of the time that is `left` without taking its jumps one by one, if it can.
    fn shortcut(
        &mut self,
        model: &mut Ctmdp,
        Enclosure { lower, upper }: &mut Enclosure,
        left: Wide,
        control: Control,
        meter: &mut Meter,
    ) -> Result<Option<(Wide, Drift)>> {
        let (vectors, jumps) = (&mut [lower, upper], left.high * model.rate);
        if let Some(dense) = &mut self.dense
            && let Some(crossed) = dense.advance(model, vectors, left, control, meter)?
        {
            return Ok(Some(crossed));
        }
        if jumps * model.rounding > control.precision && !self.dense.as_ref().is_some_and(Dense::may_help) {
            return Ok(Some((left, Drift::rounding(1.0))));
        }
        if self.quiet < RELAXATION {
            return Ok(None);
        }
        let crossed = extrapolate(model, vectors, jumps, control.per_jump, control.scale, false, meter)?;
        Ok(crossed.map(|(taken, drift)| {
            self.quiet = 0.0;
            (if taken == jumps { left } else { (taken / model.rate).into() }, drift)
        }))
    }

    /// Crosses the next span unless it turns out too long, and picks the length of the one after.
    fn next_span(
        &mut self,
        model: &mut Ctmdp,
        values: &mut Enclosure,
        left: Wide,
        control: Control,
        meter: &mut Meter,
    ) -> Result<Option<(Wide, Drift)>> {
        let wanted = self.jumps.min(self.quiet.max(2.0 * RELAXATION));
        let time = if left.high * model.rate <= 1.25 * wanted { left } else { (wanted / model.rate).into() };
        let mean = time.high * model.rate;
        let span = Span::new(mean, (control.truncation * control.scale).max(UNDERFLOW));
        let drift = span.drift(model, span.jumps.last());
        let (outer, inner) = match model.closure.objective {
            Objective::Max => (&mut values.upper, &mut values.lower),
            Objective::Min => (&mut values.lower, &mut values.upper),
        };
        let (next, switched) = span.outer(model, outer, meter)?;
        let mut gap = 0.0;
        if switched {
            let attainable = span.inner(model, outer, 0, meter)?;
            let share = |(a, b): (&f64, &f64)| (a - b).abs() / (a.max(*b) + control.scale);
            gap = (next[..model.timed()].iter().zip(&attainable).map(share).fold(0.0, f64::max) - 2.0 * drift.relative)
                .max(0.0);
        }
        // The error goes with the square of the span.
        let fitting = 0.8 * mean * (control.local / gap).sqrt();
        if gap > control.local && mean > 2.0 * SPAN_JUMPS.0 {
            (self.jumps, self.growth, self.quiet) = (fitting.clamp(0.1 * mean, 0.6 * mean).max(SPAN_JUMPS.0), 1.0, 0.0);
            return Ok(None);
        }
        self.jumps = fitting.min(self.jumps.max(self.growth * mean)).clamp(SPAN_JUMPS.0, SPAN_JUMPS.1);
        self.growth = (self.growth + 0.5).min(4.0);
        self.quiet = if gap > 0.0 { 0.0 } else { self.quiet + mean };
        *outer = next;
        *inner = span.inner(model, inner, 0, meter)?;
        Ok(Some((time, drift)))
    }
}

impl Enclosure {
    fn widen(&mut self, model: &Ctmdp, drift: Drift) {
        self.lower[..model.timed()].iter_mut().for_each(|value| *value = drift.below(*value));
        self.upper[..model.timed()].iter_mut().for_each(|value| *value = drift.above(*value));
        for values in [&mut self.lower, &mut self.upper] {
            (values[Slot::SINK.index()], values[Slot::GOAL.index()]) = (0.0, 1.0);
        }
    }
}
