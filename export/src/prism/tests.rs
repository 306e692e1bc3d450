//! What can be checked without Storm. `tests/peers` gives the files to Storm itself.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Budget;
use saftool_frontend::model::{Rate, Value};
use saftool_markov::delays::Mission;
use saftool_markov::solve::solve;
use saftool_markov::{Imc, Objective, Question, Scheduler, StateId};
use saftool_testkit::Sample;

use super::cycles::without_cycles;
use super::vanishing::without_instants;
use super::*;
use crate::{Explored, Title};

/// A chain with instantaneous cycles, which end since each such state can get to a lower one.
fn random_chain(random: &mut impl Rng, adversary: f64) -> Imc {
    let states = random.random_range(3..9);
    let mut imc = Imc::new(StateId(random.random_range(1..states)), (0..states).map(|state| state == 0).collect());
    for state in (1..states).map(StateId) {
        let instantaneous = state.0 > 1 && random.random_bool(0.5);
        for turn in 0..3 {
            let target = StateId(random.random_range(0..if turn == 0 { state.0 } else { states }));
            match random.random_range(0.1..2.0) {
                value if !instantaneous => imc.rates.push(state, target, Rate(value)),
                value => imc.weights.push(state, target, value),
            }
        }
        if instantaneous && random.random_bool(adversary) {
            imc.choices.push(state, StateId(1), ());
        }
    }
    imc
}

fn probability(imc: &Imc, objective: Objective) -> f64 {
    let question = Question { bounds: vec![0.8], objective, scheduler: Scheduler::Timed, precision: 1e-7 };
    solve(imc.clone(), &question, &Budget::default()).unwrap().estimates[0].probability.0
}

#[test]
fn removing_instants_keeps_both_extreme_probabilities() {
    let (mut random, mut removed) = (Xoshiro256PlusPlus::seed_from_u64(2), 0);
    for round in 0..120 {
        let imc = random_chain(&mut random, f64::from(round % 2) / 2.0);
        let Some(ctmc) = without_instants(&imc, &Budget::default()).unwrap() else {
            assert!(imc.choices.edges() > 0 || !imc.is_stable(imc.initial), "{imc:?}");
            continue;
        };
        let mut plain = Imc::new(ctmc.initial, ctmc.hazard);
        for (state, row) in ctmc.rates.into_iter().enumerate() {
            row.into_iter().for_each(|(target, rate)| plain.rates.push(StateId::new(state), target, Rate(rate)));
        }
        for objective in [Objective::Max, Objective::Min] {
            let (before, after) = (probability(&imc, objective), probability(&plain, objective));
            assert!((before - after).abs() <= 1e-6 * before, "{before} became {after} in {imc:?}");
        }
        removed += 1;
    }
    assert!((50..110).contains(&removed), "{removed}");
}

#[test]
fn removing_cycles_keeps_both_extreme_probabilities() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
    for _ in 0..40 {
        let imc = random_chain(&mut random, 0.7);
        // Each option becomes a state of its own, after the chain's.
        let mut flat = Imc { rates: imc.rates.clone(), ..Imc::new(imc.initial, imc.hazard.clone()) };
        let options = without_cycles(&imc, &Budget::default()).unwrap();
        for (state, row) in
            imc.state_ids().zip(&options).flat_map(|(state, rows)| rows.iter().map(move |row| (state, row)))
        {
            let fork = StateId::new(flat.states());
            flat.hazard.push(false);
            flat.choices.push(state, fork, ());
            row.iter().for_each(|(&target, &share)| flat.weights.push(fork, target, share));
        }
        let mut reached: Vec<StateId> = imc.state_ids().collect();
        for _ in imc.state_ids() {
            reached = reached.iter().flat_map(|state| &options[state.index()]).flatten().map(|(&to, _)| to).collect();
            reached.sort_unstable();
            reached.dedup();
        }
        assert_eq!(reached, [], "a cycle is left in {options:?}");
        for objective in [Objective::Max, Objective::Min] {
            let (before, after) = (probability(&imc, objective), probability(&flat, objective));
            assert!((before - after).abs() <= 1e-6 * before, "{before} became {after} in {imc:?}");
        }
    }
}

/// Units that fail, and are mended by an event with the attributes `repair`.
fn plant(units: usize, repair: &str) -> Program {
    let names: Vec<String> = (0..units).map(|unit| format!("U{unit:03}")).collect();
    let Sample { model, hazard, .. } = Sample::read(&format!(
        "class Unit Boolean down (init = false); parameter Real lambda = 1.0e-3;
           event failure (delay = exponential(lambda)); event repair ({repair});
           transition failure: not down -> down := true; repair: down -> down := false; end
         block Plant Unit {}; observer Boolean hazard = #({}.down) >= 2; end",
        names.join(", "),
        names.join(".down, ")
    ))
    .unwrap();
    let values = vec![vec![Value::Boolean(false), Value::Boolean(true)]; units];
    let (explored, fitting) = (
        Explored { model: &model, values: &values, hazard: &hazard },
        Fitting { phases: 3, mission: Mission::covering(&[]) },
    );
    interleaved(explored, &Title::default(), &fitting, &Budget::default()).unwrap()
}

#[test]
fn a_ctmc_has_the_models_names_and_parameters() {
    let Program { kind, text, .. } = plant(2, "delay = exponential(0.1)");
    assert_eq!(kind, Kind::Ctmc);
    for line in [
        "const double U000_lambda = 0.001;",
        "  U001_down : bool init false;",
        "  [] !U000_down -> U000_lambda : (U000_down' = true); // U000_failure",
        "//   U000_down = U000.down",
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
}

#[test]
fn a_rate_that_cancels_is_exact_and_keeps_its_parameters() {
    let text = plant(2, "delay = exponential(lambda - 0.000999999999999)").text;
    assert!(text.contains("((U000_lambda = 0.001) ? 1e-15 : (U000_lambda - 0.000999999999999)) :"), "{text}");
    let text = plant(2, "delay = exponential(1 - 0.999999999999)").text;
    assert!(text.contains("U000_down -> 1e-12 :"), "{text}");
}

#[test]
fn the_text_grows_with_the_model_and_no_faster() {
    for repair in ["delay = exponential(0.1)", "delay = Dirac(0)", "expectation = 2", "delay = Dirac(5)"] {
        let (small, large) = (plant(20, repair).text.len(), plant(200, repair).text.len());
        assert!(large < 11 * small, "{repair}: {small} bytes became {large}");
    }
}

#[test]
fn the_properties_suit_the_type() {
    let of = |kind, bounds: &[f64]| Program { kind, text: String::new(), warnings: Vec::new() }.properties(bounds);
    assert_eq!(of(Kind::Ctmc, &[1e-7]), "P=? [ F<=1e-7 \"hazard\" ];\n");
    assert_eq!(of(Kind::Mdp, &[5.0]), "Pmax=? [ F<=5 \"hazard\" ];\nPmin=? [ F<=5 \"hazard\" ];\n");
    assert!(of(Kind::Dtmc, &[]).ends_with("const int T;\n\nP=? [ F<=T \"hazard\" ];\n"));
}
