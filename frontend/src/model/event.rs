//! Events and their delays.

use super::Expr;
use crate::Span;

/// The rate of an exponential delay, per time unit: finite and not negative.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rate(pub f64);

/// A number from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Probability(pub f64);

/// How long a transition waits once it is enabled. Readers have checked the arguments.
#[derive(Clone, Debug, PartialEq)]
pub enum Delay {
    /// Exactly this long.
    Dirac(f64),
    /// Memoryless.
    Exponential(Rate),
    /// No time with this probability, otherwise until the transition is enabled anew.
    Constant(Probability),
    /// The distribution function `1 - exp(-(t / scale)^shape)`.
    Weibull {
        /// The characteristic life.
        scale: f64,
        /// Above 1 for wear-out.
        shape: f64,
    },
    /// Uniform between two times.
    Uniform {
        /// The least delay.
        low: f64,
        /// The greatest delay.
        high: f64,
    },
    /// A distribution function through these points, each a time and a probability.
    Curve(Vec<(f64, Probability)>),
}

impl Delay {
    /// Whether the delay is surely zero.
    pub fn is_instantaneous(&self) -> bool {
        matches!(self, Delay::Dirac(0.0) | Delay::Constant(Probability(1.0)))
    }
}

/// What becomes of a clock while its transition is disabled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Policy {
    /// It is cleared, even by a state that lasts no time.
    #[default]
    Restart,
    /// It is kept.
    Memory,
}

/// An event that labels transitions. Hidden events are gone after flattening.
#[derive(Clone, Debug)]
pub struct Event {
    /// The full path, such as `Main.P.failure`.
    pub name: String,
    /// The delay, if one is given.
    pub delay: Option<Delay>,
    /// The weight in a tie, if one is given: finite and not negative.
    pub expectation: Option<f64>,
    /// The clock's policy.
    pub policy: Policy,
    /// The numbers of `delay` as written, in order, so that an export keeps their parameters.
    /// Empty if there is only the value.
    pub delay_arguments: Vec<Expr>,
    /// `expectation` as written.
    pub expectation_definition: Option<Expr>,
    /// The declaration.
    pub span: Span,
}

/// How an event of a timed model takes its time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing<'a> {
    /// It has priority over every delayed event.
    Instantaneous,
    /// It needs no clock.
    Exponential(Rate),
    /// It needs a clock for each of its transitions.
    Clocked(&'a Delay),
}

impl Event {
    /// An event with only a name and a delay.
    pub fn new(name: impl Into<String>, delay: Option<Delay>, span: Span) -> Event {
        Event {
            name: name.into(),
            delay,
            expectation: None,
            policy: Policy::Restart,
            delay_arguments: Vec::new(),
            expectation_definition: None,
            span,
        }
    }

    /// How the event takes its time, supposing that the model is timed.
    pub fn timing(&self) -> Timing<'_> {
        match &self.delay {
            Some(Delay::Exponential(rate)) => Timing::Exponential(*rate),
            Some(delay) if !delay.is_instantaneous() => Timing::Clocked(delay),
            _ => Timing::Instantaneous,
        }
    }
}
