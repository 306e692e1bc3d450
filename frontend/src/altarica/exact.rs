//! The numbers of delays and expectations, free of cancellation.
//!
//! In doubles `1 - 0.9 - 0.1` is negative, and `1 - 0.999999999999` is wrong in its fifth digit.
//! Where doubles stray by more than rounding, the exact value of the decimals is taken.

use dashu_ratio::RBig;

use crate::fraction::{apply, decimal, nearest, rounded_once};
use crate::model::{Expr, ExprKind, Model, Type, Value};

/// A larger expression, with its parameters expanded, is left to doubles.
const MOST_NODES: usize = 1000;

/// The value of a constant numerical expression.
pub fn number(model: &Model, expr: &Expr) -> Option<f64> {
    let mut definition = expr;
    for _ in 0..MOST_NODES {
        let ExprKind::Parameter(id) = definition.kind() else { break };
        definition = &model[*id].definition;
    }
    let is_computed = matches!(definition.kind(), ExprKind::Apply(..));
    let exact = is_computed.then(|| fraction(model, definition, &mut { MOST_NODES })).flatten();
    rounded_once(model, definition.clone(), exact.as_ref()).constant(model)?.as_real()
}

/// What is not arithmetic, such as `exp` or `if`, takes its operands rounded once, and counts as the
/// decimal that its double prints as.
fn fraction(model: &Model, expr: &Expr, nodes: &mut usize) -> Option<RBig> {
    *nodes = nodes.checked_sub(1)?;
    let mut value = None;
    match expr.kind() {
        ExprKind::Parameter(id) => return fraction(model, &model[*id].definition, nodes),
        ExprKind::Apply(operator, operands) => {
            let values: Vec<_> = operands.iter().map(|operand| fraction(model, operand, nodes)).collect();
            if let Some(exact) = apply(*operator, &values) {
                return Some(exact);
            }
            // An integer or a condition must come out as it does in a guard.
            if expr.ty() == Type::Real {
                let rounded = operands
                    .iter()
                    .zip(&values)
                    .map(|(operand, exact)| nearest(operand, exact.as_ref()).unwrap_or_else(|| operand.clone()));
                value = Expr::apply(*operator, rounded.collect(), expr.span()).constant(model);
            }
        }
        ExprKind::Literal(_) | ExprKind::Variable(_) => {}
    }
    match value.or_else(|| expr.constant(model))? {
        Value::Integer(whole) => Some(whole.into()),
        Value::Real(real) => decimal(&format!("{real:e}")),
        Value::Boolean(_) | Value::Symbol(_) => None,
    }
}
