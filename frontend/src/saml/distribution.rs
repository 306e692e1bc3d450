//! When the probabilities of a choice make a distribution.

use crate::Diagnostic;
use crate::model::Probability;

/// How far a sum may be from 1, for rounding.
const TOLERANCE: f64 = 1e-12;

/// How far below 0 the rounding of a difference may take a probability.
const BELOW_ZERO: f64 = 4.0 * f64::EPSILON;

/// Why some probabilities make no distribution.
#[derive(Clone, Debug)]
pub struct Flaw {
    /// The message, with no place yet.
    pub message: Diagnostic,
    /// The position of the probability at fault; `None` if it is their sum.
    pub outcome: Option<usize>,
}

/// The distribution that `probabilities` stand for. The largest takes up what rounding left over,
/// so small ones stay as they are written.
pub fn distribution(probabilities: &[f64]) -> Result<Vec<Probability>, Box<Flaw>> {
    if let Some(position) = probabilities.iter().position(|p| !(-BELOW_ZERO..=1.0 + TOLERANCE).contains(p)) {
        let message = format!("the probability {} is not between 0 and 1", shown(probabilities[position]));
        return Err(Box::new(Flaw { message: Diagnostic::error(message), outcome: Some(position) }));
    }
    let sum: f64 = probabilities.iter().sum();
    if (sum - 1.0).abs() > TOLERANCE {
        let message = Diagnostic::error(format!("the probabilities sum to {}, not to 1", shown(sum)))
            .hint("write one of them as 1 minus the others, and a third as `1/3`");
        return Err(Box::new(Flaw { message, outcome: None }));
    }
    let mut shares: Vec<Probability> = probabilities.iter().map(|p| Probability(p.max(0.0))).collect();
    if let Some(largest) = (0..shares.len()).max_by(|&a, &b| shares[a].0.total_cmp(&shares[b].0)) {
        shares[largest].0 = 0.0;
        shares[largest].0 = 1.0 - shares.iter().map(|share| share.0).sum::<f64>();
    }
    Ok(shares)
}

/// The number without the digits that rounding adds.
fn shown(number: f64) -> String {
    format!("{:?}", format!("{number:.13e}").parse().unwrap_or(number))
}
