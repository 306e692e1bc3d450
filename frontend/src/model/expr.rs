//! Typed expressions.

use std::sync::Arc;

use super::{Fault, Model, Operator, ParameterId, Type, Value, VariableId};
use crate::Span;

/// A type-checked expression. Cloning shares it. Equality ignores spans.
///
/// Observers, formulas and user operators are expanded where they are used. Readers bound
/// [`Expr::size`] and the depth, so a walk may recurse and need not look for shared nodes.
#[derive(Clone, Debug)]
pub struct Expr(Arc<Node>);

#[derive(Debug)]
struct Node {
    kind: ExprKind,
    ty: Type,
    span: Span,
    size: u32,
}

/// The top node of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A constant.
    Literal(Value),
    /// The current value of a variable.
    Variable(VariableId),
    /// The value of a parameter.
    Parameter(ParameterId),
    /// An operator and its operands.
    Apply(Operator, Vec<Expr>),
}

impl Expr {
    /// A constant.
    pub fn literal(value: Value, span: Span) -> Expr {
        Expr(Arc::new(Node { kind: ExprKind::Literal(value), ty: value.ty(), span, size: 1 }))
    }

    /// `true` or `false`, written nowhere.
    pub fn boolean(value: bool) -> Expr {
        Expr::literal(Value::Boolean(value), Span::NONE)
    }

    /// A variable of type `ty`.
    pub fn variable(id: VariableId, ty: Type, span: Span) -> Expr {
        Expr(Arc::new(Node { kind: ExprKind::Variable(id), ty, span, size: 1 }))
    }

    /// A parameter of type `ty`.
    pub fn parameter(id: ParameterId, ty: Type, span: Span) -> Expr {
        Expr(Arc::new(Node { kind: ExprKind::Parameter(id), ty, span, size: 1 }))
    }

    /// An operator applied to operands whose number and types fit it.
    pub fn apply(operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
        let ty = operator.result_type(&operands.iter().map(Expr::ty).collect::<Vec<_>>());
        let size = operands.iter().fold(1, |size: u32, operand| size.saturating_add(operand.size()));
        Expr(Arc::new(Node { kind: ExprKind::Apply(operator, operands), ty, span, size }))
    }

    /// The conjunction of the operands that are not literally `true`.
    pub fn all(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Operator::And, true, operands)
    }

    /// The disjunction of the operands that are not literally `false`.
    pub fn any(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Operator::Or, false, operands)
    }

    fn junction(operator: Operator, neutral: bool, operands: impl IntoIterator<Item = Expr>) -> Expr {
        let mut operands: Vec<Expr> = operands.into_iter().filter(|operand| !operand.is_literally(neutral)).collect();
        match operands.len() {
            0 => Expr::boolean(neutral),
            1 => operands.remove(0),
            _ => {
                let span = operands.iter().map(Expr::span).find(|&span| span != Span::NONE);
                Expr::apply(operator, operands, span.unwrap_or(Span::NONE))
            }
        }
    }

    /// `not self`.
    pub fn negated(&self) -> Expr {
        Expr::apply(Operator::Not, vec![self.clone()], self.span())
    }

    /// Whether the expression is the literal `true` or `false` asked for.
    pub fn is_literally(&self, value: bool) -> bool {
        matches!(self.kind(), ExprKind::Literal(Value::Boolean(literal)) if *literal == value)
    }

    /// The top node.
    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    /// The type of its values.
    pub fn ty(&self) -> Type {
        self.0.ty
    }

    /// Where it is written.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Its nodes, counted as a tree; the count saturates.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// Equal for clones of one expression while any of them lives: a key for memo tables.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Calls `visit` for each mention of a variable, from left to right.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(VariableId)) {
        match self.kind() {
            ExprKind::Variable(variable) => visit(*variable),
            ExprKind::Apply(_, operands) => operands.iter().for_each(|operand| operand.for_each_variable(visit)),
            ExprKind::Literal(_) | ExprKind::Parameter(_) => {}
        }
    }

    /// The expression with each variable replaced where `replace` gives a replacement.
    pub fn substitute(&self, replace: &impl Fn(VariableId) -> Option<Expr>) -> Expr {
        match self.kind() {
            ExprKind::Variable(variable) => replace(*variable).unwrap_or_else(|| self.clone()),
            ExprKind::Apply(operator, operands) => Expr::apply(
                *operator,
                operands.iter().map(|operand| operand.substitute(replace)).collect(),
                self.span(),
            ),
            ExprKind::Literal(_) | ExprKind::Parameter(_) => self.clone(),
        }
    }

    /// Evaluates in three-valued logic: `lookup` gives `None` for a variable that is still
    /// unknown, and the result is `None` if it hangs on one. An unknown operand hides a fault in
    /// another, except in a condition of [`Operator::If`], which is evaluated in order.
    pub fn evaluate(
        &self,
        model: &Model,
        lookup: &impl Fn(VariableId) -> Option<Value>,
    ) -> Result<Option<Value>, Fault> {
        let (operator, operands) = match self.kind() {
            ExprKind::Literal(value) => return Ok(Some(*value)),
            ExprKind::Variable(variable) => return Ok(lookup(*variable)),
            ExprKind::Parameter(parameter) => return Ok(Some(model[*parameter].value)),
            ExprKind::Apply(operator, operands) => (*operator, operands),
        };
        if operator == Operator::If {
            for case in operands.chunks(2) {
                let taken = if case.len() == 2 { case[0].evaluate(model, lookup)? } else { Some(Value::Boolean(true)) };
                let Some(taken) = taken else { break };
                if taken.is_true() {
                    let value = case[case.len() - 1].evaluate(model, lookup)?;
                    return Ok(value.map(|value| value.widened_to(self.ty())));
                }
            }
            return Ok(None);
        }
        let deciding = match operator {
            Operator::And => Some(Value::Boolean(false)),
            Operator::Or => Some(Value::Boolean(true)),
            _ => None,
        };
        let (mut values, mut fault, mut unknown) = (Vec::with_capacity(operands.len()), None, false);
        for operand in operands {
            match operand.evaluate(model, lookup) {
                Ok(Some(value)) if Some(value) == deciding => return Ok(deciding),
                Ok(Some(value)) => values.push(value),
                Ok(None) => unknown = true,
                Err(found) => fault = fault.or(Some(found)),
            }
        }
        match fault {
            _ if unknown => Ok(None),
            Some(fault) => Err(fault),
            None => operator.apply(&values).map(Some),
        }
    }

    /// The value, if the expression has one that hangs on no variable.
    pub fn constant(&self, model: &Model) -> Option<Value> {
        self.evaluate(model, &|_| None).ok().flatten()
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.size() == other.size() && self.kind() == other.kind())
    }
}
