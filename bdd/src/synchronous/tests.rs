use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, read};
use saftool_markov::{Mdp, StateId};
use saftool_testkit::Goal;
use saftool_testkit::saml::{Process, careless_model, random_model};

use super::{explore, quotient};
use crate::{Count, Reduction, Refinement};

fn load(text: &str) -> (Model, Hazard) {
    let mut model = read::from_text(text).unwrap();
    let hazard = read::hazard(&mut model, None, false).unwrap();
    (model, hazard)
}

fn reduced(model: &Model, hazard: &Hazard, skip_cone: bool, refinement: Refinement) -> Mdp {
    quotient(model, hazard, &Reduction { skip_cone, refinement, ..Default::default() }, &Budget::default()).unwrap().mdp
}

/// Solves a quotient with the naive solver, which starts in state 0.
fn probability(mdp: &Mdp, steps: u64, goal: Goal) -> f64 {
    let swapped = |state: usize| match state {
        0 => mdp.initial.index(),
        _ if state == mdp.initial.index() => 0,
        _ => state,
    };
    let row = |action| mdp.distributions.row(StateId::new(action)).map(|(to, p)| (swapped(to.index()), p.0)).collect();
    let states = || (0..mdp.hazard.len()).map(swapped);
    let actions = states().map(|state| (mdp.actions[state]..mdp.actions[state + 1]).map(row).collect()).collect();
    let hazard = states().map(|state| mdp.hazard[state]).collect();
    Process { states: Vec::new(), hazard, actions, overlaps: false }.probability(steps, goal)
}

fn assert_close(found: f64, expected: f64, context: &str) {
    assert!((found - expected).abs() <= 1e-11 * expected, "{found} is not {expected}\n{context}");
}

#[test]
fn random_models_agree_with_the_naive_process() {
    let (mut lumped, mut adversarial) = (0, 0);
    for seed in 0..100 {
        let sample = random_model(seed);
        let (model, hazard, text) = (&sample.model, &sample.hazard, &sample.text);
        let (whole, exploration) = (Process::build(model, None).unwrap(), explore(model, &Budget::default()).unwrap());
        assert_eq!(exploration.states, Count::from(whole.states.len()), "{text}");
        assert_eq!(!exploration.warnings.is_empty(), whole.overlaps, "{text}");

        let naive = Process::build(model, Some(hazard)).unwrap();
        let coarsest = reduced(model, hazard, true, Refinement::Complete);
        let listed = reduced(model, hazard, seed % 2 == 0, Refinement::Never);
        let usual = reduced(model, hazard, false, Refinement::WhileItPays);
        assert_eq!(reduced(model, hazard, false, Refinement::Complete).hazard.len(), coarsest.hazard.len(), "{text}");
        // The naive partition compares ten digits, so it merges what differs by a rare failure.
        assert!(coarsest.hazard.len() >= naive.blocks(), "{text}");
        assert!(coarsest.hazard.len() == naive.blocks() || text.matches("RARE").count() > 1, "{text}");
        let expected = [Goal::Max, Goal::Min].map(|goal| (goal, naive.probability(6, goal)));
        for mdp in [&coarsest, &listed, &usual] {
            expected.iter().for_each(|&(goal, value)| assert_close(probability(mdp, 6, goal), value, text));
        }
        lumped += usize::from((3..listed.hazard.len()).contains(&coarsest.hazard.len()));
        adversarial += usize::from(expected[0].1 > 1.01 * expected[1].1);
    }
    assert!(lumped > 12 && adversarial > 12, "{lumped} lumped, {adversarial} with a choice that matters");
}

#[test]
fn errors_are_found_exactly_where_reachable_and_by_a_shortest_run() {
    let mut refused = 0;
    for seed in 0..100 {
        let sample = careless_model(seed);
        let whole = explore(&sample.model, &Budget::default()).err();
        let uncut = Reduction { skip_cone: true, ..Default::default() };
        let up_to_hazard = quotient(&sample.model, &sample.hazard, &uncut, &Budget::default()).err();
        for (error, hazard) in [(whole, None), (up_to_hazard, Some(&sample.hazard))] {
            let steps = error.map(|error| error.diagnostics[0].notes.last().unwrap().matches("\nstep ").count());
            assert_eq!(steps, Process::build(&sample.model, hazard).err().map(|wrong| wrong.steps), "{}", sample.text);
            refused += usize::from(steps.is_some());
        }
    }
    assert!((20..180).contains(&refused), "{refused}");
}

