//! Elasticities, `d log P / d log x`, by differences between neighbouring points.
//!
//! The slopes to the left and to the right enclose the true one wherever the curve bends one way
//! between the neighbours. Where it jumps, as when a Dirac delay passes another, they lie far apart.

use serde::{Deserialize, Serialize};

use super::Failure;
use super::results::{Answer, Figure};
use super::variation::rounded;

/// The ratio of a parameter's value to that at each neighbouring point.
const RATIO: f64 = 1.01;

/// How strongly the result follows one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The parameter.
    pub parameter: String,
    /// Its value.
    pub value: f64,
    /// The bound, as it was given.
    pub bound: f64,
    /// The percentage by which the result grows when the parameter grows by 1%. `None` if the result
    /// is 0, or if there is an error.
    pub elasticity: Option<f64>,
    /// An estimate of how far off that can be. `None` if only one neighbouring point has an answer.
    pub uncertainty: Option<f64>,
    /// Why neither neighbouring point has an answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Failure>,
}

/// The values nearer to 0 and further from it.
pub(super) fn neighbours(value: f64) -> [f64; 2] {
    [value / RATIO, value * RATIO].map(rounded)
}

/// `answers` are those of [`Plan::Sensitivity`](super::plan::Plan::Sensitivity).
pub(super) fn rank(parameters: &[(String, f64)], bounds: &[f64], answers: &[Answer]) -> Vec<Sensitivity> {
    let mut all = Vec::new();
    for (position, &bound) in bounds.iter().enumerate() {
        let Ok(centre) = answers[0].at(position) else { continue };
        let first = all.len();
        for ((name, value), sides) in parameters.iter().zip(answers[1..].chunks_exact(2)) {
            let [below, above] = [0, 1].map(|side| sides[side].at(position));
            let slopes = [below.ok().and_then(|x| slope(x, centre)), above.ok().and_then(|x| slope(centre, x))];
            let (elasticity, uncertainty) = match slopes {
                [Some((left, left_noise)), Some((right, right_noise))] => {
                    (Some(f64::midpoint(left, right)), Some((left - right).abs() / 2.0 + left_noise.max(right_noise)))
                }
                [left, right] => (left.or(right).map(|(slope, _)| slope), None),
            };
            let error = below.err().and(above.err()).cloned();
            all.push(Sensitivity { parameter: name.clone(), value: *value, bound, elasticity, uncertainty, error });
        }
        let size = |entry: &Sensitivity| entry.elasticity.map_or(-1.0, f64::abs);
        // Sizes that differ only by rounding keep the order of declaration.
        all[first..].sort_by(|a, b| (1e9 * size(b)).round().total_cmp(&(1e9 * size(a)).round()));
    }
    all
}

/// The slope from one point to the next, and what the errors of their figures can add to it.
fn slope(from: Figure, to: Figure) -> Option<(f64, f64)> {
    let noise = |x: Figure| (x.upper - x.lower + x.approximation_error.unwrap_or(0.0)) / x.probability;
    let slope = (to.probability / from.probability).ln() / RATIO.ln();
    slope.is_finite().then(|| (slope, (noise(from) + noise(to)) / RATIO.ln()))
}
