//! Explicit Markov models: weaving in delays, solving with bounds, and simulation.
//!
//! This crate is internal to `saftool` and makes no promise of a stable interface.

mod decimal;
pub mod delays;
mod imc;
mod mdp;
mod numbering;
mod question;
pub mod simulate;
pub mod solve;
mod sparse;

pub use imc::{Imc, Label, LabelId};
pub use mdp::Mdp;
pub use numbering::Numbering;
pub use question::{Estimate, Objective, Question, Scheduler, Solution};
pub use sparse::{Rows, StateId};
