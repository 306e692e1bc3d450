//! Makes models in code, with Rust's loops, functions and generics.
//!
//! A [`Builder`] declares components, variables and events, and hands out typed handles to them.
//! The compiler checks the types of expressions. Any other mistake comes back from
//! [`Builder::build`] with the file and line of the call that made it.
//!
//! ```
//! use saftool::builder::{Builder, Delay, State, count};
//! use saftool::{Context, Query};
//!
//! fn pump(pump: &mut Builder) -> State<bool> {
//!     let working = pump.state("working", true);
//!     let failure = pump.event("failure", Delay::exponential(1e-3));
//!     pump.transition(failure, working, [working.set(false)]);
//!     working
//! }
//!
//! let mut plant = Builder::new("Plant");
//! let pumps: Vec<_> = (0..3).map(|i| plant.component(&format!("P{i}"), pump)).collect();
//! plant.observer("hazard", count(pumps).less_than(2));
//!
//! let context = Context::new(&Default::default())?;
//! let model = plant.build(&context, &Default::default())?;
//! let answer = saftool::pmax(&context, &model, &Query::new([100.0]))?;
//! let q = 1.0 - (-0.1f64).exp();
//! assert!((answer.results[0].probability - q * q * (3.0 - 2.0 * q)).abs() < 1e-7);
//! # Ok::<(), saftool::Error>(())
//! ```

mod declare;
mod event;
mod expr;
mod operators;
mod phrase;
#[cfg(test)]
mod tests;
mod value;
mod write;

pub use declare::Builder;
pub use event::{Delay, Event, Participant, Update};
pub use expr::{Expr, Flow, Parameter, State, all, any, count, if_else};
pub use value::{Domain, Number, Value};

/// Runs the examples of the manual's page.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
