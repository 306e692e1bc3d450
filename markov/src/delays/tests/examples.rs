//! Chains whose answers have a closed form, or come from numerical convolution.

use saftool_frontend::Budget;
use saftool_frontend::model::{Delay, Policy, Probability};

use super::chains::Edge::{Choice, Rate, Step, Waiting};
use super::chains::{chain, label, voting};
use super::{AUTOMATIC, assert_close, assert_honest, pmax, question};
use crate::delays::{Mission, Phases, Weaving, cdf, quantile, solve, weave};
use crate::{Imc, Label, Objective};

const WEAR: Delay = Delay::Weibull { scale: 3000.0, shape: 2.0 };

fn dirac(name: &str, length: f64, expectation: Option<f64>) -> Label {
    Label { expectation, ..label(name, Delay::Dirac(length)) }
}

fn values(imc: &Imc, bounds: &[f64], phases: Phases) -> Vec<f64> {
    pmax(imc, bounds, phases).unwrap().estimates.iter().map(|estimate| estimate.probability.0).collect()
}

/// A timer of 10 that a kick, at the rate 0.2, disables for an instant.
fn watchdog(policy: Policy) -> Imc {
    chain(
        vec![Label { policy, ..dirac("expire", 10.0, None) }],
        &[2],
        &[(0, Rate(0.2), 1), (1, Choice, 0), (0, Step(0), 2)],
    )
}

#[test]
fn a_restart_clock_is_cleared_in_no_time() {
    // Whitworth's formula for the longest gap of a Poisson process.
    let quiet = (-2f64).exp();
    let expected = 5.0 * quiet - 4.0 * quiet.powi(2);
    let solution = pmax(&watchdog(Policy::Restart), &[30.0], Phases::Automatic { error: 1e-2 }).unwrap();
    assert_honest(&solution.estimates[0], expected, 1e-2);
}

#[test]
fn a_memory_clock_is_kept() {
    let solution = pmax(&watchdog(Policy::Memory), &[9.99, 10.0], AUTOMATIC).unwrap();
    assert!(!solution.approximate);
    assert_eq!(solution.estimates[0].upper, Probability(0.0));
    assert_close(solution.estimates[1].probability.0, 1.0, 1e-7);
    assert_close(values(&watchdog(Policy::Memory), &[30.0], Phases::Fixed(2))[0], 1.0 - 7.0 * (-6f64).exp(), 1e-6);
}

#[test]
fn a_memory_clock_that_is_never_paused_ends_on_its_date() {
    let labels = vec![Label { policy: Policy::Memory, ..dirac("expire", 1.0, None) }];
    let imc = chain(labels, &[2], &[(0, Rate(0.1), 1), (1, Rate(0.1), 0), (0, Step(0), 2)]);
    let solution = pmax(&imc, &[1.0], Phases::Automatic { error: 1e-2 }).unwrap();
    assert_honest(&solution.estimates[0], (-0.1f64).exp(), 1e-1);
    assert_close(solution.estimates[0].probability.0, (-0.1f64).exp(), 1e-2);
}

#[test]
fn the_error_covers_a_jump_on_the_bound_that_phases_halve() {
    // Two tasks share a processor, so both are done at time 2 whenever it switches.
    let task = |name| Label { policy: Policy::Memory, ..dirac(name, 1.0, None) };
    let edges =
        [(0, Rate(5.0), 1), (1, Rate(5.0), 0), (0, Step(0), 3), (1, Step(1), 2), (2, Step(0), 4), (3, Step(1), 4)];
    let solution = pmax(&chain(vec![task("a"), task("b")], &[4], &edges), &[2.0], Phases::Fixed(16)).unwrap();
    assert_honest(&solution.estimates[0], 1.0, 1.0);
}

#[test]
fn a_label_without_weight_loses_its_ties_and_cannot_fire_alone() {
    let race = |other: f64| {
        let labels = vec![dirac("clear", other, Some(1.0)), dirac("storm", 1.0, Some(0.0))];
        chain(labels, &[2], &[(0, Step(0), 1), (0, Step(1), 2)])
    };
    for phases in [AUTOMATIC, Phases::Fixed(2)] {
        assert_eq!(values(&race(1.0), &[5.0], phases), [0.0]);
        assert!(pmax(&race(2.0), &[5.0], phases).unwrap_err().diagnostics[0].message.contains("`storm`"));
    }
}

#[test]
fn equal_delays_that_start_together_tie_by_expectation() {
    let labels = vec![dirac("clear", 1.0, Some(9.0)), dirac("storm", 1.0, Some(1.0))];
    let imc = chain(labels, &[3], &[(0, Rate(1.0), 1), (1, Step(0), 2), (1, Step(1), 3)]);
    assert_close(values(&imc, &[100.0], Phases::Fixed(3))[0], 0.1, 1e-6);
}

