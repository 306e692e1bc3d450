//! From a chain with labels to an answer: exactly where the delays allow it, and else with phases.
//!
//! 1. Instantaneous, `constant` and exponential labels are woven in. That is exact.
//! 2. Fixed delays that fall on dates are left to the exact `schedule` method.
//! 3. All other delays are fitted and woven in, with more phases until the answer settles.

mod compose;
mod dates;
mod distribution;
mod elapse;
mod extrapolate;
mod fit;
mod foresight;
mod jumps;
mod labels;
mod level;
mod minimize;
mod order;
mod phase_type;
mod refine;
mod schedule;
mod sharing;
mod spells;
#[cfg(test)]
mod tests;
mod ties;
mod twins;
mod weave;

use saftool_frontend::model::Delay;
use saftool_frontend::{Budget, Diagnostic, Result, Stage};

use crate::{Imc, LabelId, Question, Solution};
pub use distribution::{cdf, fixed_length, jump_times, quantile, survival};
pub use fit::fit;
use labels::{Kind, LabelSet, fixed_labels, live};
use level::Cost;
pub use minimize::minimize;
pub use phase_type::{Phase, PhaseType};
use refine::{CHEAP, DEAREST, Ladder};
use schedule::Anchored;
use weave::{Fabric, Plan};

/// The error that is aimed for in a run whose only use is to show the error of another.
const REFERENCE_ERROR: f64 = 1e-3;
/// Such a run gives phases to no chain with more states than this.
const REFERENCE_STATES: usize = 1000;

/// How many phases stand in for a delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phases {
    /// This many, even where an exact method applies.
    Fixed(usize),
    /// An exact method if one applies, and otherwise as many as it takes.
    Automatic {
        /// The relative error to aim for.
        error: f64,
    },
}

/// The times over which a fit must be good.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mission {
    /// The least positive bound.
    pub first: f64,
    /// The greatest bound; infinite to fit the whole distribution.
    pub last: f64,
}

impl Mission {
    /// The mission that covers these bounds. With no positive one, it has no end.
    pub fn covering(bounds: &[f64]) -> Mission {
        let positive = || bounds.iter().copied().filter(|&bound| bound > 0.0);
        let or_endless = |bound: Option<f64>| bound.unwrap_or(f64::INFINITY);
        Mission { first: or_endless(positive().reduce(f64::min)), last: or_endless(positive().reduce(f64::max)) }
    }
}

/// In which order delays are woven in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Weaving {
    /// One at a time, minimising after each.
    #[default]
    Compositional,
    /// All of them before the only minimisation.
    Monolithic,
}

/// A chain whose delays have been woven in.
#[derive(Clone, Debug)]
pub struct Woven {
    /// The closed chain.
    pub imc: Imc,
    /// Whether some delay was replaced by another distribution.
    pub approximate: bool,
    /// One for each weave, with the states before and the blocks after minimisation.
    pub stages: Vec<Stage>,
}

/// Whether a delay is a phase-type distribution as it stands, so that [`fit`] is exact.
pub fn is_markovian(delay: &Delay) -> bool {
    Kind::of(delay) == Kind::Markovian
}

/// Closes a timed chain by replacing the delay of each label with one of `phases` phases.
pub fn weave(imc: Imc, phases: usize, mission: Mission, weaving: Weaving, budget: &Budget) -> Result<Woven> {
    let Fabric { imc, mut stages } = Fabric::markovian(imc, weaving, budget)?;
    ties::check_jumps(&imc, mission.last, budget)?;
    let plan = Plan::new(undated(imc), mission, budget)?;
    let mut woven = plan.weave(&plan.fit([phases; 2], &Vec::new(), 0.0, budget)?, weaving, budget)?;
    stages.append(&mut woven.stages);
    Ok(Woven { imc: Fabric::closed(woven.imc), approximate: !plan.groups.is_empty(), stages })
}

