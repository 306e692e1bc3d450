//! The symbolic stages for models whose modules step together.

use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, Diagnostic, Result, Stage};
use saftool_markov::Mdp;

use crate::{Count, Exploration, Reduction};

/// A synchronous model reduced for one hazard.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// One state for each block.
    pub mdp: Mdp,
    /// The states that the blocks stand for.
    pub states: Count,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// Counts the reachable states of the whole model, and refuses if one of them has an error.
pub fn explore(_model: &Model, _budget: &Budget) -> Result<Exploration> {
    Err(Diagnostic::error("exploration is not built yet").into())
}

/// Reduces a model to the decision process that decides its hazard.
pub fn quotient(_model: &Model, _hazard: &Hazard, _reduction: &Reduction, _budget: &Budget) -> Result<Quotient> {
    Err(Diagnostic::error("reduction is not built yet").into())
}
