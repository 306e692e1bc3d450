//! Models whose answers follow from a formula.

use saftool_frontend::{Budget, ErrorKind};

use super::models::Edge::{self, Choice, Timed, Weight};
use super::models::{chain, process, units};
use super::{BOTH, assert_encloses, estimates, question};
use crate::Objective::{Max, Min};
use crate::solve::{solve, solve_steps};
use crate::{Imc, Question, Scheduler};

fn exponential(exponent: f64) -> f64 {
    -(-exponent).exp_m1()
}

/// Two units that fail at `failure` each and are repaired at `repair`, both down by a time long
/// after the first repair could have ended.
fn duplex(failure: f64, repair: f64, time: f64) -> f64 {
    let (sum, product) = (3.0 * failure + repair, 2.0 * failure * failure);
    let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
    let slow = product / fast;
    (fast * exponential(slow * time) - slow) / (fast - slow)
}

fn refusal(imc: Imc, question: &Question) -> (ErrorKind, String) {
    let error = solve(imc, question, &Budget::default()).unwrap_err();
    (error.kind, error.diagnostics[0].message.clone())
}

#[test]
fn tiny_probabilities_keep_their_digits() {
    for count in [1, 4, 9] {
        let found = estimates(&units(&vec![(1e-30, 0.0); count]), &question(Max, &[3.0, 1e4]));
        assert_encloses(&found[0], 3e-30f64.powi(count as i32), 1e-14, count);
        assert_encloses(&found[1], 1e-26f64.powi(count as i32), 1e-14, count);
    }
}

#[test]
fn a_probability_that_underflows_is_refused() {
    for (objective, bound) in [(Max, 1.0), (Min, 1e12)] {
        let rows: [&[Edge]; 4] =
            [&[Choice(1), Choice(2)], &[Timed(3, 1e-200)], &[Timed(3, 2e-200)], &[Timed(4, 1e-200), Timed(0, 1.0)]];
        let (kind, message) = refusal(chain(&rows), &question(objective, &[bound]));
        assert!(kind == ErrorKind::Limit && message.contains("too small for double precision"), "{message}");
    }
    assert!(refusal(units(&[(1e-200, 0.0); 2]), &question(Max, &[1.0])).1.contains("too small"));
}

#[test]
fn a_precision_out_of_reach_is_refused() {
    let (kind, message) = refusal(units(&[(0.1, 1.0); 2]), &Question { precision: 1e-17, ..question(Max, &[5.0]) });
    assert!(kind == ErrorKind::Limit && message.contains("precision 1e-17 cannot be reached"), "{message}");
    let (_, message) = refusal(units(&[(0.1, 1.0); 2]), &Question { precision: 1e-300, ..question(Max, &[5.0]) });
    assert!(message.contains("precision 1e-300 cannot be reached"), "{message}");
}

#[test]
fn stiff_chains_are_solved_at_any_horizon() {
    let bounds = [1e-1, 1e3, 1e6, 1e9, 1e13, 1e40];
    for precision in [1e-6, 1e-10] {
        let found = estimates(&units(&[(1e-4, 1e3); 2]), &Question { precision, ..question(Max, &bounds) });
        found
            .iter()
            .zip(bounds)
            .for_each(|(found, bound)| assert_encloses(found, duplex(1e-4, 1e3, bound), 1e-14, bound));
    }
}

#[test]
fn geometric_bounds_ignore_states_that_die_out() {
    // Both down leads to a quick race between the hazard and a safe stop.
    let rows: [&[Edge]; 4] =
        [&[Timed(1, 2e-3)], &[Timed(0, 1.0), Timed(2, 1e-3)], &[Timed(3, 0.75), Timed(4, 0.25)], &[]];
    let solution = solve(chain(&rows), &question(Max, &[1e6]), &Budget::default()).unwrap();
    assert_eq!(solution.method, "CTMC uniformization");
    assert_encloses(&solution.estimates[0], duplex(1e-3, 1.0, 1e6 - 1.0) / 4.0, 1e-10, ());
}

#[test]
fn an_adversary_is_followed_over_a_trillion_jumps() {
    // After each failure the adversary picks the slow repair or the quick one.
    let repair = |rate| [Timed(0, rate), Timed(4, 1e-4)];
    let imc = chain(&[&[Timed(1, 2e-4)][..], &[Choice(2), Choice(3)], &repair(1e2), &repair(1e3)]);
    for (objective, rate) in [(Max, 1e2), (Min, 1e3)] {
        assert_encloses(&estimates(&imc, &question(objective, &[1e9]))[0], duplex(1e-4, rate, 1e9), 1e-14, rate);
        let counting = Question { scheduler: Scheduler::TimeAbstract, ..question(objective, &[1e4]) };
        assert_encloses(&estimates(&imc, &counting)[0], duplex(1e-4, rate, 1e4), 1e-14, rate);
    }
}

