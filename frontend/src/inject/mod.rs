//! Failure injection: adds failure modes to a design, and gives events their delays.

use crate::model::Model;
use crate::{Budget, Diagnostic, Result};

/// What to add to a model.
#[derive(Clone, Debug, Default)]
pub struct Injection {
    /// Failures, each as `VARIABLE=VALUE~DELAY`.
    pub stuck_at: Vec<String>,
    /// TOML files of failure modes, each a name and a text.
    pub files: Vec<(String, String)>,
    /// Globs over events, each with a delay. They also reach injected events, and later ones win.
    pub delays: Vec<(String, String)>,
    /// The time that one step of a synchronous model takes.
    pub dt: Option<f64>,
}

/// Changes the model, and returns warnings. Call it before the hazard is read.
pub fn inject(_model: &mut Model, injection: &Injection, _budget: &Budget) -> Result<Vec<Diagnostic>> {
    if injection.stuck_at.is_empty() && injection.files.is_empty() && injection.delays.is_empty() {
        return Ok(Vec::new());
    }
    Err(Diagnostic::error("injection is not built yet").into())
}
