//! Dates as whole numbers of ticks, and the drawing of delays.
//!
//! A tick is a power of ten, about 1e-36 of the longest bound. So decimal delays add exactly,
//! whether they start at 0 or at a random date, and 0.1 + 0.2 meets 0.3.

use rand::Rng;
use rand_distr::Exp1;
use saftool_frontend::model::{Delay, Probability};

use crate::decimal::decimal;

/// A date or a length of time, in ticks.
pub(super) type Ticks = u128;

/// Longer than any bound, and short enough to be added to any date.
pub(super) const NEVER: Ticks = 10_u128.pow(38);

/// Converts between the model's time units and ticks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Calendar {
    /// A time unit has ten to this power ticks.
    exponent: i32,
    ticks_per_unit: f64,
}

impl Calendar {
    /// Ticks for dates up to `horizon`.
    pub fn covering(horizon: f64) -> Calendar {
        let (digits, exponent) = decimal(horizon).filter(|&(digits, _)| digits > 0).unwrap_or((1, 0));
        Calendar::with_exponent((35 - exponent - digits.ilog10() as i32).min(300))
    }

    /// One tick for each step of a synchronous model.
    pub fn of_steps() -> Calendar {
        Calendar::with_exponent(0)
    }

    fn with_exponent(exponent: i32) -> Calendar {
        Calendar { exponent, ticks_per_unit: format!("1e{exponent}").parse().unwrap_or(f64::NAN) }
    }

    /// The ticks in `time`, read as a decimal; `None` if that is no whole number.
    pub fn exactly(self, time: f64) -> Option<Ticks> {
        let (digits, exponent) = decimal(time)?;
        if digits == 0 {
            return Some(0);
        }
        let shift = u32::try_from(exponent + self.exponent).ok()?;
        Some(10_u128.checked_pow(shift).and_then(|scale| scale.checked_mul(digits)).map_or(NEVER, |x| x.min(NEVER)))
    }

    /// The ticks in a random, positive time.
    #[inline]
    pub fn roughly(self, time: f64) -> Ticks {
        ((time * self.ticks_per_unit) as Ticks).clamp(1, NEVER)
    }

    pub fn time(self, ticks: Ticks) -> f64 {
        ticks as f64 / self.ticks_per_unit
    }
}

/// A [`Delay`] that needs a clock, ready to be drawn.
#[derive(Clone, Debug)]
pub(super) enum Law {
    Fixed(Ticks),
    Weibull {
        scale: f64,
        inverse_shape: f64,
    },
    /// Through these points, with the time also in ticks. It also stands for `uniform` and `constant`.
    Curve(Vec<(f64, Ticks, Probability)>),
}

impl Law {
    /// `None` if a time in the delay is too fine for the calendar.
    pub fn new(delay: &Delay, calendar: Calendar) -> Option<Law> {
        let curve = |points: &[(f64, Probability)]| {
            let exact = points.iter().map(|&(time, probability)| Some((time, calendar.exactly(time)?, probability)));
            exact.collect::<Option<_>>().map(Law::Curve)
        };
        match *delay {
            Delay::Dirac(time) => calendar.exactly(time).map(Law::Fixed),
            Delay::Exponential(rate) => Some(Law::Weibull { scale: rate.0.recip(), inverse_shape: 1.0 }),
            Delay::Weibull { scale, shape } => Some(Law::Weibull { scale, inverse_shape: shape.recip() }),
            Delay::Constant(probability) => curve(&[(0.0, probability)]),
            Delay::Uniform { low, high } => curve(&[(low, Probability(0.0)), (high, Probability(1.0))]),
            Delay::Curve(ref points) => curve(points),
        }
    }

    #[inline(always)]
    pub fn draw(&self, calendar: Calendar, random: &mut impl Rng) -> Ticks {
        match self {
            Law::Fixed(ticks) => *ticks,
            Law::Weibull { scale, inverse_shape } => {
                calendar.roughly(scale * random.sample::<f64, _>(Exp1).powf(*inverse_shape))
            }
            Law::Curve(points) => invert(points, random.random(), calendar),
        }
    }
}

/// The first date by which the curve passes `level`. A jump gives its exact date.
fn invert(points: &[(f64, Ticks, Probability)], level: f64, calendar: Calendar) -> Ticks {
    let above = points.partition_point(|point| point.2.0 <= level);
    let Some(&(end, end_ticks, Probability(high))) = points.get(above) else { return NEVER };
    match points[..above].last() {
        Some(&(start, start_ticks, Probability(low))) if start < end => {
            (start_ticks + calendar.roughly((end - start) * (level - low) / (high - low))).min(NEVER)
        }
        _ => end_ticks,
    }
}
