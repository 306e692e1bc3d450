//! The discrete-time Markov decision process of a synchronous model.

use saftool_frontend::model::Probability;

use crate::{Rows, StateId};

/// An explicit Markov decision process with one hazard.
#[derive(Clone, Debug, PartialEq)]
pub struct Mdp {
    /// Where runs start.
    pub initial: StateId,
    /// For each state, whether the hazard holds. Such a state has no actions; any other has some.
    pub hazard: Vec<bool>,
    /// State `s` has the actions `actions[s]..actions[s + 1]`.
    pub actions: Vec<usize>,
    /// One row for each action, which sums to 1 up to rounding.
    pub distributions: Rows<Probability>,
}
