//! What phases lose where the probability jumps on the bound.
//!
//! An event that falls on the bound counts. An Erlang delay ends after it half the time however
//! many phases it has, and so does the smoothed step of a curve, so no change of their number shows
//! the loss. It is estimated from how the probability rises around the bound: a jump adds the same
//! to a narrow and a wide window, and a slope adds twice as much to the wide one. What the schedule
//! keeps as a true jump is not lost.

use saftool_frontend::Result;

use super::dates::{Calendar, Ticks};
use super::distribution::jump_times;
use super::fit::MAX_FITTED_PHASES;
use super::labels::{delay_of, fixed_labels, jumping_labels};
use crate::{Imc, Question, Solution};

/// The narrow window reaches this many standard deviations of the blur to each side.
const DEVIATIONS: f64 = 2.0;
/// The share of a jump that is taken as lost: one half, and what the narrow window misses.
const LOST: f64 = 0.65;
/// The share of the bound within which a rise is a true jump.
const INSTANT: f64 = 1e-9;
/// The precision that the estimate needs.
const PRECISION: f64 = 1e-5;

/// For each bound, the estimated loss with `phases` phases. `imc` has the labels, and `solve`
/// answers a question about the chain with their phases.
pub fn losses(
    imc: &Imc,
    phases: usize,
    question: &Question,
    solve: impl FnOnce(&Question) -> Result<Option<Solution>>,
) -> Result<Vec<f64>> {
    let mut punctual = jumping_labels(imc);
    let phases = if punctual.is_empty() { phases } else { phases.min(MAX_FITTED_PHASES) };
    punctual.absorb(&fixed_labels(imc));
    let longest =
        punctual.iter().flat_map(|label| jump_times(delay_of(&imc.labels[label.index()]))).fold(0.0, f64::max);
    let may_be_date = |bound: f64| {
        let Some((calendar, ends)) = Calendar::of_labels(imc, &punctual, &[bound]) else { return false };
        let unit = ends.into_iter().flatten().fold(0, gcd);
        calendar.ticks(bound).is_some_and(|ticks| ticks > 0 && ticks.is_multiple_of(unit))
    };
    let at_risk: Vec<usize> = (0..question.bounds.len()).filter(|&at| may_be_date(question.bounds[at])).collect();
    let windows = |&at: &usize| {
        let bound = question.bounds[at];
        let reach = (DEVIATIONS * (longest.min(bound) * bound / phases as f64).sqrt()).min(bound / 2.0);
        [-2.0 * reach, -reach, -INSTANT * bound, 0.0, reach, 2.0 * reach].map(|offset| bound + offset)
    };
    let bounds: Vec<f64> = at_risk.iter().flat_map(windows).collect();
    let mut losses = vec![0.0; question.bounds.len()];
    if !bounds.is_empty()
        && let Some(solution) = solve(&Question { bounds, precision: PRECISION, ..question.clone() })?
    {
        for (at, ends) in at_risk.into_iter().zip(solution.estimates.chunks(6)) {
            let rise = |from: usize, to: usize| ends[to].probability.0 - ends[from].probability.0;
            losses[at] = LOST * (2.0 * rise(1, 4) - rise(0, 5) - rise(2, 3)).max(0.0);
        }
    }
    Ok(losses)
}

fn gcd(a: Ticks, b: Ticks) -> Ticks {
    if b == 0 { a } else { gcd(b, a % b) }
}
