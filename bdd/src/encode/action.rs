//! Simultaneous assignments as a relation between the current and the next state.

use std::collections::BTreeMap;

use saftool_frontend::Result;
use saftool_frontend::model::{Assignment, Value, VariableId};

use super::{Encoder, Flaw, FlawKind, Term};
use crate::dd::{Bdd, Bit, current, next};

/// The encoding of a list of assignments.
pub struct Action {
    /// Over current levels and the next levels of `written`. A state that escapes has no successor.
    pub relation: Bdd,
    /// The bits of the variables assigned, in ascending order.
    pub written: Vec<Bit>,
    /// The states in which taking the action is an error.
    pub flaws: Vec<Flaw>,
    /// The states in which it needs a wider layout.
    pub escapes: Vec<Escape>,
}

/// States from which a variable takes a value that its field has no code for.
pub struct Escape {
    /// The variable.
    pub variable: VariableId,
    /// The value.
    pub value: Value,
    /// The states.
    pub states: Bdd,
}

impl Encoder<'_> {
    /// Encodes assignments to state variables, for the states in `guard`.
    pub fn action(&mut self, guard: &Bdd, assignments: &[Assignment]) -> Result<Action> {
        let diagrams = self.diagrams;
        let mut by_target: BTreeMap<VariableId, Vec<&Assignment>> = BTreeMap::new();
        for assignment in assignments {
            by_target.entry(assignment.target).or_default().push(assignment);
        }
        let mut action =
            Action { relation: guard.clone(), written: Vec::new(), flaws: Vec::new(), escapes: Vec::new() };
        let mut updates = Vec::new();
        for (target, assignments) in by_target {
            let (mut new, mut conflicts) = (Term::UNKNOWN, Vec::new());
            for assignment in &assignments {
                let assigned = self.assigned(assignment, guard, &mut action.flaws)?;
                conflicts.push(new.differs(diagrams, &assigned)?);
                new = new.or_else(diagrams, &assigned)?;
            }
            let conflict = FlawKind::Conflict(assignments.into_iter().cloned().collect());
            action.flaws.extend(Flaw::new(diagrams, diagrams.and(guard, &diagrams.any(conflicts)?)?, conflict));
            updates.push(self.update(target, &new, &mut action.escapes)?);
            action.written.extend(self.layout.field(target).bits.clone());
        }
        for escape in &mut action.escapes {
            escape.states = diagrams.and(guard, &escape.states)?;
        }
        action.escapes.retain(|escape| !diagrams.is_empty(&escape.states));
        action.written.sort_unstable();
        action.relation = diagrams.and(guard, &diagrams.all(updates)?)?;
        Ok(action)
    }

    /// The relation in which a variable keeps its value.
    pub fn unchanged(&self, variable: VariableId) -> Result<Bdd> {
        let diagrams = self.diagrams;
        let literal = |level| diagrams.cube([(level, true)].into_iter());
        let bits = self.layout.field(variable).bits.clone();
        let equal = bits.map(|bit| diagrams.equiv(&literal(current(bit))?, &literal(next(bit))?));
        diagrams.all(equal.collect::<Result<Vec<_>>>()?)
    }

    /// The relation in which a variable takes `new` where that has a value, and is unchanged elsewhere.
    fn update(&self, variable: VariableId, new: &Term, escapes: &mut Vec<Escape>) -> Result<Bdd> {
        let (diagrams, field) = (self.diagrams, self.layout.field(variable));
        let mut parts = vec![diagrams.minus(&self.unchanged(variable)?, &new.defined(diagrams)?)?];
        for (value, states) in &new.cases {
            match field.code(*value) {
                Some(code) => parts.push(diagrams.and(states, &field.holds(diagrams, code, next)?)?),
                None => escapes.push(Escape { variable, value: *value, states: states.clone() }),
            }
        }
        diagrams.any(parts)
    }

    /// The value that an assignment stores, where it applies and is sound. The states of `guard`
    /// in which it is not sound go to `flaws`.
    pub(super) fn assigned(&mut self, assignment: &Assignment, guard: &Bdd, flaws: &mut Vec<Flaw>) -> Result<Term> {
        let diagrams = self.diagrams;
        let condition = self.term(&assignment.condition)?;
        let applies = condition.when(diagrams, true);
        let value = self.term(&assignment.value)?;
        let (mut admitted, mut refused) = (Vec::new(), Vec::new());
        // The guard is left out of the cases: it is conjoined once, and may be large.
        for (value, states) in value.within(diagrams, &applies)?.cases {
            match self.model.admit(assignment.target, value) {
                Some(value) => admitted.push((value, states)),
                None => refused.push(states),
            }
        }
        let applies = diagrams.and(guard, &applies)?;
        flaws.extend(self.fault(&assignment.condition, &condition, guard)?);
        flaws.extend(self.fault(&assignment.value, &value, &applies)?);
        let refused = diagrams.and(guard, &diagrams.any(refused)?)?;
        flaws.extend(Flaw::new(diagrams, refused, FlawKind::OutOfRange(assignment.clone())));
        Term::gather(diagrams, admitted)
    }
}
