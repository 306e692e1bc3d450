//! The built-in operators, and what each computes. Every evaluator, symbolic or explicit, takes
//! its arithmetic from here.

use std::cmp::Ordering;
use std::fmt;

use super::{Type, Value};

/// A built-in operator. Those marked n-ary take one operand or more and fold from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// Negation.
    Not,
    /// N-ary. A false operand decides it, whatever faults the others have.
    And,
    /// N-ary. A true operand decides it, whatever faults the others have.
    Or,
    /// `condition, value, condition, value, ..., default`: the value after the first true
    /// condition. Nothing after that condition but its value is evaluated.
    If,
    /// `==`.
    Equal,
    /// `!=`.
    NotEqual,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// N-ary. `a - b` is `Add(a, Negate(b))`, so a chain of any length is one node.
    Add,
    /// Unary minus.
    Negate,
    /// N-ary.
    Multiply,
    /// N-ary; the result is always real.
    Divide,
    /// `div`: the integer quotient, rounded towards zero.
    Quotient,
    /// `mod`: what `div` leaves, so it has the sign of the dividend.
    Remainder,
    /// N-ary.
    Min,
    /// N-ary.
    Max,
    /// `#`: how many operands are true.
    Count,
    /// Absolute value.
    Abs,
    /// Rounds up to an integer.
    Ceil,
    /// Rounds down to an integer.
    Floor,
    /// Exponential.
    Exp,
    /// Natural logarithm.
    Log,
    /// Decimal logarithm.
    Log10,
    /// Power; the result is always real.
    Pow,
    /// Square root.
    Sqrt,
    /// `Real(x)`.
    ToReal,
    /// `Integer(x)`, rounded towards zero.
    ToInteger,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Fault {
    /// `/`, `div` or `mod` by zero.
    DivisionByZero,
    /// The result is too large for its type.
    Overflow,
    /// An operand lies outside the operator's domain, as in `log(0)`.
    Undefined,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::DivisionByZero => "division by zero",
            Fault::Overflow => "arithmetic overflow",
            Fault::Undefined => "an operand outside its operator's domain",
        })
    }
}

impl Operator {
    /// The type of the result, given operands of fitting types.
    pub fn result_type(self, operands: &[Type]) -> Type {
        use Operator::*;
        match self {
            Not | And | Or | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Type::Boolean,
            Quotient | Remainder | Count | Ceil | Floor | ToInteger => Type::Integer,
            Divide | Exp | Log | Log10 | Pow | Sqrt | ToReal => Type::Real,
            Add | Negate | Multiply | Min | Max | Abs if operands.contains(&Type::Real) => Type::Real,
            Add | Negate | Multiply | Min | Max | Abs => Type::Integer,
            If => {
                let values = operands.chunks(2).filter_map(|pair| pair.last().copied());
                let join = |a, b| match (a, b) {
                    _ if a == b => a,
                    (Type::Real, _) | (_, Type::Real) => Type::Real,
                    _ => Type::Symbol,
                };
                values.reduce(join).unwrap_or(Type::Boolean)
            }
        }
    }

    /// Applies the operator to operands that all have a value.
    pub fn apply(self, operands: &[Value]) -> Result<Value, Fault> {
        use Operator::*;
        match (self, operands) {
            (And, _) => Ok(Value::Boolean(operands.iter().all(|value| value.is_true()))),
            (Or, _) => Ok(Value::Boolean(operands.iter().any(|value| value.is_true()))),
            (Count, _) => Ok(Value::Integer(operands.iter().filter(|value| value.is_true()).count() as i64)),
            (If, [cases @ .., default]) => {
                Ok(cases.chunks_exact(2).find(|case| case[0].is_true()).map_or(*default, |case| case[1]))
            }
            (_, [operand]) => self.unary(*operand),
            (_, [first, rest @ ..]) => rest.iter().try_fold(*first, |left, &right| self.binary(left, right)),
            (_, []) => Err(Fault::Undefined),
        }
    }

