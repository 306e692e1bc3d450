//! Rewrites instructions as lists of conditional assignments (section 6.2 of the specification).

use super::cases::merged;
use super::expression::Typed;
use super::{Env, Flattener};
use crate::altarica::report::{Checked, all, hinted};
use crate::altarica::syntax::{self, Ident, Instruction};
use crate::model::{Assignment, Expr, ExprKind, Type, VariableId, VariableKind};
use crate::{Diagnostic, Span, did_you_mean};

/// Up to this many cases are rewritten as in the specification, so that a message points at one of them.
const SEPARATE_CASES: usize = 64;

/// The assignments of one action or assertion, as they are collected.
struct Collected {
    /// The kind of variable that may be written; any, in a function that is checked alone.
    writes: Option<VariableKind>,
    /// The conditions around the current instruction.
    conditions: Vec<Expr>,
    assignments: Vec<Assignment>,
}

impl Flattener<'_, '_> {
    /// The assignments of an instruction that may write only variables of one kind.
    pub(super) fn assignments(
        &mut self,
        instruction: &Instruction,
        env: Env,
        writes: Option<VariableKind>,
    ) -> Checked<Vec<Assignment>> {
        let mut collected = Collected { writes, conditions: Vec::new(), assignments: Vec::with_capacity(1) };
        self.instruction(instruction, env, &mut collected).map(|()| collected.assignments)
    }

    fn instruction(&mut self, instruction: &Instruction, env: Env, out: &mut Collected) -> Checked<()> {
        let span = self.calls.last().copied().unwrap_or(self.tree[env.scope].span);
        self.deeper(span, |this| match instruction {
            Instruction::Assign(target, value) => this.assign(target, value, env, out),
            Instruction::Connect(left, right) if out.writes == Some(VariableKind::State) => this.fail(
                left.span.to(right.span),
                Diagnostic::error("`:=:` connects flows, so it belongs in an assertion"),
            ),
            Instruction::Connect(left, right) => {
                this.assign(left, right, env, out).and_then(|()| this.assign(right, left, env, out))
            }
            Instruction::Cases(cases, default) if cases.len() > SEPARATE_CASES => {
                this.many_cases(cases, default.as_deref(), env, out)
            }
            Instruction::Cases(cases, default) => this.cases(cases, default.as_deref(), env, out),
            Instruction::Block(instructions) => {
                instructions.iter().map(|instruction| this.instruction(instruction, env, out)).fold(Ok(()), Result::and)
            }
            Instruction::Call(name, operands) => this.call_function(*name, operands, env, out),
        })
    }

    fn cases(
        &mut self,
        cases: &[(syntax::Expr, Instruction)],
        default: Option<&Instruction>,
        env: Env,
        out: &mut Collected,
    ) -> Checked<()> {
        let outer = out.conditions.len();
        let mut outcome = Ok(());
        for (condition, instruction) in cases {
            let condition = self.expression_of(condition, env, Type::Boolean);
            let expr = condition.as_ref().map_or_else(|_| Expr::boolean(true), |typed| typed.expr.clone());
            out.conditions.push(expr.clone());
            outcome = self.instruction(instruction, env, out).and(condition.map(drop)).and(outcome);
            out.conditions.pop();
            out.conditions.push(expr.negated());
        }
        if let Some(default) = default {
            outcome = self.instruction(default, env, out).and(outcome);
        }
        out.conditions.truncate(outer);
        outcome
    }

    fn many_cases(
        &mut self,
        cases: &[(syntax::Expr, Instruction)],
        default: Option<&Instruction>,
        env: Env,
        out: &mut Collected,
    ) -> Checked<()> {
        let conditions =
            all(cases.iter().map(|(condition, _)| Ok(self.expression_of(condition, env, Type::Boolean)?.expr)));
        let instructions = cases.iter().map(|(_, instruction)| instruction).chain(default);
        let cases = all(instructions.map(|instruction| self.assignments(instruction, env, out.writes)))?;
        for Assignment { condition, target, value, span } in merged(&conditions?, cases) {
            self.report.count_nodes(value.size() as usize, span)?;
            out.conditions.push(condition);
            let outcome = self.emit(target, value, span, out);
            out.conditions.pop();
            outcome?;
        }
        Ok(())
    }

