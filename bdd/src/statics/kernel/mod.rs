//! Decision diagrams for fault trees and critical sets.

mod diagram;
mod families;
mod functions;
mod store;

pub use diagram::Diagram;
pub use families::{Families, Search};
pub use functions::{ANY_ORDER, Functions};
pub use store::{Edge, Level, Node, Outcome, Store};
