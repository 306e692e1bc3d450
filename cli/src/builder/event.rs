//! Events, their delays, and the parts of their transitions.

use super::expr::{Expr, State, phrase};
use super::phrase::{Binding, MemberId, Phrase};
use super::value::Value;

/// An event, which labels transitions.
#[derive(Clone, Copy, Debug)]
pub struct Event(pub(super) MemberId);

/// How long an event waits once it is enabled. Its numbers may be parameters.
///
/// ```
/// use saftool::builder::{Builder, Delay};
///
/// let mut pump = Builder::new("Pump");
/// let gamma = pump.parameter("gamma", 0.02);
/// pump.event("start", Delay::instantaneous().expectation(1.0 - gamma));
/// pump.event("wear", Delay::weibull(5000.0, 2.5).memory());
/// assert!(pump.text()?.contains("event start (delay = Dirac(0.0), expectation = 1.0 - gamma);"));
/// # Ok::<(), saftool::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Delay {
    distribution: Option<Phrase>,
    expectation: Option<Phrase>,
    memory: bool,
}

impl Delay {
    fn of(distribution: Phrase) -> Delay {
        Delay { distribution: Some(distribution), ..Delay::none() }
    }

    /// No delay is given. The event is instantaneous, unless no event has one: then the model is untimed.
    pub fn none() -> Delay {
        Delay { distribution: None, expectation: None, memory: false }
    }

    /// No time passes.
    pub fn instantaneous() -> Delay {
        Delay::dirac(0.0)
    }

    /// Exactly this long.
    pub fn dirac(time: impl Into<Expr<f64>>) -> Delay {
        Delay::of(Phrase::call("Dirac", [phrase(time)]))
    }

    /// Memoryless, at this rate.
    pub fn exponential(rate: impl Into<Expr<f64>>) -> Delay {
        Delay::of(Phrase::call("exponential", [phrase(rate)]))
    }

    /// At once with this probability, and otherwise not until the event is enabled anew.
    pub fn constant(probability: impl Into<Expr<f64>>) -> Delay {
        Delay::of(Phrase::call("constant", [phrase(probability)]))
    }

    /// The distribution function `1 - exp(-(t / scale)^shape)`.
    pub fn weibull(scale: impl Into<Expr<f64>>, shape: impl Into<Expr<f64>>) -> Delay {
        Delay::of(Phrase::call("Weibull", [phrase(scale), phrase(shape)]))
    }

    /// Uniform between two times.
    pub fn uniform(low: impl Into<Expr<f64>>, high: impl Into<Expr<f64>>) -> Delay {
        Delay::of(Phrase::call("uniform", [phrase(low), phrase(high)]))
    }

    /// The distribution function through these points, each a time and a probability.
    pub fn curve(points: impl IntoIterator<Item = (f64, f64)>) -> Delay {
        let point = |(time, probability)| phrase::<f64>(time).then_text(": ").then(phrase::<f64>(probability));
        let points = Phrase::list(points.into_iter().map(point), ", ");
        let points = points.unwrap_or_else(|| Phrase::mistake("a curve has no points".into()));
        Delay::of(Phrase::text("[").then(points).then_text("]"))
    }

    /// Gives the event a weight among events that are due together. Without one, the adversary picks.
    pub fn expectation(self, weight: impl Into<Expr<f64>>) -> Delay {
        Delay { expectation: Some(phrase(weight)), ..self }
    }

    /// Keeps the clock while the event is disabled; by default it restarts.
    pub fn memory(self) -> Delay {
        Delay { memory: true, ..self }
    }

    pub(super) fn attributes(self) -> Vec<Phrase> {
        let delay = self.distribution.map(|distribution| Phrase::text("delay = ").then(distribution));
        let expectation = self.expectation.map(|weight| Phrase::text("expectation = ").then(weight));
        [delay, expectation, self.memory.then(|| Phrase::text("policy = memory"))].into_iter().flatten().collect()
    }
}

/// An assignment to a state variable. Those of one transition all read the old state.
#[derive(Clone, Debug)]
#[must_use = "an update does nothing until it is given to a transition"]
pub struct Update(Phrase);

impl<T: Value> State<T> {
    /// The update that gives it this value.
    pub fn set(&self, value: impl Into<Expr<T>>) -> Update {
        Update(phrase::<T>(self).then_text(" := ").then(phrase(value)).then_text(";"))
    }
}

impl Update {
    /// The update, made only where the condition holds.
    pub fn when(self, condition: impl Into<Expr<bool>>) -> Update {
        Update(
            Phrase::text("if ")
                .then(phrase(condition).operand_of(Binding::Conditional))
                .then_text(" then ")
                .then(self.0),
        )
    }
}

/// One part of a [synchronisation](super::Builder::synchronise).
#[derive(Clone, Debug)]
#[must_use]
pub struct Participant {
    pub(super) phrase: Phrase,
    /// Whether it is a guard with updates, whose text ends itself.
    pub(super) local: bool,
}

impl Event {
    /// The event must be enabled, and takes part.
    pub fn mandatory(self) -> Participant {
        Participant { phrase: Phrase::text("!").then(Phrase::member(self.0)), local: false }
    }

    /// The event takes part if it is enabled.
    pub fn optional(self) -> Participant {
        Participant { phrase: Phrase::text("?").then(Phrase::member(self.0)), local: false }
    }
}

impl Participant {
    /// A guard that must hold, and updates that are made with those of the events.
    pub fn guarded(guard: impl Into<Expr<bool>>, updates: impl IntoIterator<Item = Update>) -> Participant {
        let mut updates: Vec<Phrase> = updates.into_iter().map(|update| update.0).collect();
        let action = match updates.len() {
            1 => updates.remove(0),
            _ => Phrase::list(updates, " ")
                .map_or(Phrase::text("skip;"), |list| Phrase::text("{ ").then(list).then_text(" }")),
        };
        Participant {
            phrase: phrase(guard).operand_of(Binding::Conditional).then_text(" -> ").then(action),
            local: true,
        }
    }
}
