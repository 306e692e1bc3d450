//! The distribution functions of delays, each accurate in relative terms however small its value.

use saftool_frontend::model::{Delay, Probability};

use crate::decimal::has_come;

/// The probability that the delay is at most `time`.
pub fn cdf(delay: &Delay, time: f64) -> Probability {
    Probability(split(delay, time).0)
}

/// The probability that the delay exceeds `time`. Unlike `1 - cdf`, it keeps its digits in the tail.
pub fn survival(delay: &Delay, time: f64) -> Probability {
    Probability(split(delay, time).1)
}

/// The probabilities that the delay has and has not passed at `time`.
fn split(delay: &Delay, time: f64) -> (f64, f64) {
    let by_hazard = |hazard: f64| (-(-hazard).exp_m1(), (-hazard).exp());
    match *delay {
        _ if time < 0.0 => (0.0, 1.0),
        Delay::Dirac(date) if !has_come(date, time) => (0.0, 1.0),
        Delay::Dirac(_) => (1.0, 0.0),
        Delay::Exponential(rate) if rate.0 == 0.0 => (0.0, 1.0),
        Delay::Exponential(rate) => by_hazard(rate.0 * time),
        Delay::Constant(chance) => (chance.0, 1.0 - chance.0),
        Delay::Weibull { scale, shape } => by_hazard((time / scale).powf(shape)),
        Delay::Uniform { high, .. } if has_come(high, time) => (1.0, 0.0),
        Delay::Uniform { low, .. } if time <= low => (0.0, 1.0),
        Delay::Uniform { low, high } => ((time - low) / (high - low), (high - time) / (high - low)),
        Delay::Curve(ref points) => {
            let passed = points.partition_point(|&(date, _)| has_come(date, time));
            match (points[..passed].last(), points.get(passed)) {
                (None, _) => (0.0, 1.0),
                (Some(&(_, last)), None) => (last.0, 1.0 - last.0),
                (Some(&(start, from)), Some(&(end, to))) => {
                    let slope = |span: f64| (to.0 - from.0) * (span / (end - start));
                    (from.0 + slope((time - start).max(0.0)), (1.0 - to.0) + slope(end - time))
                }
            }
        }
    }
}

/// The earliest time by which the delay has passed with probability `chance`; infinite if there is
/// none. A `chance` drawn uniformly from `(0, 1]` samples the delay.
pub fn quantile(delay: &Delay, chance: Probability) -> f64 {
    let hazard = || -(-chance.0).ln_1p();
    match *delay {
        Delay::Dirac(date) => date,
        Delay::Exponential(rate) if rate.0 == 0.0 => f64::INFINITY,
        Delay::Exponential(rate) => hazard() / rate.0,
        Delay::Constant(at_once) if at_once.0 > 0.0 && chance <= at_once => 0.0,
        Delay::Constant(_) => f64::INFINITY,
        Delay::Weibull { scale, shape } => scale * hazard().powf(shape.recip()),
        Delay::Uniform { low, high } => low + (high - low) * chance.0,
        Delay::Curve(ref points) => {
            let below = points.partition_point(|&(_, reached)| reached < chance);
            match (points[..below].last(), points.get(below)) {
                (_, None) => f64::INFINITY,
                (None, Some(&(date, _))) => date,
                (Some(&(start, from)), Some(&(end, to))) => {
                    start + (end - start) * ((chance.0 - from.0) / (to.0 - from.0))
                }
            }
        }
    }
}

/// The one value that a delay takes, if it is not random: `uniform(3, 3)` is `Dirac(3)`.
pub fn fixed_length(delay: &Delay) -> Option<f64> {
    let earliest = quantile(delay, Probability(f64::MIN_POSITIVE));
    let may_jump = !matches!(delay, Delay::Exponential(_) | Delay::Weibull { .. });
    (may_jump && earliest.is_finite() && survival(delay, earliest).0 == 0.0).then_some(earliest)
}

/// The positive times at which the distribution function jumps, in ascending order.
pub fn jump_times(delay: &Delay) -> Vec<f64> {
    let Delay::Curve(points) = delay else {
        return fixed_length(delay).into_iter().filter(|&time| time > 0.0).collect();
    };
    let jump = |(index, at_one_time): (usize, &[(f64, Probability)])| {
        let (time, before) = if index == 0 { (at_one_time[0].0, Probability(0.0)) } else { at_one_time[0] };
        (time > 0.0 && at_one_time.iter().any(|point| point.1 > before)).then_some(time)
    };
    points.chunk_by(|a, b| a.0 == b.0).enumerate().filter_map(jump).collect()
}
