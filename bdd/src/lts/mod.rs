//! Plain labelled transition systems, minimised by divergence-blind branching bisimulation.

use saftool_markov::{LabelId, StateId};

/// An explicit labelled transition system.
#[derive(Clone, Debug, PartialEq)]
pub struct Lts {
    /// Where runs start.
    pub initial: StateId,
    /// The number of states.
    pub states: usize,
    /// The names of the visible actions.
    pub actions: Vec<String>,
    /// Source, action and target; `None` is the internal action.
    pub edges: Vec<(StateId, Option<LabelId>, StateId)>,
}
