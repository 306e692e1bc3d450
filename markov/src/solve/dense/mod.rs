//! Crosses very many jumps of a small model at once, by repeated squaring.
//!
//! Without choices that is one pass up a [`Ladder`]. With choices it is a series of [`leap`]s, each
//! with the ladder of one policy.

mod columns;
mod ladder;
mod leap;
mod window;

use saftool_frontend::Result;

use self::columns::{Columns, ENTRY_WORK};
use self::ladder::{FRESH_START, Ladder, Tick};
use self::window::DEGREE;
use super::ctmdp::{Ctmdp, Exact, Network, Slot, WIDE_WORK};
use super::interval::{Drift, ROUNDOFF};
use super::march::Control;
use super::meter::Meter;
use super::wide::Wide;

/// The most timed slots for which all rungs of a ladder are kept.
const KEPT_STATES: usize = 1000;

/// The most ticks in one call, beyond which even double-double would lose the answer.
const MOST_TICKS: f64 = 1e26;

/// The work after which leaps are given up even if nothing else can help: seconds for the smallest
/// models, minutes for the largest.
const PATIENCE: (f64, f64) = (4e9, 2e11);

/// A small model in double-double.
pub struct Dense {
    exact: Exact,
    tick: Tick,
    network: Network,
    /// For the policy of `network`.
    ladder: Option<Ladder>,
    /// The reading of the meter from which leaps are next tried.
    next_attempt: Option<f64>,
    /// The work that may still go into leaps that fall short.
    patience: f64,
    was_used: bool,
}

impl Dense {
    /// For durations. A leap over a change of choices errs by about `local`.
    pub fn continuous(model: &Ctmdp, local: f64) -> Option<Dense> {
        let exponent = if model.closure.has_choices() {
            (local.log2() / 2.0 - 2.0).clamp(-40.0, -14.0)
        } else {
            FRESH_START.log2()
        };
        Dense::new(model, Tick::Time(2f64.powi(exponent as i32)), None)
    }

    /// For numbers of steps.
    pub fn discrete(model: &Ctmdp) -> Option<Dense> {
        Dense::new(model, Tick::Step, Some(1.0))
    }

    fn new(model: &Ctmdp, tick: Tick, rate: Option<f64>) -> Option<Dense> {
        let exact = model.exact.as_ref().filter(|_| model.timed() <= KEPT_STATES || !model.closure.has_choices())?;
        let exact = Exact { rate: rate.unwrap_or(exact.rate), ..exact.clone() };
        let network =
            Network::new(Slot::new(model.timed()), model.closure.instants().to_vec(), model.closure.objective);
        let patience = (2e4 * (model.timed() as f64).powi(3)).clamp(PATIENCE.0, PATIENCE.1);
        Some(Dense { exact, tick, network, ladder: None, next_attempt: None, patience, was_used: false })
    }

    pub fn was_used(&self) -> bool {
        self.was_used
    }

    /// Whether a later call may still cross what plain steps cannot.
    pub fn may_help(&self) -> bool {
        self.patience > 0.0
    }

    fn give_up(&mut self) {
        self.patience = 0.0;
    }

    /// The work of building what is missing of the ladder for a duration, and climbing it.
    pub fn cost(&self, duration: f64) -> f64 {
        let states = self.exact.rows.len() as f64;
        let rungs = (duration * self.exact.rate / self.tick.jumps()).clamp(2.0, MOST_TICKS).log2();
        let missing = match &self.ladder {
            Some(ladder) => (rungs - ladder.height() as f64).max(0.0) * states,
            None => rungs * states + 20.0 * self.tick.terms() as f64,
        };
        ENTRY_WORK * states * (states + 12.0) * (missing + rungs)
    }

    /// Carries all `vectors` over the same part of `duration`, if that is better than plain steps.
    /// Returns the part, and the errors made.
    pub fn advance(
        &mut self,
        model: &Ctmdp,
        vectors: &mut [&mut Vec<f64>],
        duration: Wide,
        control: Control,
        meter: &mut Meter,
    ) -> Result<Option<(Wide, Drift)>> {
        let tick_time = self.tick.jumps() / self.exact.rate;
        let ticks = whole_ticks(duration, tick_time);
        let jumps = duration.high * if self.tick == Tick::Step { 1.0 } else { model.rate };
        let step_work = model.work() * vectors.len() as f64;
        let plain_work =
            if 4.0 * jumps * model.rounding > control.precision { f64::INFINITY } else { jumps * step_work };
        let cost = self.cost(duration.high);
        if ticks < DEGREE as u128 || !self.may_help() {
            return Ok(None);
        }
        let started = meter.spent();
        let crossed = if !model.closure.has_choices() {
            (plain_work > cost).then(|| self.square(vectors, ticks, meter)).transpose()?
        } else {
            // Choices change most in the first jumps, which plain steps take more cheaply.
            let warm_up = (cost / 8.0).min(step_work * control.precision / model.rounding / 32.0);
            if plain_work < 2.0 * cost || started < *self.next_attempt.get_or_insert(started + warm_up) {
                return Ok(None);
            }
            let limit = started + (plain_work / 2.0).min(self.patience);
            let crossed = self.leap_all(vectors, ticks, model.closure.visits(), control, limit, meter)?;
            if crossed.is_none_or(|(done, _)| done < ticks) {
                let pause = (2.0 * (meter.spent() - started)).max(warm_up);
                self.next_attempt = Some(meter.spent() + if plain_work.is_finite() { pause } else { warm_up });
                self.patience -= meter.spent() - started + warm_up;
            }
            crossed
        };
        self.was_used |= crossed.is_some();
        let exactly = |ticks: u128| Wide::from((ticks >> 50 << 50) as f64) + ((ticks % (1 << 50)) as f64).into();
        Ok(crossed.map(|(ticks, drift)| (exactly(ticks) * tick_time.into(), drift)))
    }

