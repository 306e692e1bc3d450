use saftool_frontend::Budget;

use super::series::{Aim, sum};
use super::walk::walk;
use crate::Objective;
use crate::solve::meter::Meter;
use crate::solve::poisson::Poisson;
use crate::solve::solve;
use crate::solve::span::Span;
use crate::solve::tests::models::{Edge, chain, random_chain, units};
use crate::solve::tests::{prepared, question};

#[test]
fn the_walk_is_the_difference_of_two_poisson_counts() {
    for jumps in [1e-30, 1e-3, 0.7, 30.0, 5000.0] {
        let (distances, half) = (walk(jumps), Poisson::new(jumps / 2.0, 1e-200));
        let apart = |distance: usize| -> f64 {
            let one_side: f64 = (half.first()..=half.last()).map(|n| half.weight(n) * half.weight(n + distance)).sum();
            if distance == 0 { one_side } else { 2.0 * one_side }
        };
        for (distance, found) in distances.iter().enumerate() {
            assert!((found.probability / apart(distance) - 1.0).abs() < 1e-11, "{jumps} {distance}");
        }
        // The walk is somewhere at all times.
        let time = 2.0 * distances.iter().map(|distance| distance.stay).sum::<f64>() - distances[0].stay;
        assert!((1.0..1.002).contains(&(time / jumps)), "{jumps} {time}");
    }
}

#[test]
fn a_series_errs_by_no_more_than_it_says() {
    let (budget, mut accepted, mut visible) = (Budget::default(), 0, 0);
    for seed in 0..300u64 {
        let (mut model, _) = prepared(&random_chain(seed, 1.0 + seed as f64 % 7.0, false), Objective::Max);
        let (meter, goal, jumps) = (&mut Meter::new(&budget), model.goal(), [150.0, 700.0, 2500.0][seed as usize % 3]);
        // Some are cut so short that their error shows.
        let truncation = [1e-3, 1e-6, 1e-13, 1e-2][seed as usize % 4];
        let aim = Aim { scale: [1e-30, 1e-4][seed as usize % 5 / 4], truncation, most: 0.1 };
        let Some((found, drift)) = sum(&mut model, &goal, jumps, aim, meter).unwrap() else { continue };
        let span = Span::new(jumps, 1e-100);
        let (expected, doubt) =
            (span.inner(&mut model, &goal, 0, meter).unwrap(), span.drift(&model, span.jumps.last()));
        for (&found, &expected) in found[..model.timed()].iter().zip(&expected) {
            let overlap = drift.below(found) <= doubt.above(expected) && doubt.below(expected) <= drift.above(found);
            assert!(overlap, "{seed}: {found} {expected} {drift:?}");
            visible += usize::from((found - expected).abs() > 1e-9 * expected);
        }
        accepted += 1;
    }
    assert!(accepted >= 150 && visible >= 100, "{accepted} {visible}");
}

#[test]
fn many_slow_modes_have_their_closed_form_at_any_size_of_answer() {
    for (failure, bounds) in [(1e-4, [900.0, 900.0000001, 9e3]), (1e-9, [1e-3, 5e3, 2e4])] {
        // The hazard is that five parts have all failed. Four fast units beside them make the chain stiff.
        let parts = (1..=5).map(|part| (failure * f64::from(part), 0.0));
        let rates: Vec<(f64, f64)> = parts.chain((1..=4).map(|unit| (3.0 + f64::from(unit), 1.0))).collect();
        let mut imc = units(&rates);
        imc.hazard.iter_mut().enumerate().for_each(|(state, is_hazard)| *is_hazard = state % 32 == 31);
        let solution = solve(imc, &question(Objective::Max, &bounds), &Budget::default()).unwrap();
        assert!(solution.method.contains("Chebyshev"), "{}", solution.method);
        for (estimate, bound) in solution.estimates.iter().zip(bounds) {
            let expected: f64 = rates[..5].iter().map(|(rate, _)| -(-rate * bound).exp_m1()).product();
            assert!(estimate.lower.0 <= expected && expected <= estimate.upper.0, "{expected} {estimate:?}");
        }
    }
}

#[test]
fn a_chain_that_runs_in_circles_is_left_to_plain_steps() {
    // Each lap of 3,000 phases ends in the hazard with the probability 1/4, and lasts 3,000 ± 55.
    let phase = |state: usize| match state {
        2999 => vec![Edge::Timed(0, 0.75), Edge::Timed(3000, 0.25)],
        _ => vec![Edge::Timed(state + 1, 1.0)],
    };
    let imc = chain(&(0..3000).map(phase).collect::<Vec<_>>());
    let solution = solve(imc, &question(Objective::Max, &[7500.0]), &Budget::default()).unwrap();
    assert_eq!(solution.method, "CTMC uniformization");
    assert!((solution.estimates[0].probability.0 - 0.4375).abs() < 1e-6, "{solution:?}");
}
