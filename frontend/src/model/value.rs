//! Types and values.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::{DomainId, SymbolId};

/// The type of a variable or an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// True or false.
    Boolean,
    /// A signed 64-bit integer; overflow is an error.
    Integer,
    /// A finite double.
    Real,
    /// Any symbolic constant.
    Symbol,
    /// The symbolic constants of one domain.
    Domain(DomainId),
}

/// A value. Equality and order are structural, so `Integer(1)` is not `Real(1.0)`: use
/// [`Operator::Equal`](super::Operator::Equal) for the language's `==`.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// True or false.
    Boolean(bool),
    /// An integer.
    Integer(i64),
    /// A finite double.
    Real(f64),
    /// A symbolic constant.
    Symbol(SymbolId),
}

impl Value {
    /// Whether this is the Boolean `true`.
    pub fn is_true(self) -> bool {
        matches!(self, Value::Boolean(true))
    }

    /// The value as a number, with a Boolean as 0 or 1.
    pub fn as_real(self) -> Option<f64> {
        match self {
            Value::Boolean(value) => Some(f64::from(u8::from(value))),
            Value::Integer(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            Value::Symbol(_) => None,
        }
    }

    /// The widest type that holds the value.
    pub fn ty(self) -> Type {
        match self {
            Value::Boolean(_) => Type::Boolean,
            Value::Integer(_) => Type::Integer,
            Value::Real(_) => Type::Real,
            Value::Symbol(_) => Type::Symbol,
        }
    }

    /// The value as one of type `ty`: an integer becomes a real where a real is wanted.
    pub fn widened_to(self, ty: Type) -> Value {
        match (self, ty) {
            (Value::Integer(value), Type::Real) => Value::Real(value as f64),
            _ => self,
        }
    }

    fn key(self) -> (u8, i64) {
        match self {
            Value::Boolean(value) => (0, value.into()),
            Value::Integer(value) => (1, value),
            Value::Real(value) => {
                // Adding zero turns -0 into 0; flipping the negatives sorts the bits as numbers.
                let bits = (value + 0.0).to_bits() as i64;
                (2, if bits < 0 { bits ^ i64::MAX } else { bits })
            }
            Value::Symbol(symbol) => (3, symbol.0.into()),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Value {}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