/// The groups of fixed labels that [`weave`] takes together. Within a group, labels of one length
/// share a clock whenever they start in the same instant. Refuses where [`weave`] does.
pub fn shared_clocks(imc: &Imc, mission: Mission, budget: &Budget) -> Result<Vec<Vec<LabelId>>> {
    let Fabric { imc, .. } = Fabric::markovian(imc.clone(), Weaving::Compositional, budget)?;
    ties::check_jumps(&imc, mission.last, budget)?;
    let plan = Plan::new(undated(imc), mission, budget)?;
    Ok(plan.groups.into_iter().filter(|group| group.len() > 1).collect())
}

/// Answers a question about any timed chain.
pub fn solve(imc: Imc, question: &Question, phases: &Phases, budget: &Budget) -> Result<Solution> {
    let Fabric { imc, mut stages } = Fabric::markovian(imc, Weaving::Compositional, budget)?;
    ties::check_jumps(&imc, question.horizon(), budget)?;
    let mut solution = match *phases {
        _ if live(&imc).is_empty() => crate::solve::solve(Fabric::closed(imc), question, budget)?,
        Phases::Fixed(phases) => with_phases(imc, question, phases, budget)?,
        Phases::Automatic { error } => automatic(imc, question, error, budget)?,
    };
    stages.append(&mut solution.stages);
    Ok(Solution { stages, ..solution })
}

fn automatic(imc: Imc, question: &Question, goal: f64, budget: &Budget) -> Result<Solution> {
    // Extrapolation magnifies the solver's error.
    let finer = Question { precision: question.precision.min((goal * 1e-3).max(1e-10)), ..question.clone() };
    let anchored = anchored(&imc, budget)?;
    let has_dates = anchored.is_some();
    if let Some(anchored) = anchored {
        let question = if anchored.is_exact() { question } else { &finer };
        if let Some(solution) = keeping_dates(anchored, question, goal, DEAREST, budget)? {
            return Ok(solution);
        }
    }
    let mut plan = Plan::new(undated(imc), Mission::covering(&question.bounds), budget)?;
    plan.blurs_dates |= has_dates;
    Ladder::new(&plan, &finer, budget).automatic(goal, DEAREST)?.ok_or_else(unsolved)
}

/// Solves by the schedule, with phases for the labels that are not dated.
fn keeping_dates(
    anchored: Anchored,
    question: &Question,
    goal: f64,
    limit: Cost,
    budget: &Budget,
) -> Result<Option<Solution>> {
    if anchored.is_exact() {
        return schedule::solve(&anchored.imc, question, budget);
    }
    let plan = Plan::new(anchored, Mission::covering(&question.bounds), budget)?;
    Ladder::new(&plan, question, budget).automatic(goal, limit)
}

fn with_phases(imc: Imc, question: &Question, phases: usize, budget: &Budget) -> Result<Solution> {
    let mut plan = Plan::new(undated(imc), Mission::covering(&question.bounds), budget)?;
    let anchored = anchored(plan.imc(), budget)?;
    plan.blurs_dates |= anchored.is_some();
    // Erlang delays blur dates, and the blur hardly changes with their number of phases. Only a
    // run that keeps the dates shows what that costs. Should it fail, the answer still stands.
    let reference = || {
        let anchored = anchored.filter(|chain| chain.is_exact() || chain.imc.states() <= REFERENCE_STATES)?;
        let rough = Question { precision: 1e-2 * REFERENCE_ERROR, ..question.clone() };
        keeping_dates(anchored, &rough, REFERENCE_ERROR, CHEAP, budget).ok().flatten()
    };
    Ladder::new(&plan, question, budget).fixed(phases, reference)?.ok_or_else(unsolved)
}

/// The minimised chain with its dated labels set apart, if it has any.
fn anchored(imc: &Imc, budget: &Budget) -> Result<Option<Anchored>> {
    if fixed_labels(imc).is_empty() {
        return Ok(None);
    }
    budget.begin("schedule");
    let anchored = schedule::anchor(imc, budget)?;
    if anchored.dated.is_empty() {
        return Ok(None);
    }
    Ok(Some(Anchored { imc: minimize(&anchored.imc, budget)?, ..anchored }))
}

fn undated(imc: Imc) -> Anchored {
    Anchored { imc, dated: LabelSet::default(), twins: Default::default() }
}

fn unsolved() -> saftool_frontend::Error {
    Diagnostic::error("a label was left after weaving").into()
}
