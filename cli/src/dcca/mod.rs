//! Minimal critical sets and sequences, their probability, and the importance of each failure mode.
//!
//! ```
//! use saftool::{Context, LoadOptions, Model, dcca};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &LoadOptions::default())?;
//! let found = dcca::critical_sets(&context, &model, &dcca::Options::default())?;
//! assert_eq!(found.smallest_order(), Some(1));
//! # Ok::<(), saftool::Error>(())
//! ```

mod results;

pub use results::{CriticalSets, Figures, Importance, Step};
use saftool_bdd::dcca::{self, Findings, Request};
use saftool_frontend::failure_modes::{FailureMode, failure_modes};
use saftool_frontend::{self as frontend, Budget, Diagnostic};

use crate::{Context, Model, Result};

/// What [`critical_sets`] computes. The failure modes are chosen when the model is loaded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Larger sets and longer sequences are not searched for.
    pub max_order: Option<usize>,
    /// Counts the sets without listing them.
    pub count: bool,
    /// The most sets, and the most sequences, to list. The default is 10,000.
    pub limit: usize,
    /// Mission times; for SAML without [`dt`](crate::LoadOptions::dt), numbers of steps. With any,
    /// the sets are listed by their probability at the first.
    pub bounds: Vec<f64>,
    /// Gives each listed set a shortest run.
    pub traces: bool,
    /// Lists the minimal sequences too.
    pub sequences: bool,
    /// Computes importance measures at each bound.
    pub importance: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            max_order: None,
            count: false,
            limit: 10_000,
            bounds: Vec::new(),
            traces: false,
            sequences: false,
            importance: false,
        }
    }
}

/// Finds the smallest sets of failure modes that can cause the hazard.
pub fn critical_sets(context: &Context, model: &Model, options: &Options) -> Result<CriticalSets> {
    model.analyse(context, |budget| analyse(context, model, options, budget))
}

/// [`critical_sets`] for a caller that is already on the pool.
pub(crate) fn analyse(
    context: &Context,
    model: &Model,
    options: &Options,
    budget: &Budget,
) -> frontend::Result<CriticalSets> {
    let (modes, findings) = find(context, model, options, budget)?;
    Ok(CriticalSets::new(model.flat()?, model.hazard()?, &modes, options, findings))
}

/// The failure modes, and the findings that refer to them by position. Call it on the pool.
pub(crate) fn find(
    context: &Context,
    model: &Model,
    options: &Options,
    budget: &Budget,
) -> frontend::Result<(Vec<FailureMode>, Findings)> {
    if options.importance && options.bounds.is_empty() {
        return Err(Diagnostic::error("importance needs a mission time").hint("give it with `--bound`").into());
    }
    let (flat, hazard) = (model.flat()?, model.hazard()?);
    let modes = failure_modes(flat, &model.options.selection())?;
    let request = Request {
        max_order: options.max_order,
        limit: if options.count { 0 } else { options.limit },
        bounds: if options.bounds.is_empty() { Vec::new() } else { model.horizons(&options.bounds)? },
        traces: options.traces,
        sequences: options.sequences.then_some(options.limit),
        importance: options.importance,
    };
    let mut findings = dcca::critical_sets(flat, hazard, &modes, &request, budget)?;
    context.warn(&flat.sources, std::mem::take(&mut findings.warnings))?;
    Ok((modes, findings))
}
