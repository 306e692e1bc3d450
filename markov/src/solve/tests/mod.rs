//! The solvers against closed forms, and against naive twins on seeded random models.

mod closed_forms;
mod kernels;
pub mod models;
mod naive;
mod properties;

use saftool_frontend::Budget;

use super::ctmdp::{Clock, Ctmdp, Slot, uniformize};
use super::graph::Graph;
use super::solve;
use crate::{Estimate, Imc, Objective, Question, Scheduler, StateId};

const BOTH: [Objective; 2] = [Objective::Max, Objective::Min];

pub fn prepared(imc: &Imc, objective: Objective) -> (Ctmdp, Slot) {
    let (graph, budget) = (Graph::new(imc.clone(), &Budget::default()).unwrap(), Budget::default());
    let decided = |state: StateId| graph.imc.hazard[state.index()].then_some(Slot::GOAL);
    let (model, slots) = uniformize(&graph, decided, objective, Clock::Continuous, &budget).unwrap();
    (model, slots[0])
}

pub fn question(objective: Objective, bounds: &[f64]) -> Question {
    Question { bounds: bounds.to_vec(), objective, scheduler: Scheduler::Timed, precision: 1e-6 }
}

#[track_caller]
fn estimates(imc: &Imc, question: &Question) -> Vec<Estimate> {
    solve(imc.clone(), question, &Budget::default()).unwrap_or_else(|error| panic!("{error}\n{imc:?}")).estimates
}

/// `expected` is known to the relative error `doubt`.
#[track_caller]
fn assert_encloses(estimate: &Estimate, expected: f64, doubt: f64, context: impl std::fmt::Debug) {
    let (lower, probability, upper) = (estimate.lower.0, estimate.probability.0, estimate.upper.0);
    let encloses = lower <= expected * (1.0 + doubt) && expected * (1.0 - doubt) <= upper;
    assert!(encloses, "{expected:e} is not in {lower:e}..{upper:e}: {context:?}");
    assert!(lower <= probability && probability <= upper && upper - lower <= 1e-6 * upper, "{estimate:?}: {context:?}");
}
