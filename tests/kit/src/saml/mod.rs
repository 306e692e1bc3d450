//! Random SAML models, and a naive interpreter and solver for synchronous models.
//!
//! ```
//! use saftool_testkit::Goal;
//! use saftool_testkit::saml::{Process, random_model};
//!
//! let sample = random_model(3);
//! let process = Process::build(&sample.model, Some(&sample.hazard)).unwrap();
//! assert!(process.probability(5, Goal::Min) <= process.probability(5, Goal::Max));
//! ```

mod generate;
mod process;

pub use generate::{careless_model, random_model};
pub use process::{Process, State, Wrong};
