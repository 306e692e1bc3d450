//! Time-bounded reachability, with lower and upper bounds.
//!
//! The graph decides where the probability is exactly 0 or 1, and the rest becomes a uniform CTMDP.
//! Each method then narrows an interval for each bound, and covers its own truncation and rounding.
//! An interval that ends up wider than the precision is a refusal.

mod chebyshev;
mod ctmdp;
mod dense;
mod extrapolate;
mod geometric;
mod graph;
mod increments;
mod interval;
mod limit;
mod march;
mod meter;
mod poisson;
mod problem;
mod span;
mod steps;
#[cfg(test)]
mod tests;
mod timed;
mod transient;
mod wide;

use saftool_frontend::model::Rate;
use saftool_frontend::{Budget, Diagnostic, Result};

use self::ctmdp::Clock;
pub use self::interval::conclude;
pub use self::march::Enclosure;
pub use self::problem::Kernel;
use self::problem::Problem;
pub use self::transient::{Tolerance, Transient};
use crate::{Imc, Mdp, Question, Scheduler, Solution, StateId};

/// The probability of reaching the hazard of a closed chain within each bound, which is a time.
pub fn solve(imc: Imc, question: &Question, budget: &Budget) -> Result<Solution> {
    if imc.steps.edges() > 0 {
        return Err(Diagnostic::error("the chain still has delays that are not exponential").into());
    }
    let clock = if question.scheduler == Scheduler::TimeAbstract { Clock::Counted } else { Clock::Continuous };
    Problem::new(imc, question.objective, clock, budget)?.answer(question, budget)
}

/// The probability of reaching the hazard within each bound, which is a number of steps.
pub fn solve_steps(mdp: &Mdp, question: &Question, budget: &Budget) -> Result<Solution> {
    budget.reserve(12 * mdp.distributions.edges() as u64 + 32 * mdp.hazard.len() as u64)?;
    Problem::new(as_chain(mdp), question.objective, Clock::Discrete, budget)?.answer(question, budget)
}

/// A state with several actions becomes a choice among new states, one for each action.
fn as_chain(mdp: &Mdp) -> Imc {
    let mut imc = Imc::new(mdp.initial, mdp.hazard.clone());
    let mut sources = Vec::new();
    for (state, actions) in mdp.actions.windows(2).enumerate() {
        for action in actions[0]..actions[1] {
            if actions[1] - actions[0] == 1 {
                sources.push((state, action));
            } else {
                imc.choices.push(StateId::new(state), StateId::new(imc.states()), ());
                sources.push((imc.states(), action));
                imc.hazard.push(false);
            }
        }
    }
    sources.sort_unstable();
    for (source, action) in sources {
        for (target, probability) in mdp.distributions.row(StateId::new(action)).filter(|(_, p)| p.0 > 0.0) {
            imc.rates.push(StateId::new(source), target, Rate(probability.0));
        }
    }
    imc
}
