//! Seeded properties on random chains. `SAFTOOL_SEEDS=1000..5000` runs other seeds.

use saftool_frontend::Budget;
use saftool_frontend::model::{Delay, Probability, Rate};
use saftool_testkit::seeds;

use super::{AUTOMATIC, chains, digital, naive, question};
use crate::delays::labels::delay_of;
use crate::delays::{Mission, Weaving, fit, minimize, solve, weave};
use crate::{Imc, Objective};

/// The share of the seeds, by default the first `count`, whose chains `compare` could take.
fn share(count: u64, compare: impl Fn(&u64) -> bool) -> f64 {
    seeds(0..count).filter(compare).count() as f64 / seeds(0..count).count() as f64
}

fn objective(seed: u64) -> Objective {
    if seed.is_multiple_of(2) { Objective::Max } else { Objective::Min }
}

fn value(imc: Imc, objective: Objective) -> f64 {
    let question = crate::Question { precision: 1e-5, ..question(&[2.0], objective) };
    crate::solve::solve(imc, &question, &Budget::default()).unwrap().estimates[0].probability.0
}

/// Weaves each chain, and returns the share that was not refused.
fn compare_with_product(count: u64, delays: &[Delay]) -> f64 {
    let (budget, mission) = (Budget::default(), Mission::covering(&[0.1, 2.0]));
    let agrees = |&seed: &u64| {
        let imc = chains::random(seed, delays);
        let weaving = if seed % 5 == 0 { Weaving::Monolithic } else { Weaving::Compositional };
        let woven = match weave(imc.clone(), 2, mission, weaving, &budget) {
            Err(refusal) if refusal.diagnostics[0].message.contains("order matters") => return false,
            woven => woven.unwrap().imc,
        };
        let law = |label| fit(delay_of(label), 2, mission, &budget).unwrap();
        let laws: Vec<_> = imc.labels.iter().map(law).collect();
        let product = naive::product(&imc, &laws);
        let lumped = minimize(&product, &budget).unwrap();
        let [woven, product, lumped] = [woven, product, lumped].map(|imc| value(imc, objective(seed)));
        assert!((woven - product).abs() <= 3e-5 * product, "seed {seed}: woven {woven}, product {product}");
        assert!((lumped - product).abs() <= 3e-5 * product, "seed {seed}: lumped {lumped}, product {product}");
        true
    };
    share(count, agrees)
}

#[test]
fn weaving_shared_clocks_agrees_with_the_product() {
    assert!(compare_with_product(250, &[Delay::Dirac(1.0), Delay::Dirac(1.0), Delay::Dirac(0.7)]) > 0.6);
}

#[test]
fn weaving_draws_agrees_with_the_product() {
    let delays = [Delay::Constant(Probability(0.3)), Delay::Exponential(Rate(0.8)), Delay::Dirac(1.0)];
    assert!(compare_with_product(250, &delays) > 0.8);
}

#[test]
fn weaving_fits_agrees_with_the_product() {
    let curve = Delay::Curve(vec![(0.0, Probability(0.2)), (1.0, Probability(0.6))]);
    assert!(compare_with_product(15, &[curve, Delay::Weibull { scale: 2.0, shape: 2.0 }, Delay::Dirac(1.0)]) > 0.67);
}

const FIXED: [Delay; 3] = [Delay::Dirac(0.5), Delay::Dirac(1.0), Delay::Dirac(1.5)];

#[test]
fn schedules_agree_with_digital_clocks() {
    let budget = Budget::default();
    let is_exact = |&seed: &u64| {
        let imc = chains::random(seed, &FIXED);
        let anchored = crate::delays::anchored(&imc, &budget).unwrap();
        if !anchored.is_some_and(|chain| chain.is_exact()) {
            return false;
        }
        let solution = solve(imc.clone(), &question(&[3.0], objective(seed)), &AUTOMATIC, &budget).unwrap();
        let (found, expected) =
            (solution.estimates[0].probability.0, digital::probability(&imc, objective(seed), 0.5, 6, 100));
        assert!(!solution.approximate, "seed {seed}");
        assert!((found - expected).abs() <= 1e-4 * expected, "seed {seed}: found {found}, expected {expected}");
        true
    };
    assert!(share(300, is_exact) > 0.16);
}

#[test]
fn automatic_phases_are_as_good_as_they_claim() {
    let answered = |&seed: &u64| {
        let imc = chains::random(seed, &FIXED[..2]);
        if imc.labels.len() > 2 {
            return false;
        }
        let phases = crate::delays::Phases::Automatic { error: 1e-2 };
        let question = crate::Question { precision: 1e-5, ..question(&[2.0], objective(seed)) };
        let estimate = match solve(imc.clone(), &question, &phases, &Budget::default()) {
            Err(refusal) if refusal.diagnostics[0].message.contains("order matters") => return false,
            solution => solution.unwrap().estimates[0],
        };
        let [coarse, fine] =
            [20, 40].map(|steps| digital::probability(&imc, objective(seed), 1.0 / steps as f64, 2 * steps, 4));
        let (expected, doubt) = (2.0 * fine - coarse, 0.2 * (fine - coarse).abs() + 2e-4 * fine);
        let error = estimate.approximation_error.unwrap_or(0.0);
        assert!(
            (estimate.probability.0 - expected).abs() <= error + doubt,
            "seed {seed}: {estimate:?}, expected {expected}"
        );
        true
    };
    assert!(share(16, answered) > 0.4);
}
