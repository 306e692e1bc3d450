//! The record of what an analysis did.

use serde::{Deserialize, Serialize};

/// What one stage of an analysis did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// A short name, such as `reach`.
    pub name: String,
    /// The state variables that it worked on.
    pub variables: Option<usize>,
    /// The states that it built or started from, in decimal.
    pub states: Option<String>,
    /// The blocks that a minimisation left of them.
    pub blocks: Option<usize>,
    /// Wall-clock time.
    pub seconds: f64,
}

impl Stage {
    /// The public form of the stages that ran.
    pub(crate) fn list(stages: impl IntoIterator<Item = saftool_frontend::Stage>) -> Vec<Stage> {
        let public = |saftool_frontend::Stage { name, variables, states, blocks, seconds }| Stage {
            name,
            variables,
            states,
            blocks,
            seconds,
        };
        stages.into_iter().map(public).collect()
    }
}
