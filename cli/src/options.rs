//! How a model is read, changed and asked about.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use saftool_frontend::failure_modes::{Selection, failure_modes};
use saftool_frontend::inject::{Injection, inject};
use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::read::{self, ReadOptions};
use saftool_frontend::{Budget, Diagnostic, Result};
use serde::{Deserialize, Serialize};

use crate::Context;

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

impl LoadOptions {
    pub(crate) fn for_reading(&self) -> ReadOptions {
        ReadOptions { top: self.top.clone(), set: self.set.clone(), ranges: self.ranges.clone() }
    }

    /// Which events or variables are failure modes.
    pub(crate) fn selection(&self) -> Selection {
        Selection { failures: self.failures.clone(), nominal: self.nominal.clone() }
    }

    /// Refuses a `dt` that no bound can be divided by.
    pub(crate) fn check_step(&self) -> Result<()> {
        match self.dt.filter(|dt| !(dt.is_finite() && *dt > 0.0)) {
            Some(dt) => Err(Diagnostic::error(format!("a step cannot take the time {dt}")).into()),
            None => Ok(()),
        }
    }

    /// Changes a model that has just been read. Gives its hazard, or why it has no default one.
    pub(crate) fn apply(&self, context: &Context, model: &mut Model, budget: &Budget) -> Result<Result<Hazard>> {
        let applied = self.change(model, budget).map_err(|error| error.with_sources(&model.sources));
        context.warn(&model.sources, applied?)?;
        let hazard = read::hazard(model, self.hazard.as_deref(), self.transient);
        match hazard.map_err(|error| error.with_sources(&model.sources)) {
            Err(error) if self.hazard.is_some() => Err(error),
            hazard => Ok(hazard),
        }
    }

    fn change(&self, model: &mut Model, budget: &Budget) -> Result<Vec<Diagnostic>> {
        self.check_step()?;
        let mut warnings = inject(model, &self.injection()?, budget)?;
        if self.selection() != Selection::default() {
            failure_modes(model, &self.selection())?;
        }
        if self.ties == Ties::Weighted {
            model.weigh_ties();
        }
        warnings.extend(self.without_effect(model));
        Ok(warnings)
    }

    fn injection(&self) -> Result<Injection> {
        let file = |path: &PathBuf| {
            let name = path.display().to_string();
            read::decode(&name, &read::load(path)?).map(|text| (name, text))
        };
        let files = self.inject.iter().map(file).collect::<Result<_>>()?;
        Ok(Injection { stuck_at: self.stuck_at.clone(), files, delays: self.delays.clone(), dt: self.dt })
    }

    fn without_effect(&self, model: &Model) -> Option<Diagnostic> {
        let (option, reason) = match model.is_synchronous() {
            true if self.ties == Ties::Weighted => ("--ties", "the choices of a SAML model are always the adversary's"),
            false if self.dt.is_some() => ("--dt", "only a SAML model moves in steps"),
            _ => return None,
        };
        Some(Diagnostic::warning(format!("`{option}` has no effect on this model")).note(reason))
    }
}
