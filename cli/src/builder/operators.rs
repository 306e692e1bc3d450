//! Rust's operators on expressions, variables and parameters.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Rem, Sub};

use super::expr::{Expr, Flow, Parameter, State, phrase};
use super::phrase::{Binding, Phrase};
use super::value::Number;

/// Implements one operator for a left operand and anything that converts into its type.
macro_rules! binary {
    ($operand:ty, $value:ty: $trait:ident $method:ident $join:expr) => {
        impl<R: Into<Expr<$value>>> $trait<R> for $operand {
            type Output = Expr<$value>;

            fn $method(self, right: R) -> Expr<$value> {
                Expr::new($join(phrase::<$value>(self), phrase(right)))
            }
        }
    };
}

/// The same, and also for a plain number on the left.
macro_rules! arithmetic {
    ($operand:ty, $value:ty: $($trait:ident $method:ident $join:expr;)*) => {$(
        binary!($operand, $value: $trait $method $join);

        impl $trait<$operand> for $value {
            type Output = Expr<$value>;

            fn $method(self, right: $operand) -> Expr<$value> {
                Expr::from(self).$method(right)
            }
        }
    )*};
}

/// Implements all operators for one kind of operand, or for references to it.
macro_rules! operators {
    ($operand:ident $($reference:tt)?) => {
        binary!($($reference)? $operand<bool>, bool: BitAnd bitand infix(" and ", Binding::And));
        binary!($($reference)? $operand<bool>, bool: BitOr bitor infix(" or ", Binding::Or));
        arithmetic! { $($reference)? $operand<i64>, i64:
            Add add infix(" + ", Binding::Sum);
            Sub sub infix(" - ", Binding::Sum);
            Mul mul infix(" * ", Binding::Product);
            Div div call("div");
            Rem rem call("mod");
        }
        arithmetic! { $($reference)? $operand<f64>, f64:
            Add add infix(" + ", Binding::Sum);
            Sub sub infix(" - ", Binding::Sum);
            Mul mul infix(" * ", Binding::Product);
            Div div infix(" / ", Binding::Product);
        }

        impl Not for $($reference)? $operand<bool> {
            type Output = Expr<bool>;

            fn not(self) -> Expr<bool> {
                Expr::new(prefix("not ", Binding::Not, phrase::<bool>(self)))
            }
        }

        impl<T: Number> Neg for $($reference)? $operand<T> {
            type Output = Expr<T>;

            fn neg(self) -> Expr<T> {
                Expr::new(prefix("-", Binding::Conditional, phrase::<T>(self)))
            }
        }
    };
}

operators!(Expr);
operators!(Expr &);
operators!(State);
operators!(State &);
operators!(Flow);
operators!(Flow &);
operators!(Parameter);
operators!(Parameter &);

fn infix(operator: &'static str, binding: Binding) -> impl Fn(Phrase, Phrase) -> Phrase {
    move |left, right| left.infix(operator, binding, right)
}

fn call(function: &'static str) -> impl Fn(Phrase, Phrase) -> Phrase {
    move |left, right| Phrase::call(function, [left, right])
}

fn prefix(operator: &'static str, binding: Binding, operand: Phrase) -> Phrase {
    Phrase::text(operator).then(operand.operand_of(Binding::Product)).binding(binding)
}
