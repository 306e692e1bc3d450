//! From a model's variables and expressions to bits and decision diagrams.

mod action;
mod arithmetic;
mod expression;
mod flaw;
mod flows;
mod layout;
mod order;
mod ranges;
mod sift;
mod term;
#[cfg(test)]
mod tests;

pub use action::Escape;
pub use expression::Encoder;
pub use flaw::{Flaw, FlawKind};
pub use layout::Layout;
pub use order::orders;
pub use ranges::Ranges;
pub use sift::Layers;
pub use term::Term;
