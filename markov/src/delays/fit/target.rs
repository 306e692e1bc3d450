//! What a fit must match: the distribution function on a grid over the mission.

use saftool_frontend::model::{Delay, Probability};

use crate::delays::{Mission, cdf, quantile, survival};

/// The grid starts this many times before the mission's first time.
const LEAD: f64 = 30.0;
/// The most decades that the grid spans.
const DECADES: f64 = 12.0;
const POINTS_PER_DECADE: f64 = 10.0;
/// Relative errors are measured against at least this share of the function at the first time.
const SMOOTH_FLOOR: f64 = 1e-2;
/// No phase-type function is flat, so where the true one is, they are measured against this share of its range.
const FLAT_FLOOR: f64 = 3e-2;
/// How much single terms count, where all times of the grid together count 1: the first bound, the
/// last, and the mean of a delay that is over within the mission.
const FIRST_WEIGHT: f64 = 2.0;
const LAST_WEIGHT: f64 = 8.0;
const MEAN_WEIGHT: f64 = 50.0;

/// A delay, given that it is not zero, at the times of a grid.
pub struct Target {
    /// Ascending and positive.
    pub times: Vec<f64>,
    /// The distribution function.
    pub passed: Vec<f64>,
    remaining: Vec<f64>,
    /// How much more the relative error counts at a time that is a bound.
    emphasis: Vec<f64>,
    /// The end of the dense part.
    pub span: f64,
    /// The probability that the delay ever ends, if the mission is long enough to show it.
    pub total: Option<f64>,
    /// The least share of its range against which the function's error should be measured.
    pub floor: f64,
    tail_floor: f64,
}

impl Target {
    /// The grid for a fit with this many phases. `None` if the delay cannot end during the mission.
    pub fn new(delay: &Delay, phases: usize, mission: Mission) -> Option<Target> {
        let (at_once, later) = (cdf(delay, 0.0).0, survival(delay, 0.0).0);
        let passed_at = |time: f64| (cdf(delay, time).0 - at_once) / later;
        let range = Some(passed_at(mission.last)).filter(|range| range.is_normal())?;
        let time_of = |share: f64| quantile(delay, Probability(at_once + later * range * share));
        // The share that may lie beyond the dense part of the grid. More phases reach further into the tail.
        let tail = 0.1f64.powf((4.0 + phases as f64 / 4.0).min(12.0));
        let smooth = matches!(delay, Delay::Weibull { .. });
        let span = mission.last.min(time_of(1.0 - tail) * if smooth { 1.0 } else { 1.25 });
        let span = if span < 0.99 * mission.last { span } else { mission.last };
        let first = mission.first.min(time_of(0.5)).min(span);
        let times = grid((first / LEAD).max(span / 10f64.powf(DECADES)), span, mission, phases)?;
        let emphasis = |&time: &f64| match time {
            _ if time == mission.last => LAST_WEIGHT,
            _ if time == mission.first => FIRST_WEIGHT,
            _ => 0.0,
        };
        let floor =
            if passed_at(first / LEAD) > 0.0 || smooth { SMOOTH_FLOOR * passed_at(first) / range } else { FLAT_FLOOR };
        Some(Target {
            passed: times.iter().map(|&time| passed_at(time)).collect(),
            remaining: times.iter().map(|&time| survival(delay, time).0 / later).collect(),
            emphasis: times.iter().map(emphasis).collect(),
            total: (times.last() < Some(&mission.last)).then_some(if range > 1.0 - tail { 1.0 } else { range }),
            floor: floor.max(1e-100),
            tail_floor: if smooth { 10.0 * tail } else { FLAT_FLOOR },
            times,
            span,
        })
    }

    /// The linear map from a function on the grid to the terms whose squares a fit minimises.
    ///
    /// Each time has one term, relative to the probability that the delay has passed or has not,
    /// whichever is less, but to no less than `floor` of the range. One more term is the integral:
    /// the mean of a repair decides a safety figure.
    pub fn measure(&self, floor: f64) -> impl Fn(&[f64]) -> Vec<f64> + use<> {
        let least = floor * self.passed.last().copied().unwrap_or(1.0);
        let usual = (self.times.len() as f64).sqrt().recip();
        let weight = |((&passed, remaining), emphasis): ((&f64, &f64), &f64)| {
            let scale = passed.max(least).min(remaining.max(floor).max(self.tail_floor)).max(f64::MIN_POSITIVE);
            usual / scale + if passed >= least { emphasis / passed } else { 0.0 }
        };
        let weights: Vec<f64> = self.passed.iter().zip(&self.remaining).zip(&self.emphasis).map(weight).collect();
        let time = |index: usize| self.times[index.min(self.times.len() - 1)];
        let width = |index: usize| (time(index + 1) - index.checked_sub(1).map_or(0.0, time)) / 2.0;
        let widths: Vec<f64> = (0..self.times.len()).map(width).collect();
        let integral =
            move |values: &[f64]| values.iter().zip(&widths).map(|(value, width)| value * width).sum::<f64>();
        let mean_weight = if self.total.is_some() { MEAN_WEIGHT } else { FIRST_WEIGHT };
        let mean_weight = mean_weight / integral(&self.passed).min(integral(&self.remaining));
        move |values| {
            let terms = values.iter().zip(&weights).map(|(value, weight)| value * weight);
            terms.chain([mean_weight * integral(values)]).collect()
        }
    }
}

/// Geometric from `start`, even up to `span`, and geometric again for a while, within the mission.
fn grid(start: f64, span: f64, mission: Mission, phases: usize) -> Option<Vec<f64>> {
    let count = 40 + 3 * phases;
    let (step, ratio) = (span / count as f64, 10f64.powf(POINTS_PER_DECADE.recip()));
    let early = std::iter::successors(Some(start), |time| Some(time * ratio)).take_while(|&time| time < 4.0 * step);
    let even = (4..=count).map(|index| span * (index as f64 / count as f64));
    let late = (1..=12).map(|index| mission.last.min(span * 1.15f64.powi(index)));
    let first = Some(mission.first).filter(|&first| first < span);
    (start.is_normal() && (10.0 * span).is_finite()).then(|| {
        let mut times: Vec<f64> = early.chain(even).chain(late).chain(first).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        times
    })
}