#[test]
fn a_tie_without_expectations_is_the_adversarys() {
    let imc = chain(vec![dirac("a", 1.0, None), dirac("b", 1.0, None)], &[2], &[(0, Step(0), 1), (0, Step(1), 2)]);
    for phases in [AUTOMATIC, Phases::Fixed(2)] {
        assert_close(values(&imc, &[100.0], phases)[0], 1.0, 1e-6);
        let least = solve(imc.clone(), &question(&[100.0], Objective::Min), &phases, &Budget::default()).unwrap();
        assert_eq!(least.estimates[0].probability.0, 0.0);
    }
}

/// After `lead`, `long` ties with `first` and then `second`.
fn relay(lead: super::chains::Edge) -> Imc {
    let labels = vec![dirac("long", 0.3, Some(1.0)), dirac("first", 0.1, None), dirac("second", 0.2, Some(3.0))];
    chain(labels, &[4], &[(0, lead, 1), (1, Step(0), 4), (1, Step(1), 2), (2, Step(0), 4), (2, Step(2), 3)])
}

#[test]
fn decimal_dates_meet_and_count_on_the_bound() {
    let found = values(&relay(Choice), &[0.3, 0.299], AUTOMATIC);
    assert_close(found[0], 0.25, 1e-7);
    assert_eq!(found[1], 0.0);
}

#[test]
fn a_tie_that_phases_would_get_wrong_is_refused() {
    for (imc, phases) in [(relay(Choice), Phases::Fixed(8)), (relay(Rate(1.0)), AUTOMATIC)] {
        let refusal = pmax(&imc, &[5.0], phases).unwrap_err();
        assert_eq!(
            refusal.diagnostics[0].message,
            "`long` and `second` can fall due together, and their order matters"
        );
    }
}

#[test]
fn a_tie_after_the_bound_is_no_reason_to_refuse() {
    assert!(pmax(&relay(Rate(1.0)), &[0.29], Phases::Fixed(2)).unwrap().approximate);
    assert!(pmax(&relay(Rate(1.0)), &[0.3], Phases::Fixed(2)).is_err());
}

/// A valve that fails at `rate`, is restored by every test, and meets a demand at the rate 1 while failed.
fn tested_valve(rate: f64, periods: &[f64]) -> Imc {
    let tests = (0..periods.len() as u32).flat_map(|test| [(0, Step(test), 0), (1, Step(test), 0)]);
    let edges: Vec<_> = [(0, Rate(rate), 1), (1, Rate(1.0), 2)].into_iter().chain(tests).collect();
    chain(periods.iter().map(|&period| dirac("test", period, None)).collect(), &[2], &edges)
}

#[test]
fn a_tie_whose_order_makes_no_difference_is_accepted() {
    let imc = tested_valve(0.1, &[1.0, 2.0]);
    let solution = pmax(&imc, &[10.0], Phases::Fixed(4)).unwrap();
    assert_honest(&solution.estimates[0], values(&tested_valve(0.1, &[1.0]), &[10.0], AUTOMATIC)[0], 0.5);
}

#[test]
fn periodic_tests_are_exact_at_tiny_probabilities() {
    let solution = pmax(&tested_valve(1e-30, &[1.0]), &[100.5], AUTOMATIC).unwrap();
    let per_interval = |length: f64| 1e-30 * (length + (-length).exp_m1());
    let (expected, estimate) = (100.0 * per_interval(1.0) + per_interval(0.5), solution.estimates[0]);
    assert!(!solution.approximate && estimate.lower.0 <= expected && expected <= estimate.upper.0, "{estimate:?}");
    assert_close(estimate.lower.0, estimate.upper.0, 1e-7);
}

#[test]
fn bounds_that_lie_whole_periods_apart_share_their_passes() {
    let bounds = [7.5, 0.5, 4.0, 2.5, 6.0, 0.0, 7.5, 13.25];
    let spared = |length: f64| (2.0 * (-length).exp() - (-2.0 * length).exp()).ln();
    for (bound, found) in bounds.into_iter().zip(values(&tested_valve(2.0, &[1.0, 2.0]), &bounds, AUTOMATIC)) {
        assert_close(found, -(f64::floor(bound) * spared(1.0) + spared(f64::fract(bound))).exp_m1(), 1e-6);
    }
}

#[test]
fn a_constant_delay_draws_each_time_it_is_enabled() {
    let demand = |policy| {
        let labels = vec![Label { policy, ..label("fail", Delay::Constant(Probability(0.1))) }];
        chain(labels, &[2], &[(0, Rate(2.0), 1), (1, Choice, 0), (1, Step(0), 2)])
    };
    let solution = pmax(&demand(Policy::Restart), &[3.0], Phases::Fixed(5)).unwrap();
    assert!(!solution.approximate);
    assert_close(solution.estimates[0].probability.0, -(-0.6f64).exp_m1(), 1e-6);
    assert_close(values(&demand(Policy::Memory), &[3.0], AUTOMATIC)[0], -0.1 * (-6f64).exp_m1(), 1e-6);
}

#[test]
fn an_instantaneous_label_takes_a_run_out_of_the_hazard() {
    let labels =
        vec![label("switch", Delay::Dirac(0.0)), label("wear", Delay::Exponential(saftool_frontend::model::Rate(1.0)))];
    let edges = [(0, Rate(2.0), 1), (1, Step(0), 2), (1, Waiting(1), 1), (2, Step(1), 3)];
    assert_close(values(&chain(labels, &[1, 3], &edges), &[1.0], AUTOMATIC)[0], (-1f64).exp_m1().powi(2), 1e-6);
}

