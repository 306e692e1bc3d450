//! Which flaws and escapes lie in reachable states.

use std::collections::BTreeMap;

use saftool_frontend::model::{Value, VariableId};
use saftool_frontend::{Diagnostic, Result};

use super::{Gate, Move, Runs, Space};
use crate::dd::Bdd;
use crate::encode::{Flaw, FlawKind};

impl Space<'_> {
    /// Refuses if a reachable state has an error, and reports one that is nearest to the initial state.
    pub(super) fn check_flaws(&self) -> Result<()> {
        let diagrams = self.diagrams;
        let mut flaws: Vec<(Flaw, Option<&Move>)> =
            self.encoder.flaws.iter().cloned().map(|flaw| (flaw, None)).collect();
        flaws.extend(self.weightless_choice()?.map(|flaw| (flaw, None)));
        for step in &self.moves {
            for flaw in &step.flaws {
                let states = diagrams.and(&flaw.states, self.gate(step.gate))?;
                flaws.push((Flaw { states, kind: flaw.kind.clone() }, Some(step)));
            }
        }
        // The union of the flaws alone can be far larger than that of their reachable parts.
        let reached = flaws.iter().map(|(flaw, _)| diagrams.and(&flaw.states, &self.reachable));
        let reached = diagrams.any(reached.collect::<Result<Vec<_>>>()?)?;
        if diagrams.is_empty(&reached) {
            return Ok(());
        }
        let run = self.shortest_run(&reached, self.moves.iter())?;
        let nearest = run.as_ref().and_then(|run| {
            let (flaw, step) = flaws.iter().find(|(flaw, _)| diagrams.contains(&flaw.states, run.last()))?;
            let message = self.encoder.explain(&flaw.kind, run.last());
            let message = match step {
                Some(step) => message.note(format!("it happens when `{}` fires", self.model[step.event].name)),
                None => message,
            };
            Some(message.note(run.describe(self.model)))
        });
        Err(nearest.unwrap_or_else(|| Diagnostic::error("a reachable state has an error")).into())
    }

    /// The states in which something must fire at once, yet all that can has the expectation 0.
    fn weightless_choice(&self) -> Result<Option<Flaw>> {
        let diagrams = self.diagrams;
        let urgent = self.moves.iter().filter(|step| step.gate == Gate::Urgent);
        let (weightless, others): (Vec<&Move>, _) =
            urgent.partition(|step| self.model[step.event].expectation == Some(0.0));
        if weightless.is_empty() || self.scope.runs != Runs::Probabilistic || !self.model.is_timed() {
            return Ok(None);
        }
        let relieved = diagrams.any(others.iter().map(|step| step.guard.clone()))?;
        let stuck = diagrams.minus(&diagrams.and(&self.reachable, self.gate(Gate::Urgent))?, &relieved)?;
        for step in weightless {
            let event = &self.model[step.event];
            let message = Diagnostic::error(format!("`{}` must fire at once, but its expectation is 0", event.name))
                .label(event.span, "no other instantaneous transition is enabled beside it")
                .hint("give it a positive expectation, or a rival with the same guard");
            if let Some(flaw) = Flaw::new(diagrams, diagrams.and(&stuck, &step.guard)?, FlawKind::Other(message)) {
                return Ok(Some(flaw));
            }
        }
        Ok(None)
    }

    /// For each variable, the values without a code that reachable states assign to it.
    pub(super) fn escaped_values(&self) -> Result<BTreeMap<VariableId, Vec<Value>>> {
        let mut escaped: BTreeMap<VariableId, Vec<Value>> = BTreeMap::new();
        if self.moves.iter().any(|step| !step.escapes.is_empty()) {
            let firing = self.gates.iter().map(|gate| self.diagrams.and(gate, &self.reachable));
            let firing: Vec<Bdd> = firing.collect::<Result<_>>()?;
            for step in &self.moves {
                for escape in &step.escapes {
                    if self.diagrams.meets(&escape.states, &firing[step.gate as usize])? {
                        escaped.entry(escape.variable).or_default().push(escape.value);
                    }
                }
            }
        }
        Ok(escaped)
    }
}
