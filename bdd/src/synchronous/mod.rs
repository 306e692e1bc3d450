//! The symbolic stages for models whose modules step together.
//!
//! Each module is encoded on its own, and no stage builds their product.

mod errors;
mod extract;
mod image;
mod matrix;
mod module;
mod partition;
mod refine;
mod signature;
mod spread;
mod steps;
#[cfg(test)]
mod tests;
mod weight;
mod weighted;

use saftool_frontend::cone::cone;
use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, Diagnostic, Result, Stage};
use saftool_markov::Mdp;
pub use steps::{Steps, with_steps};

use self::matrix::Matrix;
use self::refine::refine;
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
pub fn explore(model: &Model, budget: &Budget) -> Result<Exploration> {
    with_steps(model, None, None, budget, |steps, stage| {
        Ok(Exploration {
            states: steps.diagrams.count(&steps.reachable),
            values: model.variable_ids().map(|variable| steps.encoder.layout.field(variable).values.clone()).collect(),
            warnings: steps.overlaps()?,
            stages: vec![stage],
        })
    })
}

/// Reduces a model to the decision process that decides its hazard.
pub fn quotient(model: &Model, hazard: &Hazard, reduction: &Reduction, budget: &Budget) -> Result<Quotient> {
    let cut = (!reduction.skip_cone).then(|| cone(model, &hazard.expr));
    let model = cut.as_ref().unwrap_or(model);
    with_steps(model, Some(hazard), None, budget, |steps, reach| {
        let (warnings, states) = (steps.overlaps()?, steps.diagrams.count(&steps.reachable));

        let timer = budget.begin("bisimulation");
        let matrix = Matrix::new(steps)?;
        let (partition, signatures) = refine(steps, &matrix, reduction.refinement)?;
        let blocks = partition.blocks as usize;
        let bisimulation = Stage { states: Some(states.to_string()), blocks: Some(blocks), ..timer.finish() };

        let timer = budget.begin("extract");
        let initial = steps.encoder.layout.initial(model);
        let mdp = extract::extract(&matrix, &partition, signatures.as_ref(), &initial, budget)?;
        let extraction = Stage { states: Some(blocks.to_string()), ..timer.finish() };
        Ok(Quotient { mdp, states, warnings, stages: vec![reach, bisimulation, extraction] })
    })
}