    /// Bounds the relative error of a vector that was carried over `ticks` ticks, if each series
    /// has its weight at no more than `jumps` jumps on average.
    fn rounding(&self, ticks: u128, jumps: usize) -> f64 {
        let instants = (self.network.slots() - self.exact.rows.len()) as f64;
        let product = Columns::rounding(self.exact.rows.len()) + 4.0 * (1.0 + instants) * Wide::ROUNDOFF;
        let fresh = self.tick.fresh_ticks();
        (ticks / fresh + ticks.min(2 * DEGREE as u128 * fresh)) as f64 * (jumps + 3) as f64 * product
    }

    fn widened(&self, vector: &[f64], shift: f64) -> Vec<Wide> {
        let mut values: Vec<Wide> =
            vector[..self.exact.rows.len()].iter().map(|&v| Wide::exact_sum(v, shift)).collect();
        values.resize(self.network.slots(), Wide::ZERO);
        values
    }

    /// One jump from resolved values.
    fn jump(&self, values: &[Wide], meter: &mut Meter) -> Result<Vec<Wide>> {
        meter.spend(WIDE_WORK * self.exact.rows.iter().map(|row| row.len()).sum::<usize>() as f64)?;
        let term = |&(to, p): &(Slot, Wide)| (values[to.index()].high != 0.0).then(|| p * values[to.index()]);
        Ok(self.exact.rows.iter().map(|row| row.iter().filter_map(term).sum()).collect())
    }

    /// Takes the ladder for the present policy out of `self`, or builds it.
    fn take_ladder(&mut self, meter: &mut Meter) -> Result<Ladder> {
        if let Some(ladder) = self.ladder.take() {
            return Ok(ladder);
        }
        let states = self.exact.rows.len();
        meter.budget.reserve((3 * size_of::<Wide>() * states * states) as u64)?;
        let column = |state: usize| {
            let mut unit = vec![Wide::ZERO; self.network.slots()];
            unit[state] = Wide::ONE;
            self.network.evaluate(&mut unit, meter)?;
            self.jump(&unit, meter)
        };
        let jump = Columns::new(states, (0..states).map(column).collect::<Result<Vec<_>>>()?);
        Ladder::new(jump, self.tick, meter)
    }

    fn square(&mut self, vectors: &mut [&mut Vec<f64>], ticks: u128, meter: &mut Meter) -> Result<(u128, Drift)> {
        let mut wide: Vec<Vec<Wide>> = vectors.iter().map(|vector| self.widened(vector, 0.0)).collect();
        self.network.optimize(&mut wide[0], 0.0, meter)?;
        let (states, mut ladder) = (self.exact.rows.len(), self.take_ladder(meter)?);
        if states <= KEPT_STATES {
            wide.iter_mut().try_for_each(|vector| ladder.climb(vector, ticks, meter))?;
            self.ladder = Some(ladder);
        } else {
            ladder.climb_once(&mut wide, ticks, meter)?;
        }
        vectors.iter_mut().zip(&wide).for_each(|(vector, wide)| narrow(vector, wide, 0.0));
        let relative = self.rounding(ticks, self.tick.terms()) + ROUNDOFF;
        Ok((ticks, Drift { relative, absolute: ticks as f64 * states as f64 * 1e-319 }))
    }
}

/// The ticks that fit into a duration, or a few less.
fn whole_ticks(duration: Wide, tick_time: f64) -> u128 {
    let ticks = (duration.high / tick_time).min(MOST_TICKS).floor();
    (if Wide::from(ticks * tick_time) > duration { ticks.next_down() } else { ticks }) as u128
}

fn narrow(vector: &mut [f64], wide: &[Wide], shift: f64) {
    vector.iter_mut().zip(wide).for_each(|(value, &wide)| *value = (wide - shift.into()).high.max(0.0));
    vector[Slot::SINK.index()] = 0.0;
}
