//! Random models, and naive twins of the analyses, for the tests.
//!
//! Nothing here is clever: states are listed one by one, and probabilities come from integrating a
//! differential equation. It shares only the reader and the operators' arithmetic with the product.
//!
//! ```
//! use saftool_testkit::{Automaton, Goal, Interpreter, Shape, random_model};
//!
//! let sample = random_model(7, &Shape::MIXED);
//! let states = Interpreter::new(&sample.model).reachable(1000).unwrap();
//! assert!(states.len() <= Shape::MIXED.max_states);
//! let automaton = Automaton::build(&sample.model, &sample.hazard, 1).unwrap();
//! assert!(automaton.probability(1.5, Goal::Min) <= automaton.probability(1.5, Goal::Max) + 1e-9);
//! ```

mod automaton;
mod bellman;
mod generate;
mod interpreter;
pub mod saml;
mod seeds;
mod shrink;
#[cfg(test)]
mod tests;

pub use automaton::Automaton;
pub use bellman::Goal;
pub use generate::{Sample, Shape, random_model};
pub use interpreter::{Interpreter, Problem, State};
pub use seeds::seeds;
pub use shrink::shrink;
