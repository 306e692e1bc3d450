//! The reachable states of a model whose transitions interleave, and the errors among them.

mod attempts;
mod contest;
mod errors;
mod runs;
mod space;
#[cfg(test)]
mod tests;
mod ties;
mod zeno;

pub use attempts::{Attempt, with_layouts, with_space};
pub use space::{Gate, Move, Runs, Scope, Space};
