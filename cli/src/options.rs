//! How a model is read, changed and asked about.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// Who settles a tie between instantaneous transitions that have no `expectation`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ties {
    /// The adversary.
    #[default]
    Adversarial,
    /// Chance: a missing expectation is 1.
    Weighted,
}

/// The options that shape a [`Model`](crate::Model). Each is the command-line option of its name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The block to analyse. The default is the last top-level block.
    pub top: Option<String>,
    /// Parameters, each with its new value as an expression.
    pub set: Vec<(String, String)>,
    /// Integer variables, each with the range that it must stay in.
    pub ranges: Vec<(String, RangeInclusive<i64>)>,
    /// Globs over events, each with the delay that they get, written as in AltaRica.
    pub delays: Vec<(String, String)>,
    /// Failures to inject, each as `VARIABLE=VALUE~DELAY`.
    pub stuck_at: Vec<String>,
    /// TOML files of failure modes to inject.
    pub inject: Vec<PathBuf>,
    /// An observer or a Boolean expression. The default is the observer named `hazard`, or else
    /// the only Boolean one.
    pub hazard: Option<String>,
    /// Whether the hazard also counts in states that last no time.
    pub transient: bool,
    /// Who settles ties.
    pub ties: Ties,
    /// The time that one step of a SAML model takes. Without it, bounds count steps.
    pub dt: Option<f64>,
    /// Globs that replace the default set of failure modes.
    pub failures: Vec<String>,
    /// Globs that remove from the set of failure modes.
    pub nominal: Vec<String>,
}
