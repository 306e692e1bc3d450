//! Typed expressions, and the handles of the things that they mention.

use std::marker::PhantomData;

use super::phrase::{Binding, MemberId, Phrase};
use super::value::{Domain, Number, Value};

/// An expression with values of type `T`.
///
/// Values, variables and parameters convert into one. `&`, `|` and `!` combine conditions, and
/// `+`, `-`, `*` and `/` numbers; on integers, `/` and `%` round towards zero, as in Rust.
/// An operand may be a reference, so an expression can be used again without cloning it.
///
/// ```
/// use saftool::builder::{Builder, Expr};
///
/// let mut tank = Builder::new("Tank");
/// let (level, open) = (tank.state("level", 0), tank.state("open", false));
/// let overflowing: Expr<bool> = (level + 1).greater_than(9) & !open;
/// tank.observer("warning", &overflowing | level.is(9));
/// tank.observer("hazard", overflowing);
/// assert!(tank.text()?.contains("hazard = level + 1 > 9 and not open;"));
/// # Ok::<(), saftool::Error>(())
/// ```
///
/// Types do not mix:
///
/// ```compile_fail,E0277
/// let mut tank = saftool::builder::Builder::new("Tank");
/// tank.state("open", false).is(3);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Expr<T>(pub(super) Phrase, PhantomData<T>);

impl<T> Expr<T> {
    pub(super) fn new(phrase: Phrase) -> Self {
        Expr(phrase, PhantomData)
    }
}

/// The text of anything that converts into an expression.
pub(super) fn phrase<T>(expr: impl Into<Expr<T>>) -> Phrase {
    expr.into().0
}

impl<T: Value> From<T> for Expr<T> {
    fn from(value: T) -> Self {
        Expr::new(value.literal())
    }
}

impl<T: Value> From<&Expr<T>> for Expr<T> {
    fn from(expr: &Expr<T>) -> Self {
        expr.clone()
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $handle:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $handle<T>(pub(super) MemberId, pub(super) PhantomData<T>);

        impl<T: Value> From<$handle<T>> for Expr<T> {
            fn from(handle: $handle<T>) -> Self {
                Expr::new(Phrase::member(handle.0))
            }
        }

        impl<T: Value> From<&$handle<T>> for Expr<T> {
            fn from(handle: &$handle<T>) -> Self {
                Expr::from(*handle)
            }
        }
    )*};
}

handles! {
    /// A state variable, which transitions [`set`](State::set).
    State
    /// A flow variable: a function of the state, given by [`Builder::define`](super::Builder::define).
    Flow
    /// A named constant, which `--set` and `sweep` can change.
    Parameter
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident $operator:literal)*) => {$(
        $(#[$doc])*
        pub fn $name(&self, other: impl Into<Expr<T>>) -> Expr<bool> {
            Expr::new(phrase::<T>(self).infix($operator, Binding::Comparison, phrase(other)))
        }
    )*};
}

macro_rules! methods {
    ($($operand:ident)*) => {$(
        impl<T: Value> $operand<T> {
            comparisons! {
                /// Whether it equals `other`.
                is " == "
                /// Whether it differs from `other`.
                is_not " != "
            }
        }

        impl<T: Number> $operand<T> {
            comparisons! {
                /// `<`.
                less_than " < "
                /// `<=`.
                at_most " <= "
                /// `>`.
                greater_than " > "
                /// `>=`.
                at_least " >= "
            }

            /// The smaller of the two.
            pub fn min(&self, other: impl Into<Expr<T>>) -> Expr<T> {
                Expr::new(Phrase::call("min", [phrase::<T>(self), phrase(other)]))
            }

            /// The greater of the two.
            pub fn max(&self, other: impl Into<Expr<T>>) -> Expr<T> {
                Expr::new(Phrase::call("max", [phrase::<T>(self), phrase(other)]))
            }

            /// The same number as a real.
            pub fn real(&self) -> Expr<f64> {
                Expr::new(Phrase::call("Real", [phrase::<T>(self)]))
            }
        }

        impl<T: Domain> $operand<T> {
            /// The position of its value in [`Domain::VALUES`], by which values can be compared.
            pub fn rank(&self) -> Expr<i64> {
                let later = T::VALUES.iter().enumerate().skip(1).rev();
                later.fold(0.into(), |otherwise, (rank, &value)| if_else(self.is(value), rank as i64, otherwise))
            }
        }
    )*};
}

methods!(Expr State Flow Parameter);

/// Whether every condition holds; `true` if there are none.
pub fn all(conditions: impl IntoIterator<Item: Into<Expr<bool>>>) -> Expr<bool> {
    conditions.into_iter().map(Into::into).reduce(|all, next| all & next).unwrap_or(true.into())
}

/// Whether some condition holds; `false` if there are none.
pub fn any(conditions: impl IntoIterator<Item: Into<Expr<bool>>>) -> Expr<bool> {
    conditions.into_iter().map(Into::into).reduce(|any, next| any | next).unwrap_or(false.into())
}

/// How many of the conditions hold.
pub fn count(conditions: impl IntoIterator<Item: Into<Expr<bool>>>) -> Expr<i64> {
    let conditions = Phrase::list(conditions.into_iter().map(phrase), ", ");
    conditions.map_or(0.into(), |conditions| Expr::new(Phrase::call("#", [conditions])))
}

/// `then` where the condition holds, and `otherwise` elsewhere.
pub fn if_else<T: Value>(
    condition: impl Into<Expr<bool>>,
    then: impl Into<Expr<T>>,
    otherwise: impl Into<Expr<T>>,
) -> Expr<T> {
    let test = Phrase::text("if ").then(phrase(condition).operand_of(Binding::Conditional));
    let cases = test.then_text(" then ").then(phrase(then).operand_of(Binding::Conditional)).then_text(" else ");
    Expr::new(cases.then(phrase(otherwise)).binding(Binding::Conditional))
}
