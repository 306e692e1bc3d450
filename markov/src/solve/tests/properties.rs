//! Each method agrees with its twin on seeded random models.

use saftool_frontend::Budget;

use super::models::{random_chain, random_process};
use super::{BOTH, assert_encloses, estimates, naive, prepared, question};
use crate::solve::ctmdp::Ctmdp;
use crate::solve::dense::Dense;
use crate::solve::extrapolate::extrapolate;
use crate::solve::geometric::Horizon;
use crate::solve::increments::Increments;
use crate::solve::interval::Interval;
use crate::solve::march::{Control, March};
use crate::solve::meter::Meter;
use crate::solve::{Enclosure, Tolerance, Transient, solve_steps};
use crate::{Objective, Question, Scheduler};

#[test]
fn timed_adversaries_agree_with_the_optimality_equation() {
    for seed in 0..60u64 {
        let (imc, objective) = (random_chain(seed, 1.0, seed % 5 > 0), BOTH[seed as usize % 2]);
        let found = estimates(&imc, &Question { precision: 1e-9, ..question(objective, &[2.0, 0.0, 0.5]) });
        let mut values = naive::goal(&imc.hazard);
        for (estimate, duration, steps) in [(1, 0.0, 0), (2, 0.5, 150), (0, 1.5, 250)] {
            values = naive::timed(&imc, objective, values, duration, steps);
            assert_encloses(&found[estimate], values[0], 2e-6, seed);
        }
    }
}

#[test]
fn coarse_bounds_enclose_fine_ones() {
    for seed in 0..60u64 {
        let (imc, objective) = (random_chain(seed, 2.0, true), BOTH[seed as usize % 2]);
        let at = |precision| estimates(&imc, &Question { precision, ..question(objective, &[7.0]) })[0];
        let fine = at(1e-10);
        for coarse in [at(1e-2), at(1e-6)] {
            assert!(coarse.lower <= fine.upper && fine.lower <= coarse.upper, "{seed}: {coarse:?} {fine:?}");
        }
    }
}

#[test]
fn time_abstract_adversaries_agree_with_the_greedy_pass() {
    for seed in 0..60u64 {
        let (imc, objective) = (random_chain(seed, 1.0, true), BOTH[seed as usize % 2]);
        let found = estimates(&imc, &Question { scheduler: Scheduler::TimeAbstract, ..question(objective, &[1.5]) });
        assert_encloses(&found[0], naive::time_abstract(&imc, objective, 1.5), 1e-10, seed);
    }
}

#[test]
fn steps_agree_with_value_iteration() {
    for seed in 0..80u64 {
        let (mdp, objective) = (random_process(seed, 0.4, 1 + seed as usize % 3), BOTH[seed as usize % 2]);
        let bounds = [0, 1, 2, 5, 300];
        let found = solve_steps(&mdp, &question(objective, &bounds.map(|b| b as f64)), &Budget::default()).unwrap();
        for (estimate, bound) in found.estimates.iter().zip(bounds) {
            assert_encloses(estimate, naive::steps(&mdp, objective, bound), 1e-12, (seed, bound));
        }
    }
}

#[test]
fn leaps_over_steps_agree_with_value_iteration() {
    let mut leapt = 0;
    for seed in 0..16u64 {
        let (mdp, objective) = (random_process(seed, 3e-4, 1 + seed as usize % 3), BOTH[seed as usize % 2]);
        let found = solve_steps(&mdp, &question(objective, &[20_000.0]), &Budget::default()).unwrap();
        assert_encloses(&found.estimates[0], naive::steps(&mdp, objective, 20_000), 1e-10, seed);
        leapt += usize::from(found.method.contains("squaring"));
    }
    assert!(leapt >= 3, "{leapt}");
}

fn marched(model: &mut Ctmdp, dense: Option<Dense>, jumps: f64) -> (Enclosure, bool) {
    let control = Control { local: 1e-8, scale: 1e-20, truncation: 1e-10, per_jump: 1e-8 / jumps, precision: 1e-6 };
    let (mut march, budget) = (March::new(model, dense), Budget::default());
    let mut values = Enclosure { lower: model.goal(), upper: model.goal() };
    march.advance(model, &mut values, (jumps / model.rate).into(), control, &mut Meter::new(&budget)).unwrap();
    (values, march.dense.is_some_and(|dense| dense.was_used()))
}

