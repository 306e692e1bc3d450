//! The probability of a function of independent events.
//!
//! The probabilities that a function holds and that it does not are carried side by side, so all
//! arithmetic is sums of products of numbers that are not negative, and 1e-30 keeps its digits.

use saftool_frontend::model::Delay;
use saftool_markov::delays::{cdf, survival};

use super::circuit::LeafId;
use super::forest::Forest;
use super::kernel::{Diagram, Edge};

/// The probabilities that something holds and that it does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    pub yes: f64,
    pub no: f64,
}

/// Which way each operation is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

impl Rounding {
    /// `p * a + q * b`, at most 1.
    fn mix(self, p: f64, a: f64, q: f64, b: f64) -> f64 {
        let (first, second) = (self.product(p, a), self.product(q, b));
        if first == 0.0 || second == 0.0 { first + second } else { self.nudge(first + second) }
    }

    fn product(self, a: f64, b: f64) -> f64 {
        if a == 0.0 || b == 0.0 || a == 1.0 || b == 1.0 { a * b } else { self.nudge(a * b) }
    }

    fn nudge(self, value: f64) -> f64 {
        let moved = match self {
            Rounding::Down => value.next_down(),
            Rounding::Nearest => value,
            Rounding::Up => value.next_up(),
        };
        moved.clamp(0.0, 1.0)
    }

    /// A bound on a value that has a relative error of up to `roundings` times the machine epsilon.
    fn widen(self, value: f64, roundings: f64) -> f64 {
        match self {
            Rounding::Down => self.nudge(value * (1.0 - roundings * f64::EPSILON)),
            Rounding::Nearest => value,
            Rounding::Up => self.nudge(value * (1.0 + roundings * f64::EPSILON)),
        }
    }
}

impl Chance {
    pub const NEVER: Chance = Chance { yes: 0.0, no: 1.0 };
    pub const SURELY: Chance = Chance { yes: 1.0, no: 0.0 };

    /// That a delay has passed at `time`.
    pub fn of_delay(delay: &Delay, time: f64, rounding: Rounding) -> Chance {
        let (yes, no) = (cdf(delay, time).0, survival(delay, time).0);
        let exponent_error = match *delay {
            Delay::Exponential(rate) if rate.0 > 0.0 && time > 0.0 => 2.0,
            Delay::Weibull { shape, .. } if time > 0.0 => 3.0 + shape,
            _ if yes == 0.0 || no == 0.0 => return Chance { yes, no },
            Delay::Constant(_) => return Chance { yes, no: rounding.nudge(no) },
            _ => return Chance { yes: rounding.widen(yes, 8.0), no: rounding.widen(no, 8.0) },
        };
        // The exponential function multiplies the relative error of its argument by that argument.
        let exponent = -no.max(f64::MIN_POSITIVE).ln();
        Chance { yes: rounding.widen(yes, exponent_error), no: rounding.widen(no, exponent_error * (1.0 + exponent)) }
    }
}

/// The chance of every node of a diagram.
pub struct Chances(Vec<Chance>);

impl Chances {
    pub fn new(function: &Diagram, levels: &[Chance], rounding: Rounding) -> Chances {
        let mut chances = Chances(Vec::with_capacity(function.nodes.len()));
        chances.0.push(Chance::NEVER);
        for node in &function.nodes[1..] {
            let (input, low, high) = (levels[node.level as usize], chances.of(node.low), chances.of(node.high));
            chances.0.push(Chance {
                yes: rounding.mix(input.yes, high.yes, input.no, low.yes),
                no: rounding.mix(input.yes, high.no, input.no, low.no),
            });
        }
        chances
    }

    pub fn of(&self, edge: Edge) -> Chance {
        let chance = self.0[edge.index()];
        if edge.is_negated() { Chance { yes: chance.no, no: chance.yes } } else { chance }
    }
}

impl Forest {
    /// The chance of each module.
    pub fn chances(&self, leaf: impl Fn(LeafId) -> Chance, rounding: Rounding) -> Vec<Chance> {
        self.fold(leaf, |module, levels| Chances::new(&module.function, levels, rounding).of(module.function.root))
    }

    /// The probability that the whole function holds.
    pub fn probability(&self, leaf: impl Fn(LeafId) -> Chance, rounding: Rounding) -> f64 {
        self.chances(leaf, rounding).last().map_or(0.0, |chance| chance.yes)
    }
}
