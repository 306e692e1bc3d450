//! Reads AltaRica 3.0, GTS and SAML into one flat, typed [`Model`](model::Model).
//!
//! This crate is internal to `saftool` and makes no promise of a stable interface.

pub mod altarica;
mod budget;
pub mod cone;
mod diagnostic;
pub mod failure_modes;
pub mod flows;
mod fraction;
pub mod gts;
pub mod inject;
pub mod model;
pub mod read;
pub mod render;
pub mod saml;
mod source;
mod suggest;
mod trivia;

pub use budget::{Budget, Progress, Stage, StageTimer};
pub use diagnostic::{Diagnostic, Error, ErrorKind, Result, Severity};
pub use source::{Source, SourceId, Sources, Span};
pub use suggest::did_you_mean;

/// The stack that a thread needs to walk the deepest expression or decision diagram. It is only
/// address space until it is used.
pub const STACK_BYTES: usize = 1 << 30;
