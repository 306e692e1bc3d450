//! Quotients as XML files, with their edges listed or as decision diagrams.
//!
//! Both encodings hold a list of edges. One function checks that list and builds the chain, so a
//! file that has been edited keeps every promise that a computed quotient makes.

mod cursor;
mod edges;
mod explicit;
mod read;
mod reduce;
mod retime;
mod symbolic;
#[cfg(test)]
mod tests;
mod write;
mod zeno;

pub use read::read;
pub use reduce::minimize;
use saftool_bdd::lts::Lts;
use saftool_frontend::Diagnostic;
use saftool_markov::{Imc, Mdp};
pub use write::write;

use crate::Title;

/// The version of the format that is written, and the newest that is read.
const VERSION: u32 = 1;

/// An explicit model.
#[derive(Clone, Debug, PartialEq)]
pub enum Chain {
    /// In continuous time, or untimed.
    Interactive(Box<Imc>),
    /// In steps.
    Synchronous(Mdp),
    /// With no hazard and no time.
    Plain(Lts),
}

impl Chain {
    /// The number of states.
    pub fn states(&self) -> usize {
        match self {
            Chain::Interactive(imc) => imc.states(),
            Chain::Synchronous(mdp) => mdp.hazard.len(),
            Chain::Plain(lts) => lts.states,
        }
    }

    /// The refusal to use a plain transition system where a hazard is needed.
    pub fn no_hazard() -> Diagnostic {
        Diagnostic::error("a plain transition system has no hazard and no time")
            .hint("it can be minimised, and written as `.aut` or `.dot`")
    }
}

/// What a quotient was made from, as far as its later use depends on that.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The model and the hazard.
    pub title: Title,
    /// Whether no event of the model had a delay, so that none had priority.
    pub untimed: bool,
    /// Whether the hazard was to count in states that last no time.
    pub transient: bool,
    /// Whether an untimed model had events that are not labels.
    pub hides_events: bool,
}

/// How a file holds the edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// State by state.
    Explicit,
    /// As one decision diagram for each kind of edge.
    Symbolic,
}

/// What a file holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    /// Where it comes from.
    pub origin: Origin,
    /// The states and edges.
    pub chain: Chain,
}
