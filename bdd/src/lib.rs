//! The symbolic stages: encoding, reachability, bisimulation and critical sets.
//!
//! This crate is internal to `saftool` and makes no promise of a stable interface.

mod abstraction;
mod bisimulation;
pub mod dcca;
pub mod dd;
mod encode;
pub mod lts;
mod pipeline;
mod reach;
pub mod statics;
pub mod stored;
pub mod synchronous;

pub use dashu_int::UBig as Count;
pub use pipeline::{Exploration, Quotient, Reduction, Refinement, explore, quotient};