#[test]
fn the_adversary_picks_before_any_outcome_is_drawn() {
    let coin = "module Coin c : [0..2] init 0; true -> 0.5 : (c' = 1) + 0.5 : (c' = 2); endmodule";
    let guess = "module Guess g : [0..2] init 0; true -> choice (1 : (g' = 1)) + choice (1 : (g' = 2)); endmodule";
    for modules in [[coin, guess], [guess, coin]] {
        let (model, hazard) = load(&format!("formula hazard := c > 0 & c = g; {}", modules.join(" ")));
        let mdp = reduced(&model, &hazard, false, Refinement::Complete);
        assert_eq!(mdp.actions.last(), Some(&1));
        assert_close(probability(&mdp, 2, Goal::Max), 0.75, "");
    }
}

/// The hazard is that 3 of 40 modules have failed, by `rule`.
fn forty(rule: &str) -> (Model, Hazard) {
    let module =
        |i| format!("module F{i} OCCURS : [0..1] init 0; OCCURS = 0 -> {rule}; OCCURS = 1 -> true; endmodule ");
    let failed: Vec<String> = (0..40).map(|i| format!("F{i}.OCCURS")).collect();
    load(&format!("formula hazard := {} >= 3; {}", failed.join(" + "), (0..40).map(module).collect::<String>()))
}

#[test]
fn forty_failure_modules_are_counted_and_lumped() {
    let fails = |p: &str| format!("{p} : (OCCURS' = 1) + (1 - {p}) : true");
    // To first order, which is exact in doubles at this size.
    let three_of_forty = |p: f64| 9880.0 * (10.0 * p).powi(3);
    let (model, hazard) = forty(&fails("1e-20"));
    assert_eq!(explore(&model, &Budget::default()).unwrap().states, Count::from(1u64 << 40));
    let mdp = reduced(&model, &hazard, false, Refinement::WhileItPays);
    assert_eq!(mdp.hazard.len(), 4);
    assert_close(probability(&mdp, 10, Goal::Max), three_of_forty(1e-20), "");

    let (model, hazard) = forty(&format!("choice ({}) + choice ({})", fails("1e-20"), fails("3e-20")));
    let mdp = reduced(&model, &hazard, false, Refinement::WhileItPays);
    assert_eq!(mdp.actions.last(), Some(&(41 + 40 + 39)));
    assert_close(probability(&mdp, 10, Goal::Max), three_of_forty(3e-20), "");
    assert_close(probability(&mdp, 10, Goal::Min), three_of_forty(1e-20), "");
}

#[test]
fn blocks_ignore_rounding_but_no_real_difference() {
    let blocks = |first: &str, second: &str| {
        let (model, hazard) = load(&format!(
            "formula hazard := x = 3; module M x : [0..3] init 0; x = 0 -> 0.5 : (x' = 1) + 0.5 : (x' = 2);
             x = 1 -> {first}; x = 2 -> {second}; endmodule"
        ));
        reduced(&model, &hazard, false, Refinement::Complete).hazard.len()
    };
    assert_eq!(blocks("0.1 : (x' = 3) + 0.2 : (x' = 3) + 0.7 : true", "0.3 : (x' = 3) + 0.7 : true"), 3);
    assert_eq!(blocks("1e-14 : (x' = 3) + 1 - 1e-14 : true", "3e-14 : (x' = 3) + 1 - 3e-14 : true"), 4);
}

#[test]
fn a_long_counter_splits_the_blocks_at_once_and_the_rest_still_lumps() {
    let coin = |i| format!("module C{i} c : [0..1] init 0; true -> 0.5 : (c' = 1) + 0.5 : (c' = 0); endmodule ");
    let heads: Vec<String> = (0..10).map(|i| format!("C{i}.c = 1")).collect();
    let clock = "module Clock t : [0..100000] init 0; t < 200 -> (t' = t + 1); t = 200 -> (t' = t); endmodule";
    let coins: String = (0..10).map(coin).collect();
    let (model, hazard) = load(&format!("formula hazard := t = 200 & {}; {clock} {coins}", heads.join(" & ")));
    let mdp = reduced(&model, &hazard, false, Refinement::WhileItPays);
    // The coarsest partition would have one block fewer: 199 and 200 have the same future.
    assert_eq!(mdp.hazard.len(), 202);
    assert_close(probability(&mdp, 201, Goal::Max), 1.0 - (1023.0f64 / 1024.0).powi(2), "");
}
