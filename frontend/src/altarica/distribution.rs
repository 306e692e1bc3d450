//! The kinds of delay, as the language names them.

use crate::model::{Delay, Probability, Rate};

/// A [`Delay`] without its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distribution {
    /// `Dirac(d)`.
    Dirac,
    /// `exponential(rate)`.
    Exponential,
    /// `constant(q)`.
    Constant,
    /// `Weibull(scale, shape)`.
    Weibull,
    /// `uniform(low, high)`.
    Uniform,
    /// `[t: p, ...]`.
    Curve,
}

impl Distribution {
    /// Those that are written as a call.
    pub(crate) const NAMED: [Distribution; 5] =
        [Self::Dirac, Self::Exponential, Self::Constant, Self::Weibull, Self::Uniform];

    /// The name in AltaRica and in GTS-XML.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dirac => "Dirac",
            Self::Exponential => "exponential",
            Self::Constant => "constant",
            Self::Weibull => "Weibull",
            Self::Uniform => "uniform",
            Self::Curve => "curve",
        }
    }

    /// The distribution that is called so, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Distribution> {
        Self::NAMED.into_iter().find(|distribution| distribution.name().eq_ignore_ascii_case(name))
    }

    /// The kind of a delay, and its numbers in the order in which they are written.
    pub fn of(delay: &Delay) -> (Distribution, Vec<f64>) {
        match *delay {
            Delay::Dirac(time) => (Self::Dirac, vec![time]),
            Delay::Exponential(Rate(rate)) => (Self::Exponential, vec![rate]),
            Delay::Constant(Probability(probability)) => (Self::Constant, vec![probability]),
            Delay::Weibull { scale, shape } => (Self::Weibull, vec![scale, shape]),
            Delay::Uniform { low, high } => (Self::Uniform, vec![low, high]),
            Delay::Curve(ref points) => {
                (Self::Curve, points.iter().flat_map(|&(time, Probability(p))| [time, p]).collect())
            }
        }
    }

    /// The delay with these numbers, of which there are as many as it takes.
    pub(super) fn with(self, numbers: &[f64]) -> Delay {
        match self {
            Self::Dirac => Delay::Dirac(numbers[0]),
            Self::Exponential => Delay::Exponential(Rate(numbers[0])),
            Self::Constant => Delay::Constant(Probability(numbers[0])),
            Self::Weibull => Delay::Weibull { scale: numbers[0], shape: numbers[1] },
            Self::Uniform => Delay::Uniform { low: numbers[0], high: numbers[1] },
            Self::Curve => {
                Delay::Curve(numbers.chunks_exact(2).map(|point| (point[0], Probability(point[1]))).collect())
            }
        }
    }

    /// The delay as AltaRica text, given the text of each argument.
    pub fn show(self, arguments: &[String]) -> String {
        if self != Self::Curve {
            return format!("{}({})", self.name(), arguments.join(", "));
        }
        format!("[{}]", arguments.chunks(2).map(|point| point.join(": ")).collect::<Vec<_>>().join(", "))
    }
}

/// What is wrong with the numbers of a delay, as in "the rate -1.0 is negative".
pub fn check_delay(delay: &Delay) -> Result<(), String> {
    let require = |holds: bool, problem: &dyn Fn() -> String| if holds { Ok(()) } else { Err(problem()) };
    let not_negative = |what: &str, x: f64| {
        require(x.is_finite(), &|| format!("the {what} {x:?} is not finite"))?;
        require(x >= 0.0, &|| format!("the {what} {x:?} is negative"))
    };
    let positive = |what: &str, x: f64| not_negative(what, x).and(require(x != 0.0, &|| format!("the {what} is 0")));
    let probability =
        |p: f64| not_negative("probability", p).and(require(p <= 1.0, &|| format!("the probability {p:?} is above 1")));
    match *delay {
        Delay::Dirac(time) => not_negative("time", time),
        Delay::Exponential(Rate(rate)) => not_negative("rate", rate),
        Delay::Constant(Probability(p)) => probability(p),
        Delay::Weibull { scale, shape } => positive("scale", scale).and(positive("shape", shape)),
        Delay::Uniform { low, high } => not_negative("least time", low)
            .and(not_negative("greatest time", high))
            .and(require(low <= high, &|| format!("the least time {low:?} is above the greatest, {high:?}"))),
        Delay::Curve(ref points) => {
            let &(start, Probability(first)) = points.first().ok_or("the curve has no point")?;
            points.iter().try_for_each(|&(time, Probability(p))| not_negative("time", time).and(probability(p)))?;
            require(start == 0.0 || first == 0.0, &|| format!("the curve starts at time {start:?}, not at 0"))?;
            points.iter().zip(&points[1..]).try_for_each(|(&(t, Probability(p)), &(u, Probability(q)))| {
                require(t <= u, &|| format!("the curve goes back from time {t:?} to {u:?}"))?;
                require(p <= q, &|| format!("the curve falls from {p:?} to {q:?} at time {u:?}"))
            })
        }
    }
}