    fn call_function(&mut self, name: Ident, operands: &[syntax::Expr], env: Env, out: &mut Collected) -> Checked<()> {
        let library = self.library;
        let Some(&(function, _)) = library.functions.get(&name.name) else {
            let text = &library.names[name.name];
            return Err(self.report.error(name.span, || {
                let hint = match library.operators.contains_key(&name.name) {
                    true => Some(format!("`{text}` is an operator: assign its value to a variable")),
                    false => did_you_mean(text, library.spellings(&library.functions)),
                };
                hinted(format!("cannot find the function `{text}`"), hint)
            }));
        };
        self.expand(function, operands, name.span, env, |this, env| this.instruction(&function.body, env, out))
    }

    fn assign(&mut self, target: &syntax::Expr, value: &syntax::Expr, env: Env, out: &mut Collected) -> Checked<()> {
        let span = target.span.to(value.span);
        if let Some(record) = self.record_of(target, env) {
            return self.fields(record).iter().try_for_each(|field| {
                let written = self.field(record, target, field, env)?;
                let variable = self.writable(&written, target.span, out.writes)?;
                let read = self.field(record, value, field, env)?;
                let read = self.fit(read, written.ty, value.span)?;
                self.emit(variable, read.expr, span, out)
            });
        }
        let written = self.expression(target, env, None)?;
        let variable = self.writable(&written, target.span, out.writes)?;
        // An export may hold what an operator returns for other callers. Assigning such a constant
        // is an error only in a state that does so.
        let wanted = if self.exported && matches!(written.ty, Type::Domain(_)) { Type::Symbol } else { written.ty };
        let read = self.expression_of(value, env, wanted)?;
        // An argument may be declared wider than the variable that it stands for.
        let read = self.fit(read, written.expr.ty(), value.span)?;
        self.emit(variable, read.expr, span, out)
    }

    fn emit(&mut self, target: VariableId, value: Expr, span: Span, out: &mut Collected) -> Checked<()> {
        let condition = match out.conditions.is_empty() {
            true => self.always.clone(),
            false => Expr::all(out.conditions.iter().cloned()),
        };
        self.report.count_nodes(condition.size() as usize + out.conditions.len(), span)?;
        out.assignments.push(Assignment { condition, target, value, span });
        Ok(())
    }

    /// The variable that `target`, written at `span`, stands for.
    fn writable(&mut self, target: &Typed, span: Span, writes: Option<VariableKind>) -> Checked<VariableId> {
        let variable = match target.expr.kind() {
            ExprKind::Variable(variable) if !self.observed.contains(&target.expr.address()) => *variable,
            _ => {
                let mut error = Diagnostic::error("only a variable can be assigned");
                if let ExprKind::Parameter(parameter) = target.expr.kind() {
                    error = error.label(self.model[*parameter].span, "this declares a parameter");
                }
                if !self.calls.is_empty() {
                    error = error.label(target.expr.span(), "the argument is given here");
                }
                return self.fail(span, error);
            }
        };
        let declared = &self.model[variable];
        let Some(writes) = writes.filter(|&writes| writes != declared.kind) else { return Ok(variable) };
        let (message, hint) = match writes {
            VariableKind::State => (
                "a transition cannot assign the flow variable",
                "declare it with `init`, or assign it in the assertion",
            ),
            VariableKind::Flow => (
                "an assertion cannot assign the state variable",
                "declare it with `reset`, or assign it in a transition",
            ),
        };
        let error = Diagnostic::error(format!("{message} `{}`", declared.name)).label(declared.span, "declared here");
        self.fail(target.expr.span(), error.hint(hint))
    }
}
