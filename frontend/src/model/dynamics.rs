//! The two ways in which a model moves: one transition at a time, or all modules together.

use super::{EventId, Expr, VariableId};
use crate::Span;

/// How states follow one another.
#[derive(Clone, Debug)]
pub enum Dynamics {
    /// One enabled transition fires, in continuous time or untimed.
    Interleaved(Vec<Transition>),
    /// Every module takes one probabilistic step.
    Synchronous(Vec<Module>),
}

/// `if condition then target := value`. Nested instructions are flattened into a list of these.
/// `value` is evaluated only where `condition` holds.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The literal `true` if there is none.
    pub condition: Expr,
    /// The variable written.
    pub target: VariableId,
    /// Its new value; see [`Model::admit`](super::Model::admit).
    pub value: Expr,
    /// The assignment as written.
    pub span: Span,
}

/// A guarded transition, with synchronisations expanded.
#[derive(Clone, Debug)]
pub struct Transition {
    /// Its event. Several transitions may share one; each has its own clock.
    pub event: EventId,
    /// Where it is enabled.
    pub guard: Expr,
    /// Simultaneous assignments to state variables, which all read the old state. Two that give
    /// one variable different values are an error.
    pub action: Vec<Assignment>,
    /// The transition as written.
    pub span: Span,
}

/// A synchronous module. It reads any variable and writes only its own.
#[derive(Clone, Debug)]
pub struct Module {
    /// The name as written.
    pub name: String,
    /// The state variables that it owns.
    pub variables: Vec<VariableId>,
    /// The adversary picks among the enabled rules. None enabled is an error.
    pub rules: Vec<Rule>,
    /// The name in its declaration.
    pub span: Span,
}

/// A guard, and the distributions among which the adversary picks.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Where it is enabled.
    pub guard: Expr,
    /// Each is a list of outcomes whose probabilities sum to 1.
    pub choices: Vec<Vec<Outcome>>,
    /// The rule as written.
    pub span: Span,
}

/// One branch of a distribution.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Its probability.
    pub probability: Expr,
    /// Simultaneous assignments; a variable that none writes keeps its value.
    pub action: Vec<Assignment>,
}
