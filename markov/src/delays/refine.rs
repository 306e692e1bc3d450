//! Solves with more and more phases, to choose their number or to estimate the error of a given one.

use std::time::{Duration, Instant};

use saftool_frontend::model::Probability;
use saftool_frontend::{Budget, ErrorKind, Result};

use super::extrapolate::{Sample, extrapolate};
use super::fit::MAX_FITTED_PHASES;
use super::labels::live;
use super::weave::{Fabric, Fits, Plan};
use super::{Weaving, schedule};
use crate::{Estimate, Question, Solution};

/// The numbers of phases that are tried. Each is about √2 times the one before.
const LADDER: [usize; 22] =
    [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
/// Fewer levels than this can agree by chance.
const FEWEST_LEVELS: usize = 4;
/// Without a time limit, no level is begun that is expected to cost more than this.
const DEAREST: Cost = Cost { states: 3e6, work: 3e10, seconds: f64::INFINITY };
/// Erlang levels as cheap as this are climbed up to [`SAFE_PHASES`], even if the goal seems met.
const CHEAP: Cost = Cost { states: 2e4, work: 2e7, seconds: f64::INFINITY };
/// Below this many phases an Erlang delay is too blurred to show what happens near a fixed time.
const SAFE_PHASES: usize = 32;
/// A fit grows by only one phase a level once its misfit is below this share of the error aimed for.
const FIT_SHARE: f64 = 0.1;

/// What a level takes.
#[derive(Clone, Copy)]
struct Cost {
    /// The states of the largest weave.
    states: f64,
    /// The edges, times the jumps that the uniform chain makes in the mission.
    work: f64,
    seconds: f64,
}

impl Cost {
    fn is_within(self, limit: Cost) -> bool {
        self.states <= limit.states && self.work <= limit.work && self.seconds <= limit.seconds
    }
}

/// The solution for one number of phases.
struct Level {
    phases: usize,
    solution: Solution,
    /// The sum over the fits.
    misfit: f64,
    cost: Cost,
}

/// The levels of one plan, from the fewest phases up.
pub struct Ladder<'a> {
    plan: &'a Plan,
    question: &'a Question,
    budget: &'a Budget,
    levels: Vec<Level>,
    fits: Fits,
}

impl<'a> Ladder<'a> {
    pub fn new(plan: &'a Plan, question: &'a Question, budget: &'a Budget) -> Self {
        Ladder { plan, question, budget, levels: Vec::new(), fits: Vec::new() }
    }

    /// Refines until the estimated relative error is below `goal` or the budget is spent. `None` if
    /// the schedule cannot take the plan's dated labels.
    pub fn automatic(mut self, goal: f64) -> Result<Option<Solution>> {
        let fitted = self.plan.groups.iter().flatten().filter(|&&label| !self.plan.erlang.contains(label)).count();
        let enough = FIT_SHARE * goal / fitted.max(1) as f64;
        let most = if self.plan.erlang.is_empty() { MAX_FITTED_PHASES } else { usize::MAX };
        for phases in LADDER.into_iter().take_while(|&phases| phases <= most) {
            if self.is_finished(phases, goal) {
                break;
            }
            match self.climb(phases, enough) {
                Ok(true) => {}
                Ok(false) if self.levels.len() < 2 => return Ok(None),
                Err(error) if self.levels.len() < 2 || error.kind != ErrorKind::Limit => return Err(error),
                _ => break,
            }
        }
        let best = self.best();
        let extrapolated = !self.plan.erlang.is_empty();
        Ok(self.levels.pop().map(|level| {
            let mut solution = level.finish(if extrapolated { ", extrapolated" } else { "" });
            solution.estimates.iter_mut().zip(best).for_each(|(estimate, (value, error))| {
                *estimate = Estimate { approximation_error: Some(error), ..moved(*estimate, value) };
            });
            solution
        }))
    }

    /// Solves with `phases` phases, and with fewer or more to estimate the error, unless `truth`
    /// has better answers to compare with.
    pub fn fixed(mut self, phases: usize, truth: Option<Solution>) -> Result<Option<Solution>> {
        let mut counts = match (&truth, phases) {
            (Some(_), _) => vec![phases],
            (None, 1) => vec![1, 2],
            (None, _) => vec![phases.div_ceil(4), phases * 2 / 5, phases * 3 / 5, phases],
        };
        counts.retain(|&count| count > 0);
        counts.sort_unstable();
        counts.dedup();
        for count in counts {
            match self.climb(count, 0.0) {
                Err(error) if count <= phases || error.kind != ErrorKind::Limit => return Err(error),
                _ => {}
            }
        }
        let known = |estimate: &Estimate| (estimate.probability.0, estimate.approximation_error.unwrap_or(0.0));
        let best = truth.map_or_else(|| self.best(), |truth| truth.estimates.iter().map(known).collect());
        Ok(self.levels.into_iter().find(|level| level.phases == phases).map(|level| {
            let mut solution = level.finish("");
            for (estimate, (value, error)) in solution.estimates.iter_mut().zip(best) {
                estimate.approximation_error = Some(((estimate.probability.0 - value).abs() + error).min(1.0));
            }
            solution
        }))
    }

