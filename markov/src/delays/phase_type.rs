//! Phase-type distributions in Coxian form: a line of phases, entered at the first.

use saftool_frontend::model::{Probability, Rate};

/// The rates out of one phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phase {
    /// To the next phase. Out of the last phase, to a state in which the delay never ends.
    pub advance: Rate,
    /// To the end of the delay.
    pub fire: Rate,
}

/// A delay that is zero with probability `at_once`, and otherwise runs through `phases`.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseType {
    /// The probability that the delay takes no time.
    pub at_once: Probability,
    /// The phases, first to last. With none, a delay that is not zero never ends.
    pub phases: Vec<Phase>,
}

impl PhaseType {
    /// The sum of `phases` equal exponential delays, with the mean `mean`.
    pub fn erlang(mean: f64, phases: usize) -> PhaseType {
        let rate = Rate(phases as f64 / mean);
        let mut line = vec![Phase { advance: rate, fire: Rate(0.0) }; phases.saturating_sub(1)];
        line.push(Phase { advance: Rate(0.0), fire: rate });
        PhaseType { at_once: Probability(0.0), phases: line }
    }
}
