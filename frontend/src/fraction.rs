//! Arithmetic on decimals in exact fractions, for the constants of either language.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::model::{Expr, ExprKind, Model, Operator, Type, Value};

/// Longer fractions are left to doubles.
const MOST_BITS: usize = 8192;

/// The relative error that rounding alone explains.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The double nearest to the `exact` value of `expr`, if that is a real and has one.
pub fn nearest(expr: &Expr, exact: Option<&RBig>) -> Option<Expr> {
    let value = exact.filter(|_| expr.ty() == Type::Real)?.to_f64().value();
    value.is_finite().then(|| Expr::literal(Value::Real(value), expr.span()))
}

/// `expr`, or its `exact` value where doubles stray from that.
pub fn rounded_once(model: &Model, expr: Expr, exact: Option<&RBig>) -> Expr {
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
pub fn apply(operator: Operator, operands: &[Option<RBig>]) -> Option<RBig> {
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
pub fn decimal(text: &str) -> Option<RBig> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<isize>().ok()?.checked_sub_unsigned(fraction.len())?;
    if digits.len().saturating_add(exponent.unsigned_abs()) > MOST_BITS / 4 {
        return None;
    }
    let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
    let scale = UBig::from(10u8).pow(exponent.unsigned_abs());
    Some(if exponent < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) })
}
