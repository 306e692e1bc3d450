//! The quotient of a model for its hazard.

use std::path::PathBuf;

use saftool_bdd::{self as bdd, Reduction, Refinement};
use saftool_frontend::failure_modes::{FailureMode, failure_modes};
use saftool_frontend::model::{self as flat, EventId, Hazard};
use saftool_frontend::{self as frontend, Budget, Diagnostic};
use serde::{Deserialize, Serialize};

use crate::model::Content;
use crate::stored::{self, Chain, Minimised};
use crate::{Context, Model, Result, Stage};

/// What [`minimize`] keeps, and where it writes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MinimizeOptions {
    /// Keeps every failure mode as a label, so that its delay can be chosen later.
    pub keep_labels: bool,
    /// A file for the quotient. The extension names the format.
    pub output: Option<PathBuf>,
    /// Writes decision diagrams in place of lists of edges.
    pub symbolic: bool,
}

/// The answer of [`minimize`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quotient {
    /// The hazard's name or expression. A plain transition system has none.
    pub hazard: Option<String>,
    /// The states that the blocks stand for, in decimal.
    pub states: String,
    /// The states of the quotient.
    pub blocks: usize,
    /// Its edges.
    pub transitions: usize,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// Merges the states that the hazard cannot tell apart.
///
/// ```
/// # let context = saftool::Context::new(&Default::default())?;
/// let model = saftool::Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// assert!(saftool::minimize(&context, &model, &Default::default())?.blocks < 28);
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn minimize(context: &Context, model: &Model, options: &MinimizeOptions) -> Result<Quotient> {
    model.analyse(context, |budget| {
        let minimised = match &model.content {
            Content::Stored(stored) => stored.minimize(budget)?,
            Content::Flat { .. } => {
                let keep_labels = if options.keep_labels { failure_events(model)? } else { Vec::new() };
                let reduction = Reduction { refinement: Refinement::Complete, keep_labels, ..Reduction::default() };
                reduce(context, model.flat()?, model.hazard()?, &reduction, budget)?
            }
        };
        if let Some(path) = &options.output {
            stored::write(context, model, &minimised, path, options.symbolic, budget)?;
        }
        let (blocks, transitions) = match &minimised.chain {
            Chain::Interactive(imc) => (imc.states(), imc.transitions()),
            Chain::Synchronous(mdp) => (mdp.hazard.len(), mdp.distributions.edges()),
            Chain::Plain(lts) => (lts.states, lts.edges.len()),
        };
        let Minimised { hazard, states, stages, .. } = minimised;
        Ok(Quotient { hazard, states: states.to_string(), blocks, transitions, stages: Stage::list(stages) })
    })
}

/// The events that `--keep-labels` keeps.
pub(crate) fn failure_events(model: &Model) -> frontend::Result<Vec<EventId>> {
    if model.is_synchronous() {
        return Err(Diagnostic::error("a SAML model has no events to keep as labels")
            .hint("leave out `--keep-labels`")
            .into());
    }
    Ok(failure_modes(model.flat()?, &model.options.selection())?.iter().filter_map(FailureMode::event).collect())
}

/// Runs the symbolic stages that suit the model's dynamics. Call it on the pool.
pub(crate) fn reduce(
    context: &Context,
    model: &flat::Model,
    hazard: &Hazard,
    reduction: &Reduction,
    budget: &Budget,
) -> frontend::Result<Minimised> {
    let (chain, states, stages) = if model.is_synchronous() {
        let quotient = bdd::synchronous::quotient(model, hazard, reduction, budget)?;
        context.warn(&model.sources, quotient.warnings)?;
        (Chain::Synchronous(quotient.mdp), quotient.states, quotient.stages)
    } else {
        let quotient = bdd::quotient(model, hazard, reduction, budget)?;
        (Chain::Interactive(Box::new(quotient.imc)), quotient.states, quotient.stages)
    };
    Ok(Minimised { chain, hazard: Some(hazard.name.clone()), states, stages })
}
