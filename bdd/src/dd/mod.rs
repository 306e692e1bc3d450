//! Decision diagrams: oxidd behind a small interface, and the operators that it lacks.
//!
//! A state is a vector of bits. Bit `b` has level `2b` in the current state and `2b + 1` in the
//! next. A *set* mentions current levels only.

mod diagrams;
mod forest;
mod image;
mod kernel;
mod relation;
#[cfg(test)]
mod tests;

pub use diagrams::{Bdd, Diagrams};
pub use forest::{Forest, Tree};
pub use image::{Direction, GATES, Gated};
pub use kernel::{Kernel, Node};
pub use relation::{Relation, Relations};

/// A position in the state vector.
pub type Bit = u32;

/// A position in the order of a diagram.
pub type Level = u32;

/// The level of every leaf, below all others.
pub const LEAF_LEVEL: Level = Level::MAX;

/// The level of a bit in the current state.
pub const fn current(bit: Bit) -> Level {
    2 * bit
}

/// The level of a bit in the next state.
pub const fn next(bit: Bit) -> Level {
    2 * bit + 1
}

/// The bit that a level belongs to.
pub const fn bit_of(level: Level) -> Bit {
    level / 2
}