    /// Adds a level, and tells whether the schedule could take it.
    fn climb(&mut self, phases: usize, enough: f64) -> Result<bool> {
        let (plan, started) = (self.plan, Instant::now());
        let fits = plan.fit(phases, &self.fits, enough, self.budget)?;
        let misfit: f64 = fits.iter().map(|(_, fit)| fit.misfit).sum();
        // A fit that is no better gives much the same answer, which would pass for convergence.
        let stalls = |level: &Level| misfit > 0.95 * level.misfit && (enough..1.0).contains(&level.misfit);
        if enough > 0.0 && plan.erlang.is_empty() && self.levels.last().is_some_and(stalls) {
            return Ok(true);
        }
        let Fabric { imc, mut stages } = plan.weave(&fits, Weaving::Compositional, self.budget)?;
        let states = stages.iter().filter_map(|stage| stage.states.as_ref()?.parse().ok()).fold(1.0, f64::max);
        let exit_rate = |state| imc.rates.row(state).map(|(_, rate)| rate.0).sum::<f64>();
        let horizon = self.question.bounds.iter().copied().fold(0.0, f64::max);
        let work = imc.transitions() as f64 * horizon * imc.state_ids().map(exit_rate).fold(0.0, f64::max);
        let solved = if live(&imc).is_empty() {
            Some(crate::solve::solve(Fabric::closed(imc), self.question, self.budget)?)
        } else {
            schedule::solve(&imc, self.question, self.budget)?
        };
        let Some(mut solution) = solved else { return Ok(false) };
        stages.append(&mut solution.stages);
        solution.stages = stages;
        let cost = Cost { states, work, seconds: started.elapsed().as_secs_f64() };
        self.levels.push(Level { phases, solution, misfit, cost });
        self.fits = fits;
        Ok(true)
    }

    /// Whether to stop short of the level with `phases` phases.
    fn is_finished(&self, phases: usize, goal: f64) -> bool {
        let [.., _, before, last] = &self.levels[..] else { return false };
        // The cost is taken to grow with the same power of the phases as it last did.
        let power = (phases as f64 / last.phases as f64).ln() / (last.phases as f64 / before.phases as f64).ln();
        let growth = |now: f64, then: f64| (now / then).max(1.0).powf(power);
        let (Cost { states, work, seconds }, earlier) = (last.cost, before.cost);
        let (by_states, by_work) = (growth(states, earlier.states), growth(work, earlier.work));
        let next = Cost { states: states * by_states, work: work * by_work, seconds: seconds * by_states.max(by_work) };
        let by_time =
            |left: Duration| Cost { states: f64::INFINITY, work: f64::INFINITY, seconds: 0.7 * left.as_secs_f64() };
        let met = self.levels.len() >= FEWEST_LEVELS && self.best().iter().all(|&(value, error)| error <= goal * value);
        let worth_a_check = !self.plan.erlang.is_empty() && phases <= SAFE_PHASES && next.is_within(CHEAP);
        met && !worth_a_check || !next.is_within(self.budget.time_left().map_or(DEAREST, by_time))
    }

    /// For each bound, the best figure and its estimated error.
    fn best(&self) -> Vec<(f64, f64)> {
        let erlang = !self.plan.erlang.is_empty();
        let at_bound = |bound: usize| {
            let sample = |level: &Level| {
                let Estimate { probability, lower, upper, .. } = level.solution.estimates[bound];
                Sample { phases: level.phases, value: probability.0, noise: upper.0 - lower.0, misfit: level.misfit }
            };
            extrapolate(&self.levels.iter().map(sample).collect::<Vec<_>>(), erlang)
        };
        (0..self.question.bounds.len()).map(at_bound).collect()
    }
}

impl Level {
    fn finish(self, remark: &str) -> Solution {
        let (phases, inner) = (self.phases, &self.solution.method);
        let noun = if phases == 1 { "phase" } else { "phases" };
        Solution {
            method: format!("phase-type delays ({phases} {noun}{remark}), {inner}"),
            approximate: true,
            ..self.solution
        }
    }
}

/// The estimate at another value, with the same relative width.
fn moved(estimate: Estimate, value: f64) -> Estimate {
    let factor = if estimate.probability.0 > 0.0 { value / estimate.probability.0 } else { 1.0 };
    let (lower, upper) = ((estimate.lower.0 * factor).min(value), (estimate.upper.0 * factor).clamp(value, 1.0));
    Estimate { probability: Probability(value), lower: Probability(lower), upper: Probability(upper), ..estimate }
}
