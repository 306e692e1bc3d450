//! AltaRica 3.0.

use crate::model::{Delay, Expr, Model};

/// An expression as AltaRica text.
pub fn show(_model: &Model, expr: &Expr) -> String {
    format!("{expr:?}")
}
/// A delay as AltaRica text.
pub fn show_delay(delay: &Delay) -> String {
    format!("{delay:?}")
}
