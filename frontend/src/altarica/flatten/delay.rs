//! Delays (chapter 11 of the specification).

use super::expression::{Reads, Typed};
use super::{Env, Flattener};
use crate::altarica::Purpose;
use crate::altarica::distribution::Distribution;
use crate::altarica::hierarchy::Setting;
use crate::altarica::report::{Checked, Reported, all};
use crate::altarica::syntax::{self, ExprKind as Syntax};
use crate::model::{Delay, Expr, ExprKind, Operator, Type};
use crate::{Diagnostic, Span, read};

/// A delay whose arguments are checked, but not yet evaluated.
pub(super) enum Written {
    Known(Distribution, Vec<Typed>),
    /// An argument, or the choice of distribution, is this expression over variables.
    StateDependent(Typed),
}

impl Flattener<'_, '_> {
    /// The delay of an event and its arguments. `subject` is the event, or `None` if it is hidden
    /// and the values do not matter.
    pub(super) fn event_delay(
        &mut self,
        setting: Setting,
        subject: Option<usize>,
    ) -> Checked<Option<(Delay, Vec<Expr>)>> {
        let span = setting.value.span;
        match (self.written_delay(setting.value, setting.into())?, subject) {
            (_, None) => Ok(None),
            (Written::StateDependent(typed), Some(event)) => {
                self.depends_on_state("delay", event, &typed, span).map(|()| None)
            }
            (Written::Known(distribution, arguments), _) => {
                self.evaluate_delay(distribution, arguments, subject, span).map(Some)
            }
        }
    }

    pub(super) fn written_delay(&mut self, syntax: &syntax::Expr, env: Env) -> Checked<Written> {
        let (distribution, arguments) = match &syntax.kind {
            Syntax::Curve(numbers) => (Distribution::Curve, numbers.as_slice()),
            Syntax::Call(name, operands)
                if let Some(distribution) = Distribution::named(&self.library.names[*name])
                    && !self.library.operators.contains_key(name) =>
            {
                let wanted = if matches!(distribution, Distribution::Weibull | Distribution::Uniform) { 2 } else { 1 };
                self.check_arity(distribution.name(), wanted, operands, syntax.span)?;
                (distribution, operands.as_slice())
            }
            Syntax::Apply(Operator::If, operands) if self.is_distribution(syntax) => {
                return self.chosen_delay(operands, env);
            }
            _ => (Distribution::Dirac, std::slice::from_ref(syntax)),
        };
        let arguments = all(arguments.iter().map(|argument| self.expression_of(argument, env, Type::Real)))?;
        Ok(match arguments.iter().find(|argument| argument.reads == Reads::Variables) {
            Some(argument) => Written::StateDependent(argument.clone()),
            None => Written::Known(distribution, arguments),
        })
    }

    fn is_distribution(&self, syntax: &syntax::Expr) -> bool {
        match &syntax.kind {
            Syntax::Curve(_) => true,
            Syntax::Call(name, _) => Distribution::named(&self.library.names[*name]).is_some(),
            Syntax::Apply(Operator::If, operands) => operands.iter().any(|operand| self.is_distribution(operand)),
            _ => false,
        }
    }

    /// The branch that constant conditions choose among distributions. All branches are checked.
    fn chosen_delay(&mut self, operands: &[syntax::Expr], env: Env) -> Checked<Written> {
        let mut chosen = None;
        for case in operands.chunks(2) {
            let branch = self.written_delay(&case[case.len() - 1], env)?;
            let taken = match case {
                [condition, _] => match self.expression_of(condition, env, Type::Boolean)? {
                    typed if typed.reads == Reads::Variables => Some(Written::StateDependent(typed)),
                    typed => self.evaluate(&typed, condition.span)?.is_true().then_some(branch),
                },
                _ => Some(branch),
            };
            chosen = chosen.or(taken);
        }
        chosen.ok_or(Reported)
    }

    pub(super) fn evaluate_delay(
        &mut self,
        distribution: Distribution,
        arguments: Vec<Typed>,
        event: Option<usize>,
        span: Span,
    ) -> Checked<(Delay, Vec<Expr>)> {
        let numbers = all(arguments.iter().map(|argument| self.number(argument, span)))?;
        let delay = distribution.with(&numbers);
        let arguments: Vec<Expr> = arguments.iter().map(|argument| argument.expr.clone()).collect();
        let Err(problem) = read::check_delay(&delay) else { return Ok((delay, arguments)) };
        let subject = event.map_or("this delay".into(), |event| format!("the delay of `{}`", self.events[event].name));
        self.fail(span, self.with_parameters(Diagnostic::error(format!("{subject} is invalid: {problem}")), &arguments))
    }

    /// Shows where the first few parameters that `exprs` mention get their values.
    pub(super) fn with_parameters(&self, mut error: Diagnostic, exprs: &[Expr]) -> Diagnostic {
        let mut open: Vec<&Expr> = exprs.iter().rev().collect();
        while let Some(expr) = open.pop().filter(|_| error.labels.len() < 3) {
            match expr.kind() {
                ExprKind::Parameter(id) => {
                    let parameter = &self.model[*id];
                    let remark = format!("`{}` is {}", parameter.name, self.model.show(parameter.value));
                    error = error.label(parameter.definition.span(), remark);
                }
                ExprKind::Apply(_, operands) => open.extend(operands.iter().rev()),
                _ => {}
            }
        }
        error
    }

    /// The language allows this, so it passes a check, but no analysis supports it.
    pub(super) fn depends_on_state(&mut self, attribute: &str, event: usize, typed: &Typed, span: Span) -> Checked<()> {
        let (event, variable) = (&self.events[event].name, self.first_variable(typed));
        let message =
            format!("the {attribute} of `{event}` depends on the variable `{variable}`, which no analysis supports");
        let hint = "declare one event for each case, and tell the cases apart in their guards";
        if self.purpose == Purpose::Check {
            self.report.warning(span, || Diagnostic::warning(message).hint(hint));
            return Ok(());
        }
        self.fail(span, Diagnostic::error(message).hint(hint))
    }
}
