//! Symbolic stochastic branching bisimulation by signatures (Wimmer, Herbstritt, Hermanns,
//! Strampp and Becker 2006).
//!
//! A state's signature is what it can do after inert internal steps, which stay in its block:
//! its labelled and internal steps into blocks, and, as visible actions, the class of its rates
//! and the class of its random choice. Blocks split until all their states share one signature.

mod frontier;
mod inert;
mod listing;
mod meter;
mod partition;
mod quotient;
mod refine;
mod signature;
mod system;
#[cfg(test)]
mod tests;

pub use listing::{list, live_states};
pub use quotient::{Chain, extract};
pub use refine::{Refined, refine, refine_fully};
pub use system::{Action, ActionId, Class, Kind, Mode, Step, System};
