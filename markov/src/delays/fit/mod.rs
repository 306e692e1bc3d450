//! Phase-type fitting, in relative terms over the mission.
//!
//! Every acyclic phase-type distribution is a mixture of the sums of the first `k` of some
//! descending rates (Cumani 1982). For given rates the best mixture is a convex problem, which
//! [`nnls`] solves. The rates are a common one plus a falling geometric head, and a pattern search
//! picks those three numbers. A fixed delay becomes Erlang, which has the least variance.
//!
//! Relative errors are first measured down to a tenth of the function's range, and then further
//! down for as long as the phases suffice. Too few phases thus cost the earliest failures their
//! accuracy, and not the whole mission.

mod nnls;
mod target;

use saftool_frontend::model::{Delay, Probability};
use saftool_frontend::{Budget, Diagnostic, Error, Result};

use super::labels::Kind;
use super::phase_type::passage;
use super::{Mission, PhaseType, cdf};
use nnls::{nnls, norm};
use target::Target;

/// The most phases that a fixed delay may get.
const MAX_PHASES: usize = 100_000;
/// The most phases that a fit uses.
pub const MAX_FITTED_PHASES: usize = 128;
/// The share of the range down to which the first fit measures relative errors.
const FIRST_FLOOR: f64 = 0.1;
/// A lower floor is taken if the misfit stays below this.
const FAIR_MISFIT: f64 = 0.05;
/// No phases are added to a fit with less misfit than this.
const PERFECT: f64 = 1e-7;
/// The weight of the term that makes the probabilities of a mixture sum up.
const TOTAL_WEIGHT: f64 = 1e3;

/// The phase-type distribution with at most `phases` phases that stands in for a delay.
pub fn fit(delay: &Delay, phases: usize, mission: Mission, budget: &Budget) -> Result<PhaseType> {
    Ok(assess(delay, phases, mission, budget)?.law)
}

/// A phase-type distribution, and how well it fits.
#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    /// The distribution.
    pub law: PhaseType,
    /// The typical relative error of its distribution function; 0 for a fixed delay, which is not fitted.
    pub misfit: f64,
}

/// Fits like [`fit`], and tells how well.
pub fn assess(delay: &Delay, phases: usize, mission: Mission, budget: &Budget) -> Result<Fit> {
    if !(1..=MAX_PHASES).contains(&phases) {
        return Err(Error::limit(Diagnostic::error(format!("a delay takes 1 to {MAX_PHASES} phases, not {phases}"))));
    }
    let unfitted = |law| Fit { law, misfit: 0.0 };
    let never = PhaseType { at_once: Probability(0.0), phases: Vec::new() };
    let mut fit = match (Kind::of(delay), delay) {
        (Kind::Fixed(length), _) => unfitted(PhaseType::erlang(length, phases)),
        (_, Delay::Exponential(rate)) => {
            unfitted(if rate.0 > 0.0 { PhaseType::mixture(&[rate.0], &[1.0], 0.0) } else { never })
        }
        (Kind::Markovian, Delay::Weibull { scale, .. }) => unfitted(PhaseType::erlang(*scale, 1)),
        (Kind::Markovian, _) => unfitted(never),
        (Kind::General, _) if cdf(delay, mission.last) == cdf(delay, 0.0) => unfitted(never),
        (Kind::General, _) => {
            let with = |phases| search(&Target::new(delay, phases, mission).ok_or_else(out_of_range)?, phases, budget);
            let smooth = matches!(delay, Delay::Weibull { .. });
            let mut fewer = [16, 32, 64].into_iter().filter(|&fewer| smooth && fewer < phases).map(with);
            let perfect = fewer.find(|fit| fit.as_ref().is_ok_and(|fit| fit.misfit < PERFECT));
            perfect.unwrap_or_else(|| with(phases.min(MAX_FITTED_PHASES)))?
        }
    };
    fit.law.at_once = cdf(delay, 0.0);
    let is_sound = fit.law.phases.iter().all(|phase| (phase.advance.0 + phase.fire.0).is_normal());
    if is_sound && fit.misfit.is_finite() { Ok(fit) } else { Err(out_of_range()) }
}

fn out_of_range() -> Error {
    Error::limit(Diagnostic::error("the delay's times or probabilities are too extreme to be given phases"))
}

/// The logarithms of the common rate and of the head's first rate, both per span of the target,
/// and of the number of phases over which the head falls by a factor of e.
type Shape = [f64; 3];

#[derive(Clone)]
struct Candidate {
    shape: Shape,
    rates: Vec<f64>,
    ends: Vec<f64>,
    misfit: f64,
}