/// The distribution function of a sum, by the midpoint rule over the quantiles of the first term.
fn convolution(first: &Delay, second: &Delay, time: f64) -> f64 {
    let (points, reach) = (20_000, cdf(first, time).0);
    let term = |point| {
        cdf(second, time - quantile(first, Probability(reach * (f64::from(point) + 0.5) / f64::from(points)))).0
    };
    reach * (0..points).map(term).sum::<f64>() / f64::from(points)
}

#[test]
fn sums_of_delays_agree_with_numerical_convolution() {
    let rare = Delay::Weibull { scale: 1e9, shape: 2.0 };
    let pairs = [
        (WEAR, Delay::Weibull { scale: 2000.0, shape: 1.5 }),
        (rare.clone(), rare),
        (Delay::Uniform { low: 0.0, high: 2000.0 }, WEAR),
    ];
    for (first, second) in pairs {
        let labels = vec![label("first", first.clone()), label("second", second.clone())];
        let imc = chain(labels, &[2], &[(0, Step(0), 1), (1, Step(1), 2)]);
        let solution = pmax(&imc, &[3600.0], Phases::Automatic { error: 1e-2 }).unwrap();
        assert!(solution.approximate);
        assert_honest(&solution.estimates[0], convolution(&first, &second, 3600.0), 1e-2);
    }
}

#[test]
fn more_phases_than_a_fit_takes_do_not_hide_its_error() {
    let imc =
        chain(vec![label("wait", Delay::Uniform { low: 1.0, high: 2.0 })], &[2], &[(0, Rate(1.0), 1), (1, Step(0), 2)]);
    let solution = pmax(&imc, &[1.1], Phases::Fixed(1000)).unwrap();
    assert_honest(&solution.estimates[0], 0.1 + (-0.1f64).exp_m1(), 10.0);
}

#[test]
fn a_clock_that_runs_only_in_short_spells_is_fitted_over_them() {
    // There is one spell on average. It lasts an exponential time of mean 1, whose square has the mean 2.
    let edges = [(0, Rate(1e-3), 1), (1, Rate(1.0), 0), (1, Step(0), 2)];
    let solution = pmax(&chain(vec![label("wear", WEAR)], &[2], &edges), &[1e3], Phases::Fixed(4)).unwrap();
    assert_close(solution.estimates[0].probability.0, 2.0 / 9e6, 2e-2);
}

#[test]
fn the_method_says_if_an_adversary_may_gain_by_seeing_phases() {
    // At each inspection the adversary may renew the unit, which is disabled for an instant.
    let inspected = |delay, renewal| {
        let kept = [(0, Rate(1e-3), 1), (0, Step(0), 3), (1, Choice, 0), (1, Waiting(0), 1)];
        chain(vec![label("wear", delay)], &[3], &[&kept[..], &[(1, Choice, renewal), (2, Choice, 0)]].concat())
    };
    let method = |imc, objective| {
        solve(imc, &question(&[3600.0], objective), &Phases::Fixed(4), &Budget::default()).unwrap().method
    };
    assert!(method(inspected(WEAR, 2), Objective::Max).contains("may be too high"));
    assert!(method(inspected(WEAR, 2), Objective::Min).contains("may be too low"));
    assert!(!method(inspected(WEAR, 0), Objective::Max).contains("sees the phases"));
    assert!(!method(inspected(Delay::Dirac(3000.0), 2), Objective::Max).contains("sees the phases"));
}

#[test]
fn identical_units_lump_as_they_are_woven() {
    let largest = |imc, phases| {
        let woven =
            weave(imc, phases, Mission::covering(&[3600.0]), Weaving::Compositional, &Budget::default()).unwrap();
        (
            woven.stages.iter().map(|stage| stage.states.as_ref().unwrap().parse().unwrap()).fold(0, usize::max),
            woven.imc.states(),
        )
    };
    // Ten units over three phases, failed, and never failing.
    let (peak, last) = largest(voting(10, 10, &WEAR, None), 3);
    assert!(last <= 1001 && peak < 10_000, "{peak} {last}");
    // At most two of six units are in one of two phases of repair, and the others in one of two of life.
    let (peak, last) = largest(voting(6, 3, &Delay::Weibull { scale: 100.0, shape: 2.0 }, Some(&Delay::Dirac(1.0))), 2);
    assert!(last == 7 + 6 * 2 + 5 * 3 + 1 && peak < 200, "{peak} {last}");
}

#[test]
fn a_vote_of_wearing_units_is_binomial() {
    let failed = cdf(&WEAR, 1000.0).0;
    let expected = 4.0 * failed.powi(3) * (1.0 - failed) + failed.powi(4);
    assert_honest(&pmax(&voting(4, 3, &WEAR, None), &[1000.0], AUTOMATIC).unwrap().estimates[0], expected, 1e-3);
}
