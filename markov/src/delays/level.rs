//! The solution for one number of phases, and what it cost.

use std::time::Instant;

use saftool_frontend::{Budget, Result, Stage};

use super::labels::live;
use super::weave::{Fabric, Fits, Plan};
use super::{Weaving, jumps, schedule};
use crate::{Imc, Question, Solution};

/// What a level takes.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The states of the largest weave.
    pub states: f64,
    /// The edges, times the jumps that the uniform chain makes in the mission.
    pub work: f64,
    pub seconds: f64,
}

impl Cost {
    /// A limit on size alone.
    pub const fn of_size(states: f64, work: f64) -> Cost {
        Cost { states, work, seconds: f64::INFINITY }
    }

    pub fn is_within(self, limit: Cost) -> bool {
        self.states <= limit.states && self.work <= limit.work && self.seconds <= limit.seconds
    }
}

/// One solved level.
pub struct Level {
    pub phases: usize,
    pub solution: Solution,
    /// The sum over the fits.
    pub misfit: f64,
    pub cost: Cost,
    /// The woven chain, if phases stand in for clocks that may end on a date.
    blurred: Option<Imc>,
}

impl Level {
    /// Weaves in the fits and solves. `None` if the schedule cannot take the dated labels.
    pub fn solve(
        plan: &Plan,
        phases: usize,
        fits: &Fits,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Level>> {
        let started = Instant::now();
        let Fabric { imc, mut stages } = plan.weave(fits, Weaving::Compositional, budget)?;
        let states = stages.iter().filter_map(|stage| stage.states.as_ref()?.parse().ok()).fold(1.0, f64::max);
        let exit_rate = |state| imc.rates.row(state).map(|(_, rate)| rate.0).sum::<f64>();
        let work = imc.transitions() as f64 * question.horizon() * imc.state_ids().map(exit_rate).fold(0.0, f64::max);
        let blurred = plan.blurs_dates.then(|| imc.clone());
        let Some(mut solution) = solve_woven(imc, question, budget)? else { return Ok(None) };
        stages.append(&mut solution.stages);
        let cost = Cost { states, work, seconds: started.elapsed().as_secs_f64() };
        Ok(Some(Level { phases, solution: Solution { stages, ..solution }, misfit: misfit(fits), cost, blurred }))
    }

    /// The cost with `phases` phases, if it grows with the same power of them as it did from `before`.
    pub fn predict(&self, before: &Level, phases: usize) -> Cost {
        let power = (phases as f64 / self.phases as f64).ln() / (self.phases as f64 / before.phases as f64).ln();
        let growth = |now: f64, then: f64| (now / then).max(1.0).powf(power);
        let Cost { states, work, seconds } = self.cost;
        let (by_states, by_work) = (growth(states, before.cost.states), growth(work, before.cost.work));
        Cost { states: states * by_states, work: work * by_work, seconds: seconds * by_states.max(by_work) }
    }

    /// For each bound, what the level may lose of a jump on it.
    pub fn losses(&mut self, plan: &Plan, question: &Question, budget: &Budget) -> Result<Vec<f64>> {
        let Some(imc) = self.blurred.take() else { return Ok(vec![0.0; question.bounds.len()]) };
        jumps::losses(plan.imc(), self.phases, question, |windows| solve_woven(imc, windows, budget))
    }

    /// The solution as the user sees it. `seconds` is the time of all levels, fits included.
    pub fn finish(self, remark: &str, caveat: &str, seconds: f64) -> Solution {
        let Level { phases, mut solution, cost, .. } = self;
        let noun = if phases == 1 { "phase" } else { "phases" };
        solution.method = format!("phase-type delays ({phases} {noun}{remark}), {}{caveat}", solution.method);
        let seconds = (seconds - cost.seconds).max(0.0);
        solution.stages.push(Stage { name: "fit and estimate".into(), seconds, ..Stage::default() });
        Solution { approximate: true, ..solution }
    }
}

/// The sum of the misfits.
pub fn misfit(fits: &Fits) -> f64 {
    fits.iter().map(|(_, fit)| fit.misfit).sum()
}

fn solve_woven(imc: Imc, question: &Question, budget: &Budget) -> Result<Option<Solution>> {
    if live(&imc).is_empty() {
        crate::solve::solve(Fabric::closed(imc), question, budget).map(Some)
    } else {
        schedule::solve(&imc, question, budget)
    }
}