#[test]
fn the_best_choice_changes_with_the_time_left() {
    // A gamble that wins half the time at once, or a wait: the wait is better from ln 2 on.
    // The last two states only make the model stiff.
    for noise in [1.0, 1e9] {
        let gamble = [Weight(6, 1.0), Weight(4, 1.0)];
        let wait = [Timed(5, noise), Timed(6, 1.0)];
        let imc = chain(&[
            &[Timed(1, 1.0)][..],
            &[Choice(2), Choice(3)],
            &gamble,
            &wait,
            &[],
            &[Timed(3, noise), Timed(6, 1.0)],
        ]);
        let expected = 1.0 - (-2f64).exp() * (3.5 - 2f64.ln());
        assert_encloses(
            &estimates(&imc, &Question { precision: 1e-9, ..question(Max, &[2.0]) })[0],
            expected,
            1e-14,
            noise,
        );
    }
}

#[test]
fn the_graph_decides_zero_and_one_exactly() {
    let retry = [Weight(0, 1.0), Weight(3, 1e-9)];
    let imc = chain(&[&[Choice(1), Choice(2)][..], &retry, &[Timed(2, 1.0)]]);
    for (objective, expected) in [(Max, 1.0), (Min, 0.0)] {
        for found in estimates(&imc, &question(objective, &[0.0, 5.0])) {
            assert_eq!([found.lower.0, found.probability.0, found.upper.0], [expected; 3]);
        }
    }
    assert_eq!(estimates(&units(&[(1.0, 1.0)]), &question(Max, &[0.0]))[0].upper.0, 0.0);
}

#[test]
fn a_cycle_that_is_rarely_left_is_solved_exactly() {
    let leak = |next, exit, weight| [Weight(next, 1.0), Weight(exit, weight)];
    let imc = chain(&[&leak(1, 2, 3e-30)[..], &leak(0, 3, 1e-30), &[]]);
    assert_encloses(&estimates(&imc, &question(Max, &[0.0]))[0], 0.25, 1e-15, ());
    // Only by going on at both choices does the adversary gain more than one part in 1e12.
    let coin = [Weight(4, 1.0), Weight(5, 1.0)];
    let imc = chain(&[
        &[Choice(3), Choice(1)][..],
        &[Choice(3), Choice(2)],
        &leak(0, 6, 1e-12),
        &coin,
        &[],
        &[Timed(7, 1.0)],
        &[Timed(7, 1.0)],
    ]);
    assert_encloses(&estimates(&imc, &question(Max, &[1.0]))[0], exponential(1.0), 1e-15, ());
    assert_encloses(&estimates(&imc, &question(Min, &[1.0]))[0], exponential(1.0) / 2.0, 1e-15, ());
}

#[test]
fn an_endless_cycle_is_refused() {
    let (kind, message) = refusal(chain(&[[Choice(1), Choice(2)], [Choice(0), Choice(2)]]), &question(Max, &[1.0]));
    assert!(kind == ErrorKind::Invalid && message.contains("for ever"), "{message}");
}

#[test]
fn nested_choices_are_not_multiplied_out() {
    const DEPTH: usize = 300;
    let end = 3 * DEPTH;
    let level = |at: usize| {
        let gamble = |loss: f64| vec![Weight(at + 3, 1.0 - loss), Weight(end + 1, loss)];
        [vec![Choice(at + 1), Choice(at + 2)], gamble(0.25), gamble(0.5)]
    };
    let rows: Vec<_> = (0..end).step_by(3).flat_map(level).chain([vec![Timed(end + 2, 1.0)], vec![]]).collect();
    for (objective, kept) in [(Max, 0.75f64), (Min, 0.5)] {
        let expected = kept.powi(DEPTH as i32) * exponential(1.0);
        assert_encloses(&estimates(&chain(&rows), &question(objective, &[1.0]))[0], expected, 1e-13, kept);
    }
}

#[test]
fn billions_of_steps_are_taken_at_once() {
    let risk = |p: f64| vec![(0, 1.0 - p), (1, p)];
    let mdp = process(&[vec![risk(1e-12), risk(3e-12)]]);
    for (objective, p) in BOTH.into_iter().zip([3e-12f64, 1e-12]) {
        let found = solve_steps(&mdp, &question(objective, &[5e11]), &Budget::default()).unwrap();
        assert_encloses(&found.estimates[0], exponential(-5e11 * (-p).ln_1p()), 1e-14, p);
    }
}

#[test]
fn steps_are_exactly_zero_until_possible_and_one_once_certain() {
    let mdp = process(&[vec![vec![(1, 1.0)]], vec![vec![(2, 0.3), (3, 0.7)]], vec![vec![(3, 1.0)]]]);
    let found = solve_steps(&mdp, &question(Max, &[1.0, 2.0, 3.0]), &Budget::default()).unwrap().estimates;
    assert_eq!((found[0].upper.0, found[2].lower.0), (0.0, 1.0));
    assert_encloses(&found[1], 0.7, 1e-15, ());
}
