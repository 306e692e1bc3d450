//! Writes models, quotients and results for other tools, and reads stored quotients back.
//!
//! This crate is internal to `saftool` and makes no promise of a stable interface.

pub mod aut;
pub mod dot;
mod graph;
pub mod gts;
mod names;
pub mod nusmv;
pub mod open_psa;
pub mod plot;
pub mod prism;
pub mod quotient;
pub mod report;
mod rows;
mod terms;
mod text;
pub mod xlts;

pub use terms::Explored;
pub use text::Title;
