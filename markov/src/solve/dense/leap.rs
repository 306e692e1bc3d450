//! Follows one policy for as long as it is shown to be the best, or all but.
//!
//! If no option gains more than the share `r` over the policy's at any time, and a jump draws at
//! most the share `e` of a value through choices, then the optimum stays within `exp(r * e * jumps)`
//! of the policy's values. A [`Window`] bounds both shares, and is doubled until they grow too large.

use saftool_frontend::Result;

use super::ladder::Tick;
use super::window::{DEGREE, Window};
use super::{Dense, narrow};
use crate::solve::interval::{Drift, ROUNDOFF};
use crate::solve::march::Control;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The least constant added to all values, so that none is near underflow.
const LEAST_SHIFT: f64 = 1e-280;

/// The most by which a jump may multiply a value for leaps in continuous time to be tried.
const GREATEST_GROWTH: f64 = 16.0;

/// What one leap is part of.
#[derive(Clone, Copy)]
struct Plan {
    /// The ticks that are left, of `all`.
    left: u128,
    all: u128,
    /// How often an error at every choice counts in one tick, at most.
    visits: f64,
    /// The error that all leaps together aim at.
    local: f64,
}

impl Dense {
    /// Leaps with the first vector until the meter passes `limit`, and as far with the others.
    pub(super) fn leap_all(
        &mut self,
        vectors: &mut [&mut Vec<f64>],
        mut ticks: u128,
        visits: f64,
        control: Control,
        mut limit: f64,
        meter: &mut Meter,
    ) -> Result<Option<(u128, Drift)>> {
        // Steps keep constants, so a shift changes no choice; and values far below it stop mattering.
        let shift = control.scale.max(LEAST_SHIFT);
        let (allowance, visits) = (limit - meter.spent(), visits * self.tick.jumps());
        let (mut results, mut worst) = (Vec::new(), 0.0);
        for vector in vectors.iter() {
            let (mut values, mut done, mut error) = (self.widened(vector, shift), 0, ROUNDOFF);
            while done < ticks && meter.spent() < limit {
                let plan = Plan { left: ticks - done, all: ticks, visits, local: control.local };
                let Some((leapt, loss)) = self.leap(&mut values, plan, meter)? else { break };
                (done, error) = (done + leapt, error + loss + self.rounding(leapt, 1));
                if error > control.precision.max(4.0 * control.local) {
                    self.give_up();
                    return Ok(None);
                }
            }
            if done == 0 || (done < ticks && !results.is_empty()) {
                return Ok(None);
            }
            (ticks, limit, worst) = (done, meter.spent() + 2.0 * allowance, error.max(worst));
            results.push(values);
        }
        let states = self.exact.rows.len();
        vectors.iter_mut().zip(&results).for_each(|(vector, wide)| narrow(vector, &wide[..states], shift));
        Ok(Some((ticks, Drift { relative: worst, absolute: 2.0 * worst * shift })))
    }

    /// Follows the best policy as far as it is shown to stay so. Returns the ticks, and the share
    /// by which the optimum may differ; or nothing if the values change too fast within a tick.
    fn leap(&mut self, values: &mut Vec<Wide>, plan: Plan, meter: &mut Meter) -> Result<Option<(u128, f64)>> {
        // A new policy needs a new ladder, so a gain that could never matter is passed over.
        let threshold = (plan.local / 8.0 / plan.visits / plan.all as f64).max(self.network.noise());
        if self.network.optimize(values, threshold, meter)? {
            self.ladder = None;
        }
        let Some((misfit, growth)) = self.first_misfit_and_growth(values, meter)? else { return Ok(None) };
        let (states, mut ladder) = (self.exact.rows.len(), self.take_ladder(meter)?);
        let mut window = Window::new(values.clone(), misfit, ladder.rung(0, meter)?, &self.network, meter)?;
        let mut shown = (self.tick == Tick::Step).then_some((1, 2.0 * threshold * plan.visits));
        for level in 0.. {
            let length = (DEGREE as u128) << level;
            let ticks = length.min(plan.left);
            let regret = window.regret(&self.network, self.rounding(length, 1));
            let exposure =
                if regret > 0.0 && regret < 1e-3 { window.exposure(&self.exact.rows).min(growth) } else { growth };
            let loss = 1.1 * regret * exposure * plan.visits * ticks as f64;
            let allowed = plan.local * (ticks as f64 / plan.all as f64 + 1.0 / 256.0);
            // Time has no shorter step to fall back on.
            if loss <= allowed || (shown.is_none() && loss <= plan.local) {
                shown = Some((ticks, loss));
            }
            if loss > allowed || ticks == plan.left {
                break;
            }
            window.double(states, ladder.rung(level, meter)?, &self.network, self.rounding(2 * length, 1), meter)?;
        }
        if let Some((ticks, _)) = shown {
            ladder.climb(values, ticks, meter)?;
            values.resize(self.network.slots(), Wide::ZERO);
        }
        self.ladder = Some(ladder);
        Ok(shown)
    }

    /// The misfit of the shortest window, and a bound on every exposure.
    ///
    /// If a jump multiplies no value by more than `g` now, it never will. The ninth derivative is
    /// then at most `(1 + g)^9` times the value, which bounds the error of interpolation.
    fn first_misfit_and_growth(&self, values: &[Wide], meter: &mut Meter) -> Result<Option<(f64, f64)>> {
        let Tick::Time(jumps) = self.tick else { return Ok(Some((0.0, 1.0))) };
        let next = self.jump(values, meter)?;
        let growth = next.iter().zip(values).map(|(next, now)| next.high / now.high).fold(1.0, f64::max);
        Ok((growth < GREATEST_GROWTH).then(|| (0.02 * (jumps * (1.0 + growth)).powi(DEGREE as i32 + 1), growth)))
    }
}
