//! The language of the PRISM and Storm model checkers.
//!
//! A model is written with its own variables and transitions, and a quotient as a list of states.
//! Either way the hazard is the label `"hazard"`.

mod clocks;
mod coverage;
mod cycles;
mod interleaved;
mod listing;
mod program;
mod synchronous;
#[cfg(test)]
mod tests;
mod vanishing;
mod watchers;

use saftool_frontend::Diagnostic;

pub use interleaved::{Fitting, interleaved};
pub use listing::{chain, process};
pub use synchronous::synchronous;

use crate::text::put;

/// The type of a PRISM model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Steps, and no choice.
    Dtmc,
    /// Steps and choices.
    Mdp,
    /// Continuous time, and nothing instantaneous.
    Ctmc,
    /// A Markov automaton, which only Storm reads.
    Ma,
}

impl Kind {
    fn keyword(self) -> &'static str {
        match self {
            Kind::Dtmc => "dtmc",
            Kind::Mdp => "mdp",
            Kind::Ctmc => "ctmc",
            Kind::Ma => "ma",
        }
    }
}

/// A PRISM model.
#[derive(Clone, Debug)]
pub struct Program {
    /// Its type.
    pub kind: Kind,
    /// Its text.
    pub text: String,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// The questions to ask about it. With no bound, they leave the constant `T` to the user.
    pub fn properties(&self, bounds: &[f64]) -> String {
        let steps = matches!(self.kind, Kind::Dtmc | Kind::Mdp);
        let operators: &[&str] = if matches!(self.kind, Kind::Dtmc | Kind::Ctmc) { &["P"] } else { &["Pmax", "Pmin"] };
        let mut text = String::new();
        let mut bounds: Vec<String> =
            bounds.iter().map(|bound| if steps { bound.to_string() } else { format!("{bound:?}") }).collect();
        if bounds.is_empty() {
            put!(text, "// Set the bound with `-const T=1000` in PRISM, or `--constants T=1000` in Storm.");
            put!(text, "const {} T;\n", if steps { "int" } else { "double" });
            bounds.push("T".into());
        }
        for bound in bounds {
            operators.iter().for_each(|operator| put!(text, "{operator}=? [ F<={bound} \"hazard\" ];"));
        }
        text
    }
}
