//! What deductive cause-consequence analysis is asked, and what it finds.

use saftool_frontend::failure_modes::ModeId;
use saftool_frontend::model::{Probability, TransitionId, Value, VariableId};
use saftool_frontend::{Diagnostic, Stage};

use crate::Count;

/// What to compute.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// Larger sets and longer sequences are not searched for.
    pub max_order: Option<usize>,
    /// The most sets to list.
    pub limit: usize,
    /// Times, or whole numbers of steps. With any, the sets most probable at the first are listed.
    pub bounds: Vec<f64>,
    /// Whether each listed set gets a shortest run.
    pub traces: bool,
    /// The most minimal sequences to list, if they are wanted.
    pub sequences: Option<usize>,
    /// Whether to compute importance measures at each bound.
    pub importance: bool,
}

/// The answer to a [`Request`].
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// How many minimal critical sets there are of each order, from 0 to the greatest found.
    pub by_order: Vec<Count>,
    /// The smallest sets in order of size, or with a bound the most probable in falling order.
    pub sets: Vec<CriticalSet>,
    /// The minimal sequences, if asked for.
    pub sequences: Option<Sequences>,
    /// One for each bound.
    pub figures: Vec<Figures>,
    /// What ran, in a few words.
    pub method: &'static str,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// A minimal critical set.
#[derive(Clone, Debug, PartialEq)]
pub struct CriticalSet {
    /// Its failure modes, in ascending order.
    pub modes: Vec<ModeId>,
    /// The probability that all of them occur by the first bound.
    pub probability: Option<Probability>,
    /// A shortest run to the hazard with no other failure mode.
    pub trace: Option<Vec<Step>>,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The transition of the whole model that fires; none in a synchronous model.
    pub transition: Option<TransitionId>,
    /// The state and flow variables that change, with their new values.
    pub changes: Vec<(VariableId, Value)>,
}

/// The shortest minimal sequences.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sequences {
    /// In order of length.
    pub listed: Vec<Vec<ModeId>>,
    /// Whether the limit cut the list short.
    pub truncated: bool,
}

/// The fault-tree figures at one bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    /// The probability that all failure modes of some minimal set occur.
    pub probability: Probability,
    /// If asked for, one for each failure mode that is in some set, by falling Fussell-Vesely.
    pub importance: Vec<Importance>,
}

/// How much one failure mode matters. A ratio is `None` where it has no finite value.
#[derive(Clone, Debug, PartialEq)]
pub struct Importance {
    /// The failure mode.
    pub mode: ModeId,
    /// The probability that it occurs.
    pub probability: Probability,
    /// The figure if it surely occurs, less the figure if it never does.
    pub birnbaum: f64,
    /// The share of the figure that goes if it never occurs.
    pub fussell_vesely: Option<f64>,
    /// The factor by which the figure grows if it surely occurs.
    pub achievement_worth: Option<f64>,
    /// The factor by which the figure shrinks if it never occurs.
    pub reduction_worth: Option<f64>,
}
