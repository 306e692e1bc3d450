//! Quotients and transition systems as files: writing them, and reading them back.

use std::path::Path;

use saftool_bdd::lts::Lts;
use saftool_frontend::{Budget, Diagnostic, Result, Sources};
use saftool_markov::{Imc, Mdp};

use crate::LoadOptions;

/// A file of states and edges: quotient XML, `.aut` or `.xlts`.
pub(crate) struct Stored {}

/// An explicit model.
#[derive(Clone, Debug)]
pub(crate) enum Chain {
    /// In continuous time, or untimed.
    Interactive(Box<Imc>),
    /// In steps.
    Synchronous(Mdp),
    /// With no hazard and no time.
    Plain(Lts),
}

/// A minimised model.
#[derive(Clone, Debug)]
pub(crate) struct Minimised {
    pub(crate) chain: Chain,
    /// The hazard's name; a plain transition system has none.
    pub(crate) hazard: Option<String>,
    /// The states that the blocks stand for.
    pub(crate) states: saftool_bdd::Count,
    pub(crate) stages: Vec<saftool_frontend::Stage>,
}

impl Stored {
    /// Reads the file and applies the options, refusing those that cannot apply. `None` if it is
    /// in a modelling language.
    pub(crate) fn read(_name: &str, _bytes: &[u8], _options: &LoadOptions, _budget: &Budget) -> Result<Option<Stored>> {
        Ok(None)
    }

    /// The texts that the spans of its labels point into.
    pub(crate) fn sources(&self) -> Sources {
        Sources::default()
    }

    /// Whether it moves in steps.
    pub(crate) fn is_synchronous(&self) -> bool {
        false
    }

    /// The number of its states.
    pub(crate) fn states(&self, _budget: &Budget) -> Result<saftool_bdd::Count> {
        Err(Diagnostic::error("stored quotients are not built yet").into())
    }

    /// The chain to solve and its hazard's name, or a refusal if it has no hazard.
    pub(crate) fn chain(&self) -> Result<(Chain, String)> {
        Err(Diagnostic::error("stored quotients are not built yet").into())
    }

    /// Its quotient.
    pub(crate) fn minimize(&self, _budget: &Budget) -> Result<Minimised> {
        Err(Diagnostic::error("stored quotients are not built yet").into())
    }
}

/// Writes the result of `minimize` in the format that the extension names.
pub(crate) fn write(
    _model: &crate::Model,
    _minimised: &Minimised,
    _path: &Path,
    _symbolic: bool,
    _budget: &Budget,
) -> Result<()> {
    Err(Diagnostic::error("stored quotients are not built yet").into())
}
