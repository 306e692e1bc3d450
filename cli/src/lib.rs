//! Safety analysis of AltaRica 3.0, SAML and GTS models.
//!
//! Make a [`Context`], load a [`Model`], and call an analysis. Each returns the typed result that
//! the command of the same name prints with `--json`.
//!
//! ```
//! use saftool::{Context, LoadOptions, Model, Query};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &LoadOptions::default())?;
//! let answer = saftool::pmax(&context, &model, &Query::new([3600.0]))?;
//! assert!(answer.results[0].upper < 0.2);
//! # Ok::<(), saftool::Error>(())
//! ```

pub mod builder;
mod check;
mod context;
pub mod dcca;
mod error;
pub mod export;
mod file;
pub mod fit;
mod horizon;
mod info;
mod machine;
pub mod merge;
mod minimize;
mod model;
mod options;
mod probability;
pub mod report;
pub mod simulate;
mod stage;
pub mod step;
mod stored;
pub mod sweep;

pub use check::{Check, check};
pub use context::{Context, Limits};
pub use error::{Error, ErrorKind, Result, Warning};
pub use file::write_file;
pub use info::{Info, Outline, Time, info};
pub use minimize::{MinimizeOptions, Quotient, minimize};
pub use model::Model;
pub use options::{LoadOptions, Ties};
pub use probability::{Estimate, Probabilities, Query, Scheduler, pmax, pmin};
pub use stage::Stage;
