//! Checks expressions, and builds their typed form.

use super::{Env, Flattener};
use crate::altarica::report::{Checked, all};
use crate::altarica::syntax::{self, ExprKind as Syntax};
use crate::model::{Expr, ExprKind, Operator, Type, Value};
use crate::read::limits::{self, MAX_DEPTH};
use crate::{Diagnostic, Span};

/// A checked expression.
#[derive(Clone)]
pub(super) struct Typed {
    pub expr: Expr,
    /// The type as declared, which for an argument may be wider than that of `expr`.
    pub ty: Type,
    pub depth: u32,
    pub reads: Reads,
}

/// The most changeable thing that an expression mentions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reads {
    Nothing,
    Parameters,
    Variables,
}

impl Typed {
    pub fn leaf(expr: Expr, reads: Reads) -> Typed {
        Typed { ty: expr.ty(), expr, depth: 1, reads }
    }

    pub fn literal(value: Value, span: Span) -> Typed {
        Typed::leaf(Expr::literal(value, span), Reads::Nothing)
    }

    pub fn as_literal(&self) -> Option<Value> {
        match self.expr.kind() {
            ExprKind::Literal(value) => Some(*value),
            _ => None,
        }
    }
}

impl Flattener<'_, '_> {
    /// An expression whose values fit the type `ty`.
    pub(super) fn expression_of(&mut self, syntax: &syntax::Expr, env: Env, ty: Type) -> Checked<Typed> {
        let typed = self.expression(syntax, env, Some(ty))?;
        self.fit(typed, ty, syntax.span)
    }

    /// An expression of any type. `wanted` tells which symbolic constants may stand in it.
    pub(super) fn expression(&mut self, syntax: &syntax::Expr, env: Env, wanted: Option<Type>) -> Checked<Typed> {
        let span = syntax.span;
        self.deeper(span, |this| match &syntax.kind {
            Syntax::Literal(value) => Ok(Typed::literal(*value, span)),
            Syntax::Path(parts) => this.reference(parts, span, env, wanted),
            Syntax::Symbol(name) => this.symbol(*name, wanted, span),
            Syntax::Apply(operator, operands) => this.operation(*operator, operands, span, env, wanted),
            Syntax::Call(name, operands) => this.call(*name, operands, span, env),
            Syntax::Curve(_) => this.fail(span, Diagnostic::error("a curve can only be the `delay` of an event")),
        })
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        operands: &[syntax::Expr],
        span: Span,
        env: Env,
        wanted: Option<Type>,
    ) -> Checked<Typed> {
        use Operator::*;
        let operand_type = match (operator, operands) {
            (Equal | NotEqual, [left, right]) => return self.equality(operator, [left, right], span, env),
            (If, _) => return self.conditional(operands, span, env, |this, value| this.expression(value, env, wanted)),
            (ToReal | ToInteger, [operand]) => {
                let typed = self.expression(operand, env, None)?;
                let typed = if typed.ty == Type::Boolean { typed } else { self.fit(typed, Type::Real, operand.span)? };
                return self.combine(operator, &[typed], span);
            }
            (Not | And | Or | Count, _) => Type::Boolean,
            (Quotient | Remainder, _) => Type::Integer,
            _ => Type::Real,
        };
        let mut operands = all(operands.iter().map(|operand| self.expression_of(operand, env, operand_type)))?;
        match (operator, operands.as_slice()) {
            (And | Or | Add | Multiply, [_]) => Ok(operands.remove(0)),
            (Count, []) => Ok(Typed::literal(Value::Integer(0), span)),
            (Negate, [operand]) if let Some(Ok(value)) = operand.as_literal().map(|value| Negate.unary(value)) => {
                Ok(Typed { ty: operand.ty, ..Typed::literal(value, span) })
            }
            _ => self.combine(operator, &operands, span),
        }
    }

    /// A chain of cases, each of whose values `value` checks.
    pub(super) fn conditional(
        &mut self,
        operands: &[syntax::Expr],
        span: Span,
        env: Env,
        mut value: impl FnMut(&mut Self, &syntax::Expr) -> Checked<Typed>,
    ) -> Checked<Typed> {
        let is_value = |position: usize| position % 2 == 1 || position + 1 == operands.len();
        let typed = all(operands.iter().enumerate().map(|(position, operand)| match is_value(position) {
            true => value(self, operand),
            false => self.expression_of(operand, env, Type::Boolean),
        }))?;
        let mut values = typed.iter().zip(operands).enumerate().filter(|(position, _)| is_value(*position));
        if let Some((_, first)) = values.next()
            && let Some((_, other)) = values.find(|(_, (other, _))| !super::types::same_family(first.0.ty, other.ty))
        {
            let error =
                self.clash("the branches have different types", (other.0.ty, other.1.span), (first.0.ty, first.1.span));
            return self.fail(other.1.span, error);
        }
        self.combine(Operator::If, &typed, span)
    }

    fn equality(&mut self, operator: Operator, sides: [&syntax::Expr; 2], span: Span, env: Env) -> Checked<Typed> {
        if let Some(record) = sides.iter().find_map(|side| self.record_of(side, env)) {
            let equal = self.record_equality(record, sides, span, env)?;
            return if operator == Operator::Equal { Ok(equal) } else { self.combine(Operator::Not, &[equal], span) };
        }
        // The side that is not a bare constant says which constants the other may be.
        let swapped = self.is_bare_constant(sides[0], env) && !self.is_bare_constant(sides[1], env);
        let (first, second) = if swapped { (sides[1], sides[0]) } else { (sides[0], sides[1]) };
        let known = self.expression(first, env, None)?;
        let wanted = Some(known.ty).filter(|&ty| ty == Type::Symbol || self.is_bare_constant(second, env));
        let other = self.expression(second, env, wanted)?;
        if !self.comparable(known.ty, other.ty) {
            let error = self.clash("these can never be equal", (other.ty, second.span), (known.ty, first.span));
            return self.fail(second.span, error);
        }
        // An argument can be of a smaller domain than the operator declares.
        let excludes = |a: &Typed, b: &Typed| matches!(b.as_literal(), Some(Value::Symbol(symbol)) if !self.is_member(symbol, a.expr.ty()));
        if excludes(&known, &other) || excludes(&other, &known) || !self.comparable(known.expr.ty(), other.expr.ty()) {
            return Ok(Typed::literal(Value::Boolean(operator == Operator::NotEqual), span));
        }
        self.combine(operator, &if swapped { [other, known] } else { [known, other] }, span)
    }

    /// Applies an operator to operands that are known to fit it.
    pub(super) fn combine(&mut self, operator: Operator, operands: &[Typed], span: Span) -> Checked<Typed> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth as usize > MAX_DEPTH {
            return Err(self.report.refuse(limits::too_deep_expanded(span)));
        }
        let reads = operands.iter().map(|operand| operand.reads).max().unwrap_or(Reads::Nothing);
        let widened = operands.iter().any(|operand| operand.ty != operand.expr.ty());
        let declared =
            widened.then(|| operator.result_type(&operands.iter().map(|operand| operand.ty).collect::<Vec<_>>()));
        let expr = Expr::apply(operator, operands.iter().map(|operand| operand.expr.clone()).collect(), span);
        Ok(Typed { ty: declared.unwrap_or(expr.ty()), expr, depth, reads })
    }
}
