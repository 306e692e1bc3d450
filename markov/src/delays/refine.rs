//! Solves with more and more phases, to choose their number or to estimate the error of a given one.

use std::time::Instant;

use saftool_frontend::model::Probability;
use saftool_frontend::{Budget, ErrorKind, Result};

use super::extrapolate::{Sample, extrapolate};
use super::fit::MAX_FITTED_PHASES;
use super::foresight::caveat;
use super::level::{Cost, Level, misfit};
use super::weave::{Fits, Plan};
use crate::{Estimate, Question, Solution};

/// The numbers of phases that are tried. Each is about √2 times the one before.
const LADDER: [usize; 22] =
    [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
/// Fewer levels than this can agree by chance.
const FEWEST_LEVELS: usize = 4;
/// No level of an answer is begun that is expected to cost more than this.
pub const DEAREST: Cost = Cost::of_size(3e6, 3e10);
/// Erlang levels as cheap as this are climbed up to [`SAFE_PHASES`], even if the goal seems met.
pub const CHEAP: Cost = Cost::of_size(2e4, 2e7);
/// Below this many phases an Erlang delay is too blurred to show what happens near a fixed time.
const SAFE_PHASES: usize = 32;
/// A fit grows by only one phase a level once its misfit is below this share of the error aimed for.
const FIT_SHARE: f64 = 0.1;
/// A level may be expected to take this share of the time that is left.
const TIME_SHARE: f64 = 0.5;

/// The levels of one plan, from the fewest phases up.
pub struct Ladder<'a> {
    plan: &'a Plan,
    question: &'a Question,
    budget: &'a Budget,
    levels: Vec<Level>,
    started: Instant,
}

impl<'a> Ladder<'a> {
    pub fn new(plan: &'a Plan, question: &'a Question, budget: &'a Budget) -> Self {
        Ladder { plan, question, budget, levels: Vec::new(), started: Instant::now() }
    }

    /// Refines until the estimated relative error is below `goal`, or the next level would pass
    /// `limit` or the budget. `None` if the schedule cannot take the plan's dated labels.
    pub fn automatic(mut self, goal: f64, limit: Cost) -> Result<Option<Solution>> {
        let plan = self.plan;
        let enough = FIT_SHARE * goal / plan.fitted().max(1) as f64;
        let mut fits = Fits::new();
        for phases in LADDER {
            // Once the fits cannot grow, further levels would hide the error of a poor one.
            let only_erlang_matters = !plan.erlang.is_empty() && fits.iter().all(|(_, fit)| fit.misfit < enough);
            if phases > MAX_FITTED_PHASES && !only_erlang_matters || self.is_finished(phases, goal, limit) {
                break;
            }
            let climbed = plan.fit([phases; 2], &fits, enough, self.budget).and_then(|better| {
                fits = better;
                if self.stalls(&fits, enough) { Ok(true) } else { self.climb(phases, &fits) }
            });
            match climbed {
                Ok(true) => {}
                Ok(false) if self.levels.len() < 2 => return Ok(None),
                Err(error) if self.levels.len() < 2 || error.kind != ErrorKind::Limit => return Err(error),
                _ => break,
            }
        }
        let best = self.best();
        let Some(mut level) = self.levels.pop() else { return Ok(None) };
        let losses = level.losses(plan, self.question, self.budget)?;
        let mut met = true;
        for ((estimate, (value, error)), loss) in level.solution.estimates.iter_mut().zip(best).zip(losses) {
            *estimate = Estimate { approximation_error: Some(error + loss), ..moved(*estimate, value) };
            met &= error + loss <= goal * value;
        }
        let how = if plan.erlang.is_empty() { "" } else { ", extrapolated" };
        let remark = format!("{how}{}", if met { "" } else { ", short of the error aimed for" });
        let caveat = caveat(plan, level.phases, self.question, self.budget);
        Ok(Some(level.finish(&remark, caveat, self.started.elapsed().as_secs_f64())))
    }

    /// Solves with `phases` phases. The error is the distance to what `reference` finds, or else to
    /// what other numbers of phases point to.
    pub fn fixed(mut self, phases: usize, reference: impl FnOnce() -> Option<Solution>) -> Result<Option<Solution>> {
        if !self.climb_anew([phases; 2])? {
            return Ok(None);
        }
        let known = |estimate: &Estimate| {
            (
                estimate.probability.0,
                estimate.approximation_error.unwrap_or(0.0) + (estimate.upper.0 - estimate.lower.0),
            )
        };
        let best = match reference() {
            Some(solution) => solution.estimates.iter().map(known).collect(),
            None => self.best_around(phases)?,
        };
        let Some(mut level) = self.levels.into_iter().find(|level| level.phases == phases) else { return Ok(None) };
        for (estimate, (value, error)) in level.solution.estimates.iter_mut().zip(best) {
            estimate.approximation_error = Some(((estimate.probability.0 - value).abs() + error).min(1.0));
        }
        let caveat = caveat(self.plan, phases, self.question, self.budget);
        Ok(Some(level.finish("", caveat, self.started.elapsed().as_secs_f64())))
    }

