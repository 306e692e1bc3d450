//! The interactive Markov chain: what the symbolic stages produce and the numeric stages consume.

use saftool_frontend::Span;
use saftool_frontend::model::{Delay, Policy, Rate};

use crate::{Rows, StateId};

saftool_frontend::index_type!(
    /// A label of an [`Imc`].
    LabelId
);

/// One transition of the model that is still visible, with what its clock needs.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The event's name. Two transitions of one event are two labels with one name.
    pub name: String,
    /// `None` in an untimed model.
    pub delay: Option<Delay>,
    /// The clock's policy.
    pub policy: Policy,
    /// The weight in a tie; `None` leaves the tie to the adversary.
    pub expectation: Option<f64>,
    /// The event's declaration.
    pub span: Span,
}

/// An explicit interactive Markov chain with one hazard.
///
/// A state with `choices` or `weights` lasts no time and has no `rates`: the adversary picks one
/// of `choices`, or the random choice that `weights` describes. In a timed model, such steps end
/// with probability 1 whatever the adversary does. A chain without labels is *closed*, and can be
/// solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Imc {
    /// Where runs start.
    pub initial: StateId,
    /// For each state, whether the hazard counts there. Such a state has no edges, with one
    /// exception: it keeps the `steps` of labels that may be due on entry, and the hazard counts
    /// only if none of them is.
    pub hazard: Vec<bool>,
    /// Exponential steps, all positive. A row may list a target twice, and may hold self-loops.
    pub rates: Rows<Rate>,
    /// Instantaneous steps among which the adversary picks.
    pub choices: Rows<()>,
    /// The one random instantaneous choice, as positive weights that need not sum to 1. Where a
    /// label may be due they are the model's own expectations, so that the label's can join them.
    pub weights: Rows<f64>,
    /// The steps of labels. A state that lasts no time has one only where the label may be due there.
    pub steps: Rows<LabelId>,
    /// Labels that are enabled in a state but cannot fire there, as self-loops. A `restart` clock
    /// is kept in a state that lists its label here or in `steps`, and cleared in any other.
    pub waiting: Rows<LabelId>,
    /// The labels.
    pub labels: Vec<Label>,
}

impl Imc {
    /// A chain with one state for each hazard flag, and no edges yet.
    pub fn new(initial: StateId, hazard: Vec<bool>) -> Imc {
        Imc {
            initial,
            hazard,
            rates: Rows::default(),
            choices: Rows::default(),
            weights: Rows::default(),
            steps: Rows::default(),
            waiting: Rows::default(),
            labels: Vec::new(),
        }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.hazard.len()
    }

    /// The identifiers of all states.
    pub fn state_ids(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.states()).map(StateId::new)
    }

    /// The number of edges that can be taken.
    pub fn transitions(&self) -> usize {
        self.rates.edges() + self.choices.edges() + self.weights.edges() + self.steps.edges()
    }

    /// Whether a state has no instantaneous step.
    pub fn is_stable(&self, state: StateId) -> bool {
        self.choices.range(state).is_empty() && self.weights.range(state).is_empty()
    }
}
