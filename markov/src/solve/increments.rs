//! Chains without choices, by uniformisation (Jensen, 1953), for all bounds in one pass.
//!
//! Term `k` is, for each state, the probability of first meeting the hazard at jump `k + 1`. The
//! answer sums the initial state's terms, each times the probability of that many jumps. Nothing is
//! subtracted. The sum ends when the jumps run out, or when [`super::geometric`] bounds the rest.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Slot};
use super::geometric::{Horizon, Ratios, Snapshots};
use super::interval::{Drift, Interval, UNDERFLOW};
use super::meter::Meter;
use super::poisson::Poisson;

/// The fewest steps between two looks at the ratios, which cost about one step.
const PERIOD: usize = 16;

/// A limited amount of work is spent in this many shares.
const SHARES: i32 = 6;

/// The ratios are awaited while, at their pace, all shares would shrink their distance by this factor.
const SLOWEST_CLOSING: f64 = 1e-6;

/// The sum for one bound.
struct Sum {
    horizon: Horizon,
    /// The probability of each count or more, once the terms come near enough to need it.
    at_least: Option<Poisson>,
    partial: f64,
    known: Interval,
    is_done: bool,
}

impl Sum {
    /// The probability of more than `count` jumps.
    fn weight(&mut self, count: usize) -> f64 {
        if (count as f64) < self.horizon.range().0 {
            return 1.0;
        }
        let Horizon::Jumps(mean) = self.horizon else { return 0.0 };
        let at_least = self.at_least.get_or_insert_with(|| Poisson::new(mean, UNDERFLOW / 2.0).accumulated());
        if count < at_least.first() { 1.0 } else { at_least.weight(count + 1) }
    }

    fn learn(&mut self, interval: Interval, rounding: f64) {
        let weights = self.at_least.as_ref().map_or(0.0, Poisson::rounding);
        self.known = self.known.meet(interval.widened(Drift::rounding(rounding + weights)));
    }

    /// Takes in what `ratios` say of the terms from `count` on.
    fn extrapolate(&mut self, ratios: &Ratios, count: usize, term: f64, rounding: f64, [aim, precision]: [f64; 2]) {
        let before = self.known.gap();
        let plain = Interval { lower: self.partial, upper: self.partial + self.weight(count) };
        self.learn(plain.meet(ratios.complete(self.horizon, self.partial, count as f64, term)), rounding);
        let gap = self.known.gap();
        self.is_done = gap <= aim || (gap <= precision && gap > 0.9 * before) || self.known.underflows(precision);
    }

    fn add(&mut self, count: usize, term: f64, rounding: f64, precision: f64) {
        self.partial += term * self.weight(count);
        let rest = self.weight(count + 1);
        if rest <= 1e-4 * precision * self.partial {
            self.learn(Interval { lower: self.partial, upper: self.partial + rest }, rounding);
            self.is_done = true;
        }
    }
}

/// The sums for all bounds, which can be left and taken up again.
pub struct Increments {
    initial: Slot,
    precision: f64,
    sums: Vec<Sum>,
    term: Vec<f64>,
    count: usize,
    next_look: usize,
    snapshots: Snapshots,
    /// How far apart the ratios were at the latest look.
    spread: f64,
}

impl Increments {
    pub fn new(
        model: &mut Ctmdp,
        initial: Slot,
        horizons: &[Horizon],
        precision: f64,
        meter: &mut Meter,
    ) -> Result<Increments> {
        let mut term = model.goal();
        let partial = model.read(&mut term, initial, meter)?;
        let sum = |&horizon| Sum { horizon, at_least: None, partial, known: Interval::UNKNOWN, is_done: false };
        model.step(&mut term, meter)?;
        term[Slot::GOAL.index()] = 0.0;
        let (sums, snapshots) = (horizons.iter().map(sum).collect(), Snapshots::new(model.timed()));
        Ok(Increments { initial, precision, sums, term, count: 0, next_look: PERIOD, snapshots, spread: f64::INFINITY })
    }

    /// Encloses the probability at each horizon.
    pub fn known(&self) -> Vec<Interval> {
        self.sums.iter().map(|sum| sum.known).collect()
    }

    /// Spends up to `work`, but stops early unless the ratios close in fast enough to meet within it.
    pub fn run_while_closing(&mut self, model: &mut Ctmdp, work: f64, meter: &mut Meter) -> Result<()> {
        for share in 0..SHARES {
            let before = self.spread;
            self.run(model, work / SHARES as f64, meter)?;
            if share > 0 && (self.spread / before).clamp(0.0, 1.0).powi(SHARES) > SLOWEST_CLOSING {
                break;
            }
        }
        Ok(())
    }

    /// Adds terms until all sums have ended, `work` is spent, or rounding passes the precision.
    pub fn run(&mut self, model: &mut Ctmdp, work: f64, meter: &mut Meter) -> Result<()> {
        let (precision, limit) = (self.precision, meter.spent() + work);
        // Where digits cost next to nothing, the printed ones might as well be right.
        let aim = precision / if model.work() < 1e4 { 1000.0 } else { 4.0 };
        let longest = self.sums.iter().map(|sum| sum.horizon.range().1).fold(1.0, f64::max);
        loop {
            let (count, sums) = (self.count, &mut self.sums);
            let rounding = (count + 3) as f64 * model.rounding;
            if sums.iter().all(|sum| sum.is_done) || rounding > precision || meter.spent() > limit {
                return Ok(());
            }
            model.step(&mut self.term, meter)?;
            let value = model.read_before_step(self.initial);
            if count == self.next_look {
                self.next_look += PERIOD.max(count / PERIOD);
                meter.share = count as f64 / longest;
                let ratios =
                    self.snapshots.ratios(model.before_jump(), &self.term, aim / 8.0 / longest, model.rounding);
                let open = sums.iter_mut().filter(|sum| !sum.is_done);
                open.for_each(|sum| sum.extrapolate(&ratios, count, value, rounding, [aim, precision]));
                self.spread = ratios.spread();
            }
            sums.iter_mut().filter(|sum| !sum.is_done).for_each(|sum| sum.add(count, value, rounding, precision));
            self.count += 1;
        }
    }
}