    /// The best figures from the one level so far and a few others. A limit only makes them vaguer.
    fn best_around(&mut self, phases: usize) -> Result<Vec<(f64, f64)>> {
        let losses = self.levels[0].losses(self.plan, self.question, self.budget);
        let mut losses = losses.unwrap_or_else(|_| vec![1.0; self.question.bounds.len()]).into_iter();
        for twentieths in [12, 8, 5] {
            // Fits that all had the most phases would agree, and show no error.
            let [other, fitted] = [phases, phases.min(MAX_FITTED_PHASES)].map(|phases| phases * twentieths / 20);
            if other > 0 && self.levels.iter().all(|level| level.phases != other) && self.try_climb([other, fitted])? {
                self.levels.sort_by_key(|level| level.phases);
            }
        }
        for more in LADDER.into_iter().filter(|&more| phases < more && more <= FEWEST_LEVELS) {
            let is_cheap = match &self.levels[..] {
                [.., before, last] => last.predict(before, more).is_within(CHEAP),
                _ => true,
            };
            if !(is_cheap && self.try_climb([more; 2])?) {
                break;
            }
        }
        Ok(self.best().into_iter().map(|(value, error)| (value, error + losses.next().unwrap_or(0.0))).collect())
    }

    fn try_climb(&mut self, phases: [usize; 2]) -> Result<bool> {
        self.climb_anew(phases).or_else(|error| if error.kind == ErrorKind::Limit { Ok(false) } else { Err(error) })
    }

    fn climb_anew(&mut self, phases: [usize; 2]) -> Result<bool> {
        self.climb(phases[0], &self.plan.fit(phases, &Fits::new(), 0.0, self.budget)?)
    }

    /// Adds a level, and tells whether the schedule could take it.
    fn climb(&mut self, phases: usize, fits: &Fits) -> Result<bool> {
        let level = Level::solve(self.plan, phases, fits, self.question, self.budget)?;
        Ok(level.map(|level| self.levels.push(level)).is_some())
    }

    /// Fits that are no better give much the same answer, which would pass for convergence.
    fn stalls(&self, fits: &Fits, enough: f64) -> bool {
        let is_no_better = |level: &Level| misfit(fits) > 0.95 * level.misfit && (enough..1.0).contains(&level.misfit);
        self.plan.erlang.is_empty() && self.levels.last().is_some_and(is_no_better)
    }

    /// Whether to stop short of the level with `phases` phases.
    fn is_finished(&self, phases: usize, goal: f64, limit: Cost) -> bool {
        let [.., before, last] = &self.levels[..] else { return false };
        let next = last.predict(before, phases);
        let seconds = self.budget.time_left().map_or(f64::INFINITY, |left| TIME_SHARE * left.as_secs_f64());
        let met = self.levels.len() >= FEWEST_LEVELS && self.best().iter().all(|&(value, error)| error <= goal * value);
        let worth_a_check = !self.plan.erlang.is_empty() && phases <= SAFE_PHASES && next.is_within(CHEAP);
        met && !worth_a_check || !next.is_within(Cost { seconds, ..limit })
    }

    /// For each bound, the best figure and its estimated error.
    fn best(&self) -> Vec<(f64, f64)> {
        let at_bound = |bound: usize| {
            let sample = |level: &Level| {
                let Estimate { probability, lower, upper, .. } = level.solution.estimates[bound];
                Sample { phases: level.phases, value: probability.0, noise: upper.0 - lower.0, misfit: level.misfit }
            };
            extrapolate(&self.levels.iter().map(sample).collect::<Vec<_>>(), !self.plan.erlang.is_empty())
        };
        (0..self.question.bounds.len()).map(at_bound).collect()
    }
}

/// The estimate at another value, with the same relative width.
fn moved(estimate: Estimate, value: f64) -> Estimate {
    let factor = if estimate.probability.0 > 0.0 { value / estimate.probability.0 } else { 1.0 };
    let (lower, upper) = ((estimate.lower.0 * factor).min(value), (estimate.upper.0 * factor).clamp(value, 1.0));
    Estimate { probability: Probability(value), lower: Probability(lower), upper: Probability(upper), ..estimate }
}
