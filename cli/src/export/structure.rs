//! Exports that keep the model's variables and transitions.

use std::borrow::Cow;

use saftool_export::{Explored, nusmv, prism};
use saftool_frontend::cone::{cone, influences};
use saftool_frontend::model::{Model, Timing, Transition, VariableKind};
use saftool_frontend::{Diagnostic, Result};
use saftool_markov::delays::is_markovian;

use super::{Export, Format, Job};
use crate::info::explore;
use crate::probability::untimed;

/// How many variables a message names.
const MOST_NAMED: usize = 8;

impl Job<'_> {
    pub(super) fn structure(&self) -> Result<Export> {
        let (whole, mut title) = (self.model.flat()?, self.model.title()?);
        if self.options.format == Format::Prism && !whole.is_synchronous() && !whole.is_timed() {
            return Err(untimed());
        }
        let (model, exploration) = self.whole_or_cone(&mut title.remarks, |model| explore(model, self.budget))?;
        let rules_overlap = !exploration.warnings.is_empty();
        self.warn(exploration.warnings)?;
        let explored = Explored { model: &model, values: &exploration.values, hazard: self.model.hazard()? };
        if self.options.format == Format::NuSmv {
            let found = self.options.dcca.then(|| self.critical_sets()).transpose()?;
            title.remarks.extend(found.is_some().then(|| "The records of failure modes add to its states.".into()));
            self.budget.begin("export");
            return nusmv::model(explored, &title, found.as_ref(), self.budget).map(Export::of);
        }
        self.budget.begin("export");
        if model.is_synchronous() {
            return self.program(prism::synchronous(explored, &title, rules_overlap, self.budget)?, false);
        }
        let is_fitted =
            |it: &Transition| matches!(model[it.event].timing(), Timing::Clocked(law) if !is_markovian(law));
        let approximate = model.transitions().iter().any(is_fitted);
        if approximate {
            self.note_phases(&mut title)?;
        }
        self.program(prism::interleaved(explored, &title, &self.fitting(), self.budget)?, approximate)
    }

    /// Works on the whole model or, if that is refused, on the part that can affect the hazard.
    /// A counter outside that part may grow for ever, which `pmax` allows and no other tool does.
    pub(super) fn whole_or_cone<T>(
        &self,
        remarks: &mut Vec<String>,
        work: impl Fn(&Model) -> Result<T>,
    ) -> Result<(Cow<'_, Model>, T)> {
        let (whole, hazard) = (self.model.flat()?, self.model.hazard()?);
        let error = match work(whole) {
            Ok(result) => return Ok((Cow::Borrowed(whole), result)),
            Err(error) => error,
        };
        let inside = influences(whole, &hazard.expr);
        let outside =
            whole.variables.iter().zip(inside).filter(|(it, inside)| it.kind == VariableKind::State && !inside);
        let names: Vec<&str> = outside.map(|(variable, _)| &*variable.name).collect();
        if names.is_empty() || self.budget.check().is_err() {
            return Err(error);
        }
        let mut part = cone(whole, &hazard.expr);
        part.observers.clear();
        let result = work(&part)?;
        let more =
            if names.len() > MOST_NAMED { format!(" and {} more", names.len() - MOST_NAMED) } else { String::new() };
        let named = names[..names.len().min(MOST_NAMED)].join("`, `");
        let remark = format!("what cannot affect the hazard is left out, so these never change: `{named}`{more}");
        remarks.push(format!("Not the whole model: {remark}."));
        let reasons = error.diagnostics.iter().map(|reason| format!("in the whole model, {}", reason.message));
        self.warn([reasons.fold(Diagnostic::warning(remark), Diagnostic::note)])?;
        Ok((Cow::Owned(part), result))
    }
}
