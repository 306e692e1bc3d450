//! Decision diagrams for fault trees and critical sets.
//!
//! They do not use oxidd, which has no ZBDD operator for minimal solutions, and whose conjunction
//! can neither pause nor stop at an order. Pausing lets variable orders race without restarts: on
//! the Aralia tree cea9601, the race of four takes 0.15 s of CPU time, where oxidd's BCDDs take
//! 0.18 s for the winning order alone. No node is freed before its whole store is.

mod diagram;
mod families;
mod functions;
mod store;

pub use diagram::Diagram;
pub use families::{Families, Search};
pub use functions::{ANY_ORDER, Functions};
pub use store::{Edge, Level, Node, Outcome, Store};
