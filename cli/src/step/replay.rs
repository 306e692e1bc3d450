//! Follows the trace of a critical set in the whole model.
//!
//! A trace covers only the hazard's cone of influence. Instantaneous events outside it still go
//! first, so they are fired wherever they are enabled; modules outside it do what is likeliest.

use std::collections::BTreeMap;
use std::path::Path;

use saftool_frontend::cone::influences;
use saftool_frontend::model::{TransitionId, Value, VariableId};
use saftool_frontend::{self as frontend, Diagnostic, read};

use super::moves::Candidate;
use super::{Session, Step};
use crate::dcca::{self, CriticalSets};
use crate::{Error, Result};

/// The most instantaneous events outside the cone that may fire in a row.
const MAX_BYSTANDERS: usize = 10_000;

/// Reads a file that holds the output of `saftool dcca --trace --json`, for [`Session::replay`].
///
/// ```
/// # let context = saftool::Context::new(&Default::default())?;
/// # let model = saftool::Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("traces.json");
/// let mut options = saftool::dcca::Options::default();
/// options.traces = true;
/// let found = saftool::dcca::critical_sets(&context, &model, &options)?;
/// saftool::write_file(&path, serde_json::to_string(&found).unwrap())?;
///
/// let mut session = saftool::step::Session::new(&context, &model)?;
/// session.replay(&saftool::step::read_traces(&path)?, 1)?;
/// assert_eq!(session.hazard()?, Some(("noCoolant", true)));
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn read_traces(path: impl AsRef<Path>) -> Result<CriticalSets> {
    let name = path.as_ref().display().to_string();
    let text = read::load(path.as_ref()).and_then(|bytes| read::decode(&name, &bytes)).map_err(Error)?;
    serde_json::from_str(&text).map_err(|cause| {
        Error(Diagnostic::error(format!("`{name}` is not the output of `dcca --trace --json`: {cause}")).into())
    })
}

impl Session<'_> {
    /// Starts again, and follows the trace of the critical set at place `number`, counted from 1.
    /// If the trace does not fit this model, the session stays as it was.
    pub fn replay(&mut self, found: &CriticalSets, number: usize) -> Result<&[Step]> {
        let start = self.earlier.first().unwrap_or(&self.position).clone();
        let position = std::mem::replace(&mut self.position, start);
        let kept = (std::mem::take(&mut self.history), std::mem::take(&mut self.earlier), position);
        if let Err(error) = self.act(|session| session.follow(found, number)) {
            (self.history, self.earlier, self.position) = kept;
            return Err(error);
        }
        Ok(&self.history)
    }

    fn follow(&mut self, found: &CriticalSets, number: usize) -> frontend::Result<()> {
        let trace = number.checked_sub(1).and_then(|index| found.traces.get(index)).ok_or_else(|| {
            let refusal = Diagnostic::error(format!("there is no trace {number}: the list has {}", found.traces.len()));
            if found.traces.is_empty() { refusal.hint("`saftool dcca --trace --json` writes traces") } else { refusal }
        })?;
        let hazard = read::hazard(&mut self.scratch, Some(&found.hazard), false)?;
        let inside = influences(self.model(), &hazard.expr);
        for (place, step) in (1..).zip(trace) {
            self.follow_step(step, &inside).map_err(|mut error| {
                let note =
                    format!("this is step {place} of the trace, which may come from another model or other options");
                error.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.notes.push(note.clone()));
                error
            })?;
        }
        self.fire_bystanders(&inside)
    }

    fn follow_step(&mut self, step: &dcca::Step, inside: &[bool]) -> frontend::Result<()> {
        let model = self.model();
        let Some(event) = &step.event else {
            let wanted: Vec<Vec<_>> = (0..model.modules().len())
                .map(|module| self.stepper.outcomes(&self.position, module))
                .zip(model.modules())
                .map(|(outcomes, module)| {
                    let fits =
                        |changes: &[_]| self.fits(&step.changes, module.variables.iter().copied(), changes, inside);
                    Ok(outcomes?.into_iter().filter(|outcome| fits(&outcome.changes)).collect())
                })
                .collect::<frontend::Result<_>>()?;
            return self.step_with(|module, outcome| wanted[module].contains(outcome));
        };
        self.fire_bystanders(inside)?;
        let mut enabled = false;
        for candidate in self.candidates()? {
            if let Candidate::Transition { transition, waiting } = candidate
                && self.name_of(&candidate) == event
            {
                enabled = true;
                if !waiting && self.transition_fits(transition, step, inside) {
                    return self.fire_transition(transition);
                }
            }
        }
        let differs = Diagnostic::error(format!("`{event}` cannot do here what the trace says"));
        Err(if enabled { differs.into() } else { self.not_enabled(event) })
    }

    fn transition_fits(&self, transition: TransitionId, step: &dcca::Step, inside: &[bool]) -> bool {
        let model = self.model();
        let states = model.variable_ids().filter(|&x| model[x].kind == frontend::model::VariableKind::State);
        self.stepper
            .effect(&self.position, transition)
            .is_ok_and(|effect| self.fits(&step.changes, states, &effect, inside))
    }

    /// Whether `effect` leaves those of `variables` that are in the cone as `wanted` says.
    fn fits(
        &self,
        wanted: &BTreeMap<String, String>,
        variables: impl Iterator<Item = VariableId>,
        effect: &[(VariableId, Value)],
        inside: &[bool],
    ) -> bool {
        variables.filter(|variable| inside[variable.index()]).all(|variable| {
            let before = self.stepper.value(&self.position, variable);
            let after = effect.iter().find(|change| change.0 == variable).map_or(before, |change| change.1);
            wanted.get(&self.model()[variable].name).map_or(after == before, |text| *text == self.model().show(after))
        })
    }

    fn fire_bystanders(&mut self, inside: &[bool]) -> frontend::Result<()> {
        for turn in 0..MAX_BYSTANDERS {
            let outside = |&x: &TransitionId| self.model()[x].action.iter().all(|write| !inside[write.target.index()]);
            let mut urgent = self.stepper.enabled(&self.position);
            urgent.retain(|transition| self.stepper.is_urgent(*transition) && outside(transition));
            if urgent.is_empty() {
                return Ok(());
            }
            // Varying the pick finds the way out of a cycle of retries.
            self.fire_transition(urgent[turn.count_ones() as usize % urgent.len()])?;
        }
        Err(Diagnostic::error("instantaneous events that the hazard does not depend on do not come to rest").into())
    }
}
