//! Constant arithmetic in exact fractions.
//!
//! In doubles `1 - 0.7 - 0.3` is 6e-17, an outcome that the author ruled out, and `1 - 0.999999999999`
//! is off in its fifth digit. Where doubles stray like that, a constant part of an expression is
//! replaced by its exact value, rounded once. Any other part stays as it is written.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::tokens::plain_number;
use crate::model::{Expr, ExprKind, Model, Operator, Type, Value};

/// Longer fractions are left to doubles.
const MOST_BITS: usize = 8192;

/// The relative error that rounding alone explains.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The exact value of each constant that has one.
pub struct Fractions(pub Vec<Option<RBig>>);

impl Fractions {
    /// The expression with its straying parts replaced, and its exact value if it has one.
    pub fn mend(&self, model: &Model, expr: &Expr) -> (Expr, Option<RBig>) {
        let (mended, exact) = self.walk(model, expr);
        (rounded_once(model, mended, exact.as_ref()), exact)
    }

    fn walk(&self, model: &Model, expr: &Expr) -> (Expr, Option<RBig>) {
        let exact = match expr.kind() {
            ExprKind::Literal(Value::Integer(value)) => Some(RBig::from(*value)),
            ExprKind::Literal(Value::Real(_)) => model.sources.text(expr.span()).and_then(decimal),
            ExprKind::Literal(_) | ExprKind::Variable(_) => None,
            ExprKind::Parameter(id) => self.0[id.index()].clone(),
            ExprKind::Apply(operator, operands) => return self.application(model, expr, *operator, operands),
        };
        (expr.clone(), exact)
    }

    fn application(&self, model: &Model, expr: &Expr, operator: Operator, operands: &[Expr]) -> (Expr, Option<RBig>) {
        let (parts, values): (Vec<_>, Vec<_>) = operands.iter().map(|operand| self.walk(model, operand)).unzip();
        if let Some(exact) = apply(operator, &values) {
            return (expr.clone(), Some(exact));
        }
        let parts: Vec<Expr> =
            parts.into_iter().zip(&values).map(|(part, exact)| rounded_once(model, part, exact.as_ref())).collect();
        let unchanged = parts.iter().zip(operands).all(|(part, operand)| part.address() == operand.address());
        let expr = if unchanged { expr.clone() } else { Expr::apply(operator, parts, expr.span()) };
        let whole = match expr.ty() {
            Type::Integer if values.iter().all(Option::is_some) => expr.constant(model),
            _ => None,
        };
        (expr, if let Some(Value::Integer(whole)) = whole { Some(RBig::from(whole)) } else { None })
    }
}

/// `expr`, or its `exact` value where doubles stray from that.
pub(crate) fn rounded_once(model: &Model, expr: Expr, exact: Option<&RBig>) -> Expr {
    let (Some(exact), Type::Real, ExprKind::Apply(..)) = (exact, expr.ty(), expr.kind()) else { return expr };
    let exact = exact.to_f64().value();
    // A whole number must be hit exactly: `floor` and `=` would show the smallest error.
    let tolerance = if exact.fract() == 0.0 { 0.0 } else { ROUNDING * exact.abs() };
    match expr.constant(model) {
        Some(Value::Real(value)) if (value - exact).abs() > tolerance && exact.is_finite() => {
            Expr::literal(Value::Real(exact), expr.span())
        }
        _ => expr,
    }
}

/// The exact result of a sum, a negation, a product or a quotient.
pub(crate) fn apply(operator: Operator, operands: &[Option<RBig>]) -> Option<RBig> {
    let (first, rest) = operands.split_first()?;
    let first = first.clone()?;
    match operator {
        Operator::Negate => return Some(-first),
        Operator::Add | Operator::Multiply | Operator::Divide => {}
        _ => return None,
    }
    rest.iter().try_fold(first, |left, right| {
        let right = right.as_ref()?;
        let result = match operator {
            Operator::Add => left + right,
            Operator::Multiply => left * right,
            _ if right.is_zero() => return None,
            _ => left / right,
        };
        (result.numerator().bit_len() + result.denominator().bit_len() <= MOST_BITS).then_some(result)
    })
}

/// The value of a number such as `2.7e-8`.
pub(crate) fn decimal(text: &str) -> Option<RBig> {
    let text = plain_number(text);
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<isize>().ok()?.checked_sub_unsigned(fraction.len())?;
    if digits.len().saturating_add(exponent.unsigned_abs()) > MOST_BITS / 4 {
        return None;
    }
    let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs());
    Some(if exponent < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) })
}
