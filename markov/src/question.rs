//! What a solver is asked, and what it answers.

use saftool_frontend::Stage;
use saftool_frontend::model::Probability;

/// What the adversary wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The greatest probability of the hazard.
    Max,
    /// The least.
    Min,
}

/// What the adversary sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheduler {
    /// The clock.
    Timed,
    /// Only the number of steps in the uniform CTMDP.
    TimeAbstract,
}

/// A question about reaching the hazard in bounded time.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    /// Times, or whole numbers of steps: finite, not negative, in any order.
    pub bounds: Vec<f64>,
    /// Greatest or least.
    pub objective: Objective,
    /// What the adversary sees.
    pub scheduler: Scheduler,
    /// The answer must have `upper - lower <= precision * upper`.
    pub precision: f64,
}

impl Question {
    /// The greatest bound.
    pub(crate) fn horizon(&self) -> f64 {
        self.bounds.iter().copied().fold(0.0, f64::max)
    }
}

/// The probability at one bound. `lower` and `upper` enclose the true value of the model solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The best single figure.
    pub probability: Probability,
    /// At most the true value.
    pub lower: Probability,
    /// At least the true value.
    pub upper: Probability,
    /// If the model solved only approximates the user's: the estimated absolute error of that,
    /// which `lower` and `upper` do not cover.
    pub approximation_error: Option<f64>,
}

/// The answer to a [`Question`].
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// One for each bound, in the question's order.
    pub estimates: Vec<Estimate>,
    /// Whether some delay was replaced by a phase-type distribution.
    pub approximate: bool,
    /// What ran, in a few words.
    pub method: String,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}