fn search(target: &Target, phases: usize, budget: &Budget) -> Result<Fit> {
    let mut best = optimise(target, phases, FIRST_FLOOR.max(target.floor), None, budget)?;
    let fair = FAIR_MISFIT.max(1.5 * best.misfit);
    let stages = ((FIRST_FLOOR / target.floor).log10() / 2.0).ceil().clamp(0.0, 4.0) as i32;
    for stage in 1..=stages {
        let floor = FIRST_FLOOR * (target.floor / FIRST_FLOOR).powf(f64::from(stage) / f64::from(stages));
        let next = optimise(target, phases, floor, Some(best.shape), budget)?;
        if next.misfit > fair {
            break;
        }
        best = next;
    }
    let never = (target.total.unwrap_or(1.0) - best.ends.iter().sum::<f64>()).max(0.0);
    let law = PhaseType::mixture(&best.rates, &best.ends, target.total.map_or(never, |total| 1.0 - total));
    let errors: Vec<f64> =
        law.cdf(&target.times).iter().zip(&target.passed).map(|(fit, true_)| fit.0 - true_).collect();
    Ok(Fit { law, misfit: norm(&target.measure(target.floor)(&errors)) })
}

/// The best of a few starts, improved by a pattern search.
fn optimise(target: &Target, phases: usize, floor: f64, known: Option<Shape>, budget: &Budget) -> Result<Candidate> {
    let measure = target.measure(floor);
    let evaluate = |shape: Shape| budget.check().map(|()| mix(target, phases, shape, &measure));
    let count = phases as f64;
    let earliest = (target.span / target.times[0]).ln();
    // With many phases an evaluation is dear, and the choice of rates matters less.
    let commons: &[f64] = if phases > 32 { &[0.5, 1.0] } else { &[0.15, 0.5, 1.0, 2.0] };
    let heads = [(-20.0, 1.0), (earliest - 2.0, 0.5), (earliest + 1.0, 0.9)];
    let start =
        |common: f64, (head, length): (f64, f64)| [(common * count).ln(), head, (length * count / earliest).ln()];
    let mut best = evaluate(known.unwrap_or(start(1.2, heads[0])))?;
    for shape in commons.iter().flat_map(|&common| heads.map(|head| start(common, head))) {
        best = better(evaluate(shape)?, best);
    }
    let (mut step, mut evaluations) = (0.4, (1200 / phases).min(150));
    while step > 0.004 && evaluations > 0 {
        let before = best.shape;
        let axes = if best.shape[1] == heads[0].0 { 1 } else { 3 };
        for (axis, sign) in (0..axes).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let mut shape = best.shape;
            shape[axis] += sign * step * if axis == 1 { 2.0 } else { 1.0 };
            best = better(evaluate(shape)?, best);
            evaluations = evaluations.saturating_sub(1);
        }
        step *= if best.shape == before { 0.4 } else { 1.0 };
    }
    Ok(best)
}

/// Fast rates slow the solver down, so they must earn their place.
fn better(challenger: Candidate, best: Candidate) -> Candidate {
    let cost = |candidate: &Candidate| {
        (candidate.misfit + 1e-9) * (1.0 + (candidate.shape[1] - candidate.shape[0]).exp()).powf(0.1)
    };
    if cost(&challenger) < 0.999 * cost(&best) || best.misfit.is_nan() { challenger } else { best }
}

/// The best mixture for the rates of `shape`.
fn mix(target: &Target, phases: usize, shape: Shape, measure: &impl Fn(&[f64]) -> Vec<f64>) -> Candidate {
    let rate = |phase: usize| (shape[0].exp() + (shape[1] - phase as f64 / shape[2].exp()).exp()) / target.span;
    let rates: Vec<f64> = (0..phases).map(rate).collect();
    let columns: Vec<Vec<f64>> = passage(&rates, &target.times).iter().map(|column| measure(column)).collect();
    let wanted = measure(&target.passed);
    let free = target.total.is_none().then(|| nnls(&columns, &wanted));
    let ends = free.filter(|ends| ends.iter().sum::<f64>() <= 1.0).unwrap_or_else(|| {
        let total = target.total.unwrap_or(1.0);
        let weight = TOTAL_WEIGHT * norm(&wanted) / total;
        let extended = |column: &Vec<f64>, last: f64| [column.as_slice(), &[last]].concat();
        let columns: Vec<Vec<f64>> = columns.iter().map(|column| extended(column, weight)).collect();
        let ends = nnls(&columns, &extended(&wanted, weight * total));
        let sum: f64 = ends.iter().sum();
        ends.iter().map(|end| end * (total / sum)).collect()
    });
    let mut residual = wanted;
    for (column, end) in columns.iter().zip(&ends) {
        residual.iter_mut().zip(column).for_each(|(residual, term)| *residual -= end * term);
    }
    Candidate { shape, rates, ends, misfit: norm(&residual) }
}
