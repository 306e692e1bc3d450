//! Deductive cause-consequence analysis: minimal critical sets, sequences and importance.

mod findings;

pub use findings::{CriticalSet, Figures, Findings, Importance, Request, Sequences, Step};
use saftool_frontend::failure_modes::FailureMode;
use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, Diagnostic, Result};

/// Finds the minimal sets of `modes` that can cause the hazard.
pub fn critical_sets(_: &Model, _: &Hazard, _: &[FailureMode], _: &Request, _: &Budget) -> Result<Findings> {
    Err(Diagnostic::error("the analysis is not built yet").into())
}
