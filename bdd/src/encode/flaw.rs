//! Errors that count only if their states are reachable, and their messages.

use saftool_frontend::Diagnostic;
use saftool_frontend::model::{Assignment, Expr, ExprKind, Fault, Operator, Type, Value};

use super::Encoder;
use crate::dd::{Bdd, Diagrams};

/// How many variables a message shows the values of.
const MOST_SHOWN: usize = 6;

/// The states in which something goes wrong.
#[derive(Clone)]
pub struct Flaw {
    /// The states; not empty.
    pub states: Bdd,
    /// What goes wrong.
    pub kind: FlawKind,
}

/// What goes wrong in a state.
#[derive(Clone)]
pub enum FlawKind {
    /// The expression has no value.
    Fault(Expr),
    /// The value does not fit the variable.
    OutOfRange(Assignment),
    /// These assignments of one action give their variable two values.
    Conflict(Vec<Assignment>),
    /// The assignment at this position of the assertion does not hold once the flows are solved.
    Inconsistent(usize),
    /// The message is the same in every state.
    Other(Diagnostic),
}

impl Flaw {
    /// The flaw, unless it has no states.
    pub fn new(diagrams: &Diagrams, states: Bdd, kind: FlawKind) -> Option<Flaw> {
        (!diagrams.is_empty(&states)).then_some(Flaw { states, kind })
    }
}

impl Encoder<'_> {
    /// The message for a flaw, as it shows in one of its states.
    pub fn explain(&self, flaw: &FlawKind, state: &[bool]) -> Diagnostic {
        let witness = Witness { encoder: self, state };
        match flaw {
            FlawKind::Fault(expr) => witness.fault(expr),
            FlawKind::OutOfRange(assignment) => witness.out_of_range(assignment),
            FlawKind::Conflict(assignments) => witness.conflict(assignments),
            FlawKind::Inconsistent(position) => witness.inconsistent(&self.model.assertion[*position]),
            FlawKind::Other(diagnostic) => diagnostic.clone(),
        }
    }
}

struct Witness<'w, 'a> {
    encoder: &'w Encoder<'a>,
    state: &'w [bool],
}

impl Witness<'_, '_> {
    fn evaluate(&self, expr: &Expr) -> Result<Option<Value>, Fault> {
        expr.evaluate(self.encoder.model, &|variable| self.encoder.value_at(variable, self.state))
    }

    fn show(&self, value: Option<Value>) -> String {
        value.map_or_else(|| "no value".into(), |value| self.encoder.model.show(value))
    }

    /// What an assignment stores, if it applies.
    fn assigned(&self, assignment: &Assignment) -> Option<Value> {
        self.evaluate(&assignment.condition).ok()?.filter(|applies| applies.is_true())?;
        let value = self.evaluate(&assignment.value).ok()??;
        Some(value.widened_to(self.encoder.model[assignment.target].ty))
    }

    /// The smallest part of `expr` that has the fault.
    fn culprit<'e>(&self, expr: &'e Expr) -> &'e Expr {
        let ExprKind::Apply(operator, operands) = expr.kind() else { return expr };
        let skipped = |position: usize| {
            *operator == Operator::If
                && position % 2 == 1
                && self.evaluate(&operands[position - 1]) == Ok(Some(Value::Boolean(false)))
        };
        let inner =
            (0..operands.len()).find(|&position| !skipped(position) && self.evaluate(&operands[position]).is_err());
        inner.map_or(expr, |position| self.culprit(&operands[position]))
    }

    fn fault(&self, expr: &Expr) -> Diagnostic {
        let (model, culprit) = (self.encoder.model, self.culprit(expr));
        let fault = self.evaluate(culprit).err().unwrap_or(Fault::Undefined);
        let mut read = Vec::new();
        culprit.for_each_variable(&mut |variable| {
            if read.len() < MOST_SHOWN && !read.contains(&variable) {
                read.push(variable);
            }
        });
        let value = |variable| self.show(self.encoder.value_at(variable, self.state));
        let values: Vec<String> =
            read.iter().map(|&variable| format!("`{}` is {}", model[variable].name, value(variable))).collect();
        let remark = if values.is_empty() { String::new() } else { format!("here {}", values.join(", ")) };
        let mut message = Diagnostic::error(format!("{fault} in a reachable state")).label(culprit.span(), remark);
        if let Some(name) = self.owner(expr) {
            message = message.note(format!("it is in the value of `{name}`"));
        }
        message.hint("rule that state out with a guard or an `if`")
    }

    /// The variable or observer that `expr` defines.
    fn owner(&self, expr: &Expr) -> Option<&str> {
        let model = self.encoder.model;
        let actions = model.transitions().iter().flat_map(|transition| &transition.action);
        let assigned =
            model.assertion.iter().chain(actions).map(|assignment| (&assignment.value, &model[assignment.target].name));
        let observed = model.observers.iter().map(|observer| (&observer.expr, &observer.name));
        assigned.chain(observed).find(|(value, _)| value.address() == expr.address()).map(|(_, name)| name.as_str())
    }

    fn out_of_range(&self, assignment: &Assignment) -> Diagnostic {
        let model = self.encoder.model;
        let (variable, value) = (&model[assignment.target], self.show(self.assigned(assignment)));
        let allowed = match (&variable.range, variable.ty) {
            (Some(range), _) => format!("its range {}..{}", range.start(), range.end()),
            (None, Type::Domain(domain)) => format!("its domain `{}`", model[domain].name),
            (None, _) => "its type".into(),
        };
        Diagnostic::error(format!("`{}` is set to {value}, which is outside {allowed}", variable.name))
            .at(assignment.span)
            .hint("strengthen the guard, or allow the variable more values")
    }

    fn two_values(&self, first: &Assignment, second: &Assignment) -> Diagnostic {
        let name = &self.encoder.model[first.target].name;
        let remark = |assignment| format!("sets it to {}", self.show(self.assigned(assignment)));
        Diagnostic::error(format!("`{name}` is given two values at once"))
            .label(second.span, remark(second))
            .label(first.span, remark(first))
            .hint("assignments are simultaneous: make their conditions exclude each other")
    }

    fn conflict(&self, assignments: &[Assignment]) -> Diagnostic {
        let mut applied = assignments.iter().filter(|assignment| self.assigned(assignment).is_some());
        let first = applied.next().unwrap_or(&assignments[0]);
        self.two_values(first, applied.find(|other| self.assigned(other) != self.assigned(first)).unwrap_or(first))
    }

    fn inconsistent(&self, broken: &Assignment) -> Diagnostic {
        let model = self.encoder.model;
        let actual = self.encoder.value_at(broken.target, self.state);
        match model.assertion.iter().find(|other| other.target == broken.target && self.assigned(other) == actual) {
            Some(other) => self.two_values(other, broken),
            None => Diagnostic::error(format!("the flow `{}` has no consistent value", model[broken.target].name))
                .label(broken.span, format!("this gives {}", self.show(self.assigned(broken))))
                .note(format!(
                    "nothing outside its loop decides it, so it took its `reset` value {}",
                    self.show(actual)
                ))
                .hint("change the `reset` values, or break the loop"),
        }
    }
}
