//! Tests against closed forms, numerical convolution, and two naive twins on random chains.

mod chains;
mod curves;
mod digital;
mod examples;
mod fitting;
mod naive;
mod random;

use saftool_frontend::{Budget, Result};

use super::{Phases, solve};
use crate::{Estimate, Imc, Objective, Question, Scheduler, Solution};

const AUTOMATIC: Phases = Phases::Automatic { error: 1e-3 };

fn question(bounds: &[f64], objective: Objective) -> Question {
    Question { bounds: bounds.to_vec(), objective, scheduler: Scheduler::Timed, precision: 1e-7 }
}

fn pmax(imc: &Imc, bounds: &[f64], phases: Phases) -> Result<Solution> {
    solve(imc.clone(), &question(bounds, Objective::Max), &phases, &Budget::default())
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "found {found:e}, expected {expected:e}");
}

/// Asserts that an approximate answer is within its own estimate, and that within `tolerance`.
#[track_caller]
fn assert_honest(estimate: &Estimate, expected: f64, tolerance: f64) {
    let error = estimate.approximation_error.unwrap();
    assert!((estimate.probability.0 - expected).abs() <= error + 1e-6 * expected, "{estimate:?}, not {expected:e}");
    assert!(error <= tolerance * expected, "{estimate:?} is too vague for {expected:e}");
}