    /// Applies the operator to one operand.
    pub fn unary(self, operand: Value) -> Result<Value, Fault> {
        use Operator::*;
        let number = || operand.as_real().ok_or(Fault::Undefined);
        match (self, operand) {
            (Not, _) => Ok(Value::Boolean(!operand.is_true())),
            (Count, _) => Ok(Value::Integer(operand.is_true().into())),
            (Negate, Value::Integer(x)) => checked(x.checked_neg()),
            (Abs, Value::Integer(x)) => checked(x.checked_abs()),
            (Ceil | Floor | ToInteger, Value::Integer(_)) => Ok(operand),
            (Negate, _) => real(-number()?),
            (Abs, _) => real(number()?.abs()),
            (Ceil, _) => integer(number()?.ceil()),
            (Floor, _) => integer(number()?.floor()),
            (ToInteger, _) => integer(number()?.trunc()),
            (Log | Log10, _) if number()? <= 0.0 => Err(Fault::Undefined),
            (Log, _) => real(number()?.ln()),
            (Log10, _) => real(number()?.log10()),
            (Exp, _) => real(number()?.exp()),
            (Sqrt, _) => real(number()?.sqrt()),
            (ToReal | Divide, _) => real(number()?),
            (And | Or | If | Add | Multiply | Min | Max, _) => Ok(operand),
            _ => Err(Fault::Undefined),
        }
    }

    /// Applies the operator to two operands.
    pub fn binary(self, left: Value, right: Value) -> Result<Value, Fault> {
        use Operator::*;
        let order = || match (left, right) {
            (Value::Real(a), Value::Integer(b)) => Value::Real(a).cmp(&Value::Real(b as f64)),
            (Value::Integer(a), Value::Real(b)) => Value::Real(a as f64).cmp(&Value::Real(b)),
            _ => left.cmp(&right),
        };
        let holds = |test: fn(Ordering) -> bool| Ok(Value::Boolean(test(order())));
        match (self, left, right) {
            (And | Or | Count, ..) => self.apply(&[left, right]),
            (Equal, ..) => holds(Ordering::is_eq),
            (NotEqual, ..) => holds(Ordering::is_ne),
            (Less, ..) => holds(Ordering::is_lt),
            (LessOrEqual, ..) => holds(Ordering::is_le),
            (Greater, ..) => holds(Ordering::is_gt),
            (GreaterOrEqual, ..) => holds(Ordering::is_ge),
            (Quotient | Remainder, _, Value::Integer(0)) => Err(Fault::DivisionByZero),
            (Add, Value::Integer(a), Value::Integer(b)) => checked(a.checked_add(b)),
            (Multiply, Value::Integer(a), Value::Integer(b)) => checked(a.checked_mul(b)),
            (Quotient, Value::Integer(a), Value::Integer(b)) => checked(a.checked_div(b)),
            (Remainder, Value::Integer(a), Value::Integer(b)) => checked(a.checked_rem(b)),
            (Min, Value::Integer(a), Value::Integer(b)) => Ok(Value::Integer(a.min(b))),
            (Max, Value::Integer(a), Value::Integer(b)) => Ok(Value::Integer(a.max(b))),
            _ => {
                let (a, b) = left.as_real().zip(right.as_real()).ok_or(Fault::Undefined)?;
                match self {
                    Add => real(a + b),
                    Multiply => real(a * b),
                    Divide if b == 0.0 => Err(Fault::DivisionByZero),
                    Divide => real(a / b),
                    Min => real(a.min(b)),
                    Max => real(a.max(b)),
                    Pow => real(a.powf(b)),
                    _ => Err(Fault::Undefined),
                }
            }
        }
    }
}

fn checked(result: Option<i64>) -> Result<Value, Fault> {
    result.map(Value::Integer).ok_or(Fault::Overflow)
}

fn real(value: f64) -> Result<Value, Fault> {
    match value {
        _ if value.is_nan() => Err(Fault::Undefined),
        _ if value.is_infinite() => Err(Fault::Overflow),
        _ => Ok(Value::Real(value + 0.0)),
    }
}

fn integer(whole: f64) -> Result<Value, Fault> {
    checked((whole.abs() < i64::MAX as f64).then_some(whole as i64))
}