#[test]
fn squaring_agrees_with_plain_steps() {
    let mut squared = 0;
    for seed in 0..16u64 {
        let (mut model, _) = prepared(&random_chain(seed, 4.0, seed % 4 > 0), BOTH[seed as usize % 2]);
        let dense = Dense::continuous(&model, 1e-8);
        let ((fast, was_used), (plain, _)) = (marched(&mut model, dense, 1e4), marched(&mut model, None, 1e4));
        for slot in 0..model.timed() {
            let both = [&fast, &plain].map(|values| Interval { lower: values.lower[slot], upper: values.upper[slot] });
            let common = both[0].meet(both[1]);
            assert!(
                common.lower <= common.upper && (both[0].gap() < 1e-6 || both[0].upper < 1e-20),
                "{seed}: {both:?}"
            );
        }
        squared += usize::from(was_used);
    }
    assert!(squared >= 8, "{squared}");
}

#[test]
fn extrapolation_errs_by_no_more_than_it_says() {
    let (budget, mut accepted) = (Budget::default(), 0);
    for seed in 0..60u64 {
        let (mut model, _) = prepared(&random_chain(seed, 3.0, true), BOTH[seed as usize % 2]);
        let (mut values, meter) = (model.goal(), &mut Meter::new(&budget));
        (0..100).for_each(|_| model.step(&mut values, meter).unwrap());
        let mut line = values.clone();
        // So lax that lines which are far off are accepted too.
        let found = extrapolate(&mut model, &mut [&mut line], 600.0, 3e-4, 1e-9, true, meter).unwrap();
        let Some((steps, drift)) = found else { continue };
        (0..steps as usize).for_each(|_| model.step(&mut values, meter).unwrap());
        for (&line, &value) in line[..model.timed()].iter().zip(&values) {
            assert!(drift.below(line) <= value + 1e-12 && value - 1e-12 <= drift.above(line), "{seed}: {line} {value}");
        }
        accepted += 1;
    }
    assert!(accepted >= 15, "{accepted}");
}

#[test]
fn geometric_bounds_agree_with_squaring() {
    let mut closed = 0;
    for seed in 0..40u64 {
        let (mut model, initial) = prepared(&random_chain(seed, 1.0 + seed as f64 % 8.0, false), Objective::Max);
        let (dense, budget) = (Dense::continuous(&model, 1e-8), Budget::default());
        let (mut values, meter) = (marched(&mut model, dense, 1e6).0, &mut Meter::new(&budget));
        let [lower, upper] = [&mut values.lower, &mut values.upper].map(|v| model.read(v, initial, meter).unwrap());
        let work = 2000.0 * model.work();
        let mut increments = Increments::new(&mut model, initial, &[Horizon::Jumps(1e6)], 1e-6, meter).unwrap();
        increments.run(&mut model, work, meter).unwrap();
        let found = increments.known()[0];
        assert!(
            found.lower <= upper * (1.0 + 1e-14) && lower <= found.upper * (1.0 + 1e-14),
            "{seed}: {found:?} {lower}"
        );
        closed += usize::from(found.gap() <= 1e-6);
    }
    assert!(closed >= 15, "{closed}");
}

#[test]
fn stiff_models_close_their_bounds_over_long_horizons() {
    for seed in 0..8u64 {
        let (imc, objective) = (random_chain(seed, 9.0, true), BOTH[seed as usize % 2]);
        let found = estimates(&imc, &question(objective, &[1e3, 1e6, 1e9]));
        assert!(found.windows(2).all(|pair| pair[0].lower <= pair[1].upper), "{seed}: {found:?}");
    }
}

#[test]
fn a_transient_carries_any_values_back() {
    for seed in 0..30u64 {
        let (imc, objective) = (random_chain(seed, 1.0, true), BOTH[seed as usize % 2]);
        let value = |(state, &is_hazard): (usize, &bool)| if is_hazard { 1.0 } else { (state * 7 % 5) as f64 / 5.0 };
        let mut expected: Vec<f64> = imc.hazard.iter().enumerate().map(value).collect();
        let mut values = Enclosure { lower: expected.clone(), upper: expected.clone() };
        let mut transient = Transient::new(&imc, objective, &Budget::default()).unwrap();
        for duration in [0.0, 0.4, 0.4] {
            let tolerance = Tolerance { relative: 1e-8, absolute: 1e-12 };
            transient.carry(&mut values, duration, tolerance, &Budget::default()).unwrap();
            expected = naive::timed(&imc, objective, expected, duration, (400.0 * duration) as usize);
            for ((lower, upper), expected) in values.lower.iter().zip(&values.upper).zip(&expected) {
                assert!(
                    upper - lower < 1e-7 && (lower - 2e-6..upper + 2e-6).contains(expected),
                    "{seed}: {lower} {upper} {expected}"
                );
            }
        }
    }
}
