//! Solves the assertion in all states at once.
//!
//! Within a group, values propagate in three-valued logic until nothing changes; what is still
//! unknown takes its `reset` value; an assignment that then fails to hold is a flaw.

use std::rc::Rc;

use saftool_frontend::Result;
use saftool_frontend::flows::FlowGroup;
use saftool_frontend::model::{Assignment, Expr, ExprKind, Operator, Type, VariableId};

use super::{Encoder, Flaw, FlawKind, Term};

impl Encoder<'_> {
    /// Encodes every flow and observer that can go wrong, so that `flaws` covers the whole model.
    /// The others may be large, and nothing needs them.
    pub fn encode_risks(&mut self) -> Result<()> {
        let model = self.model;
        for group in self.groups.clone().iter() {
            let risky = |&position: &usize| {
                let Assignment { condition, target, value, .. } = &model.assertion[position];
                let narrows = matches!(model[*target].ty, Type::Domain(_)) || model[*target].range.is_some();
                narrows || can_fault(condition) || can_fault(value)
            };
            if group.looped || group.assignments.len() > 1 || group.assignments.iter().any(risky) {
                self.variable(group.variables[0])?;
            }
        }
        for observer in model.observers.iter().filter(|observer| can_fault(&observer.expr)) {
            let term = self.term(&observer.expr)?;
            let flaw = self.fault(&observer.expr, &term, &self.diagrams.constant(true))?;
            self.flaws.extend(flaw);
        }
        Ok(())
    }

    pub(super) fn solve_group(&mut self, position: usize) -> Result<()> {
        let (groups, model, diagrams) = (self.groups.clone(), self.model, self.diagrams);
        let group = &groups[position];
        for variable in &group.variables {
            self.terms[variable.index()] = Some(Rc::new(Term::UNKNOWN));
        }
        if group.looped {
            self.open_loops += 1;
            self.propagate(group)?;
            self.open_loops -= 1;
            self.reset(&group.variables)?;
        }
        for &position in &group.assignments {
            let assignment = &model.assertion[position];
            let mut flaws = Vec::new();
            let assigned = self.assigned(assignment, &diagrams.constant(true), &mut flaws)?;
            let known = self.variable(assignment.target)?;
            let conflict = FlawKind::Inconsistent(position);
            self.flaws.extend(flaws.into_iter().chain(Flaw::new(
                diagrams,
                known.differs(diagrams, &assigned)?,
                conflict,
            )));
            if !group.looped {
                self.terms[assignment.target.index()] = Some(Rc::new(known.or_else(diagrams, &assigned)?));
            }
        }
        if group.looped { Ok(()) } else { self.reset(&group.variables) }
    }

    fn propagate(&mut self, group: &FlowGroup) -> Result<()> {
        let (model, diagrams) = (self.model, self.diagrams);
        let mut order = group.assignments.clone();
        loop {
            let mut changed = false;
            for &position in &order {
                let assignment = &model.assertion[position];
                let assigned = self.assigned(assignment, &diagrams.constant(true), &mut Vec::new())?;
                let known = self.variable(assignment.target)?;
                let grown = known.or_else(diagrams, &assigned)?;
                changed |= grown != *known;
                self.terms[assignment.target.index()] = Some(Rc::new(grown));
            }
            if !changed {
                return Ok(());
            }
            // Values run both ways along a cable, so the passes do too.
            order.reverse();
        }
    }

    fn reset(&mut self, variables: &[VariableId]) -> Result<()> {
        for &variable in variables {
            let reset = Term::constant(self.diagrams, self.model[variable].default);
            self.terms[variable.index()] = Some(Rc::new(self.variable(variable)?.or_else(self.diagrams, &reset)?));
        }
        Ok(())
    }
}

/// Whether some operator has operands for which it is undefined, overflow aside.
fn can_fault(expr: &Expr) -> bool {
    use Operator::*;
    let ExprKind::Apply(operator, operands) = expr.kind() else { return false };
    let is_nonzero =
        |divisor: &Expr| matches!(divisor.kind(), ExprKind::Literal(value) if value.as_real() != Some(0.0));
    let itself = match operator {
        Divide | Quotient | Remainder => !operands[1..].iter().all(is_nonzero),
        Exp | Log | Log10 | Pow | Sqrt => true,
        _ => false,
    };
    itself || operands.iter().any(can_fault)
}
