//! From a chain with labels to an answer.

mod distribution;
mod phase_type;

pub use distribution::{cdf, fixed_length, quantile, survival};
pub use phase_type::{Phase, PhaseType};
use saftool_frontend::model::Delay;
use saftool_frontend::{Budget, Diagnostic, Result, Stage};

use crate::{Imc, Question, Solution};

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

/// The phase-type distribution with at most `phases` phases that stands in for a delay.
pub fn fit(delay: &Delay, phases: usize, _mission: Mission, _budget: &Budget) -> Result<PhaseType> {
    match *delay {
        Delay::Dirac(length) => Ok(PhaseType::erlang(length, phases)),
        _ => Err(Diagnostic::error("fitting is not built yet").into()),
    }
}

/// Closes a chain by replacing the delay of each label with one of `phases` phases.
pub fn weave(imc: Imc, _phases: usize, _mission: Mission, _order: Weaving, _budget: &Budget) -> Result<Woven> {
    if imc.labels.is_empty() {
        return Ok(Woven { imc, approximate: false, stages: Vec::new() });
    }
    Err(Diagnostic::error("weaving is not built yet").into())
}

/// Answers a question about any timed chain.
pub fn solve(imc: Imc, question: &Question, _phases: &Phases, budget: &Budget) -> Result<Solution> {
    let woven = weave(imc, 1, Mission::covering(&question.bounds), Weaving::Compositional, budget)?;
    Err(Diagnostic::error(format!("no solver for {} states", woven.imc.states())).into())
}
