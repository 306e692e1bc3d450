//! Curves with vertical steps: their ties, and their jumps on the bound.

use saftool_frontend::model::Delay;

use super::chains::Edge::{self, Choice, Rate, Step};
use super::chains::{chain, curve, label, voting};
use super::{assert_honest, pmax};
use crate::Imc;
use crate::delays::Phases;

fn two_steps() -> Delay {
    curve(&[(0.0, 0.0), (2.0, 0.1), (2.0, 0.3), (5.0, 0.3), (5.0, 0.6), (20.0, 1.0)])
}

/// After `lead`, the hazard occurs if the curve ends before `rival`.
fn race(lead: Edge, rival: Delay) -> Imc {
    chain(
        vec![label("curve", two_steps()), label("rival", rival)],
        &[3],
        &[(0, lead, 1), (1, Step(0), 3), (1, Step(1), 2)],
    )
}

fn is_refused(imc: &Imc, bound: f64) -> bool {
    let refusal = pmax(imc, &[bound], Phases::Fixed(1)).err();
    refusal.inspect(|error| assert!(error.diagnostics[0].message.contains("order matters"), "{error}")).is_some()
}

#[test]
fn a_tie_at_any_step_is_refused_if_its_order_matters() {
    for lead in [Choice, Rate(1.0)] {
        for rival in [Delay::Dirac(2.0), Delay::Dirac(5.0), two_steps(), curve(&[(5.0, 0.5)])] {
            assert!(is_refused(&race(lead, rival.clone()), 5.0), "{rival:?}");
        }
    }
}

#[test]
fn steps_add_up_to_a_tie() {
    let edges = [(0, Step(0), 1), (0, Step(1), 2), (1, Step(0), 3), (1, Step(1), 2)];
    let twice = |length| chain(vec![label("curve", two_steps()), label("rival", Delay::Dirac(length))], &[3], &edges);
    assert!(is_refused(&twice(7.0), 20.0));
    assert!(!is_refused(&twice(8.0), 20.0));
}

#[test]
fn a_step_that_meets_nothing_by_the_bound_is_accepted() {
    assert!(!is_refused(&race(Choice, Delay::Dirac(3.0)), 10.0));
    assert!(!is_refused(&race(Choice, Delay::Dirac(5.0)), 4.9));
    let apart = [(0, Step(0), 3), (0, Rate(1.0), 1), (1, Step(0), 3), (1, Step(1), 2)];
    assert!(!is_refused(
        &chain(vec![label("curve", two_steps()), label("rival", Delay::Dirac(2.0))], &[3], &apart),
        10.0
    ));
}

#[test]
fn steps_whose_order_makes_no_difference_are_accepted() {
    assert!(!is_refused(&voting(3, 2, &two_steps(), None), 10.0));
}

#[test]
fn the_error_covers_a_step_on_the_bound() {
    let labels = vec![
        label("lead", Delay::Dirac(2.0)),
        label("curve", curve(&[(0.0, 0.0), (3.0, 0.1), (3.0, 0.6), (20.0, 1.0)])),
    ];
    let imc = chain(labels, &[2], &[(0, Step(0), 1), (1, Step(1), 2)]);
    for phases in [Phases::Fixed(16), Phases::Automatic { error: 1e-3 }] {
        assert_honest(&pmax(&imc, &[5.0], phases).unwrap().estimates[0], 0.6, 1.5);
    }
}
