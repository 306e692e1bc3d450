//! `--stuck-at`, `--delay` and `--inject`.

use std::collections::HashSet;

use saftool_frontend::Budget;
use saftool_frontend::inject::{Injection, inject};
use saftool_frontend::model::{Model, Type};
use saftool_testkit::{Interpreter, Shape, random_model};

use crate::support::{Run, Scratch, assert_close, json, saftool};

/// `lamp` shows `switch`, which goes on at the rate 1.
const LAMP: &str = "block Lamp
  Boolean switch_ (init = false);
  Boolean lamp (reset = false);
  event press (delay = exponential(1));
  transition press: not switch_ -> switch_ := true;
  assertion lamp := switch_;
end";

/// `tick` counts the steps, and `pump` never changes.
const PUMP: &str = "formula hazard := pump = 0;
module Clock tick : [0..9] init 0; true -> 1 : (tick' = min(tick + 1, 9)); endmodule
module Pump pump : [0..1] init 1; true -> 1 : (pump' = pump); endmodule";

fn run(command: &str, model: &str, failures: &str, options: &str) -> Run {
    let scratch = Scratch::new();
    let (model, failures) = (scratch.write("model", model), scratch.write("failures.toml", failures));
    saftool(&format!("{command} {model} --inject {failures} {options}"))
}

/// The answer for one failure mode, whose keys are separated by semicolons.
fn probability(command: &str, model: &str, keys: &str, options: &str) -> f64 {
    let failures = format!("[[failure]]\n{}", keys.replace("; ", "\n"));
    let answer = run(command, model, &failures, &format!("{options} --json")).exits(0).json();
    answer["results"][0]["probability"].as_f64().unwrap()
}

fn passed(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

/// Each step of the runs on which only the first `transitions` fire, over the first `variables`.
fn behaviour(model: &Model, transitions: usize, variables: usize) -> HashSet<String> {
    let interpreter = Interpreter::new(model);
    let mut pending = vec![interpreter.initial().unwrap()];
    let mut steps = HashSet::from([format!("{:?}", &pending[0][..variables])]);
    while let Some(state) = pending.pop() {
        for transition in interpreter.moves(&state).unwrap().into_iter().filter(|id| id.index() < transitions) {
            let next = interpreter.fire(&state, transition).unwrap();
            if steps.insert(format!("{:?} {transition:?} {:?}", &state[..variables], &next[..variables])) {
                pending.push(next);
            }
        }
    }
    steps
}

#[test]
fn without_a_failure_random_models_behave_as_before() {
    for seed in 0..40 {
        let design = random_model(seed, &Shape::MIXED).model;
        let mut failures = String::new();
        for (index, variable) in design.variables.iter().enumerate() {
            let value = design.show(variable.default);
            let effect = match (index as u64 + seed) % 4 {
                0 if variable.ty == Type::Boolean => "effect = 'inverted'".into(),
                1 => "effect = 'frozen'\nrepair = 'Dirac(2)'".into(),
                2 => format!("effect = 'any'\nvalues = ['{value}']"),
                _ => format!("value = '{value}'"),
            };
            failures += &format!("[[failure]]\nvariable = '{}'\ndelay = 'exponential(1)'\n{effect}\n", variable.name);
        }
        let mut extended = design.clone();
        let injection = Injection { files: vec![("failures.toml".into(), failures)], ..Injection::default() };
        inject(&mut extended, &injection, &Budget::default()).unwrap();
        let sizes = (design.transitions().len(), design.variables.len());
        assert!(extended.transitions().len() >= sizes.0 + sizes.1, "seed {seed}");
        assert_eq!(behaviour(&extended, sizes.0, sizes.1), behaviour(&design, sizes.0, sizes.1), "seed {seed}");
    }
}

#[test]
fn a_failure_that_never_occurs_leaves_a_saml_answer_alone() {
    let answer = |options: &str| json(&format!("pmax tests/models/sensors.saml --bound 1 --dt 0.01 {options}"));
    let (before, after) = (answer(""), answer("--stuck-at 'a1=0~exponential(0)' --stuck-at 'spare=1~constant(0)'"));
    let value = |answer: &serde_json::Value| answer["results"][0]["probability"].as_f64().unwrap();
    assert_close(value(&after), value(&before), 2e-6);
}

#[test]
fn a_stuck_variable_ignores_what_the_design_writes() {
    for variable in ["switch_", "lamp"] {
        // The lamp lights only if the press wins the race.
        let keys = format!("variable = '{variable}'; value = false; delay = 'exponential(3)'");
        assert_close(probability("pmax", LAMP, &keys, "--hazard lamp --bound 1"), passed(4.0) / 4.0, 2e-6);
    }
}

#[test]
fn a_repair_shows_what_the_design_wrote_meanwhile() {
    // The failure strikes at once, and again after each repair that finds the lamp off.
    let keys = "variable = 'switch_'; value = false; delay = 'Dirac(0)'; demand = 'not lamp'; repair = 'Dirac(2)'";
    assert_eq!(probability("pmax", LAMP, keys, "--hazard lamp --bound 1.9"), 0.0);
    assert_close(probability("pmax", LAMP, keys, "--hazard lamp --bound 3"), passed(2.0), 2e-6);
}

#[test]
fn a_frozen_variable_keeps_its_value() {
    let keys = "variable = 'lamp'; effect = 'frozen'; delay = 'exponential(3)'";
    let missed = probability("pmax", LAMP, keys, "--hazard 'lamp != switch_' --bound 100");
    assert_close(missed, 0.75, 2e-6);
}

#[test]
fn an_inverted_variable_always_differs() {
    let keys = "variable = 'lamp'; effect = 'inverted'; delay = 'exponential(3)'";
    assert_close(probability("pmin", LAMP, keys, "--hazard 'lamp != switch_' --bound 0.5"), passed(1.5), 2e-6);
}

#[test]
fn the_adversary_picks_an_arbitrary_value() {
    let keys = "variable = 'lamp'; effect = 'any'; delay = 'exponential(3)'";
    assert_close(probability("pmax", LAMP, keys, "--hazard lamp --bound 0.5"), passed(2.0), 2e-6);
    assert_close(probability("pmin", LAMP, keys, "--hazard lamp --bound 0.5"), passed(2.0) / 4.0, 2e-6);
}

#[test]
fn a_failure_on_demand_draws_when_the_demand_comes() {
    let keys = "variable = 'lamp'; value = false; delay = 'constant(0.01)'; demand = 'switch_'";
    assert_close(probability("pmax", LAMP, keys, "--hazard 'lamp != switch_' --bound 2"), 0.01 * passed(2.0), 2e-6);
}

#[test]
fn a_controller_does_not_repeat_an_ignored_command_for_ever() {
    let model = "block B Boolean wanted, open (init = false);
      event need (delay = exponential(1)); event command (delay = Dirac(0));
      transition need: not wanted -> wanted := true; command: open != wanted -> open := wanted; end";
    for repair in ["", "; repair = 'exponential(1e-12)'"] {
        let keys = format!("variable = 'open'; value = false; delay = 'exponential(3)'{repair}");
        assert_close(
            probability("pmax", model, &keys, "--hazard 'open != wanted' --bound 1"),
            passed(1.0) * passed(3.0),
            2e-6,
        );
    }
}

#[test]
fn injected_failures_are_failure_modes_and_need_no_delay_for_that() {
    let sets = json("dcca tests/models/nominal.alt --stuck-at 'pump*=false' --stuck-at supply=false")["sets"].clone();
    let expected = [vec!["supply_stuck_at_false"], vec!["pumpA_stuck_at_false", "pumpB_stuck_at_false"]];
    assert_eq!(sets, serde_json::json!(expected));
}

#[test]
fn the_last_delay_wins_and_reaches_injected_events() {
    let line = "pmax tests/models/nominal.alt --bound 2 --stuck-at supply=false --delay '*=Dirac(9)' \
                --delay 'supply_*=exponential(0.5)'";
    assert_close(json(line)["results"][0]["probability"].as_f64().unwrap(), passed(1.0), 2e-6);
}

#[test]
fn events_that_become_instantaneous_get_a_warning() {
    let line = "pmax tests/models/untimed.alt --bound 1 --delay 'mainFailure=exponential(1)'";
    saftool(line).exits(0).complains("fire at once: `spareFailure`, `switchFailure`");
}

#[test]
fn a_per_time_mode_has_the_rate_times_the_step() {
    let keys = "variable = 'pump'; value = 0; delay = 'exponential(0.2)'";
    assert_close(probability("pmax", PUMP, keys, "--dt 0.5 --bound 2"), 1.0 - 0.9f64.powi(4), 2e-6);
    let late = "--dt 0.5 --bound 2 --hazard 'pump = 0 & tick = 4'";
    assert_close(probability("pmax", PUMP, &format!("{keys}; transient = true"), late), 0.1, 2e-6);
    let repaired = probability("pmax", PUMP, &format!("{keys}; repair = 'exponential(1)'"), late);
    assert_close(repaired, (1.0 - 0.4f64.powi(4)) / 6.0, 2e-6);
}

#[test]
fn a_rare_repair_keeps_its_digits() {
    let keys = "variable = 'pump'; value = 0; delay = 'exponential(1)'; repair = 'exponential(1e-20)'";
    assert_close(probability("pmax", PUMP, keys, "--dt 1 --bound 2 --hazard 'pump = 1 & tick = 2'"), 1e-20, 2e-6);
}

#[test]
fn a_saml_failure_mode_stays_one_when_another_is_injected_into_it() {
    let model = "formula hazard := OCCURS = 1;
        module Leak OCCURS : [0..1] init 0; true -> 0.1 : (OCCURS' = 1) + 0.9 : true; endmodule";
    let failures = "[[failure]]\nname = 'Burst'\nvariable = 'OCCURS'\nvalue = 1\ndelay = 'constant(0.1)'";
    let answer = run("dcca", model, failures, "--json").exits(0).json();
    assert_eq!(answer["by_order"], serde_json::json!({"1": "2"}));
}

#[test]
fn no_break_spaces_are_blanks_in_a_file() {
    let keys = "variable\u{a0}= 'lamp'; value =\u{a0}true; delay = 'exponential(3)'";
    assert_close(probability("pmax", LAMP, keys, "--hazard lamp --bound 0.5"), passed(2.0), 2e-6);
}

#[test]
fn a_per_demand_mode_has_one_chance_for_each_demand() {
    let keys = "variable = 'pump'; value = 0; delay = 'constant(0.1)'; demand = 'tick = 3 | tick = 6'";
    for (bound, expected) in [(2, 0.0), (3, 0.1), (5, 0.1), (8, 0.19)] {
        assert_close(probability("pmax", PUMP, keys, &format!("--bound {bound}")), expected, 2e-6);
    }
}

#[test]
fn saml_variables_can_freeze_and_take_any_value() {
    let frozen = "variable = 'tick'; effect = 'frozen'; delay = 'exponential(0.1)'";
    assert_close(probability("pmax", PUMP, frozen, "--dt 1 --bound 9 --hazard 'tick = 3'"), 0.9f64.powi(3), 2e-6);
    let any = "variable = 'pump'; effect = 'any'; delay = 'exponential(0.1)'";
    assert_close(probability("pmax", PUMP, any, "--dt 1 --bound 2"), 0.19, 2e-6);
    assert_eq!(probability("pmin", PUMP, any, "--dt 1 --bound 2"), 0.0);
}

#[test]
fn bad_options_are_refused_by_name() {
    for (option, complaints) in [
        ("--delay 'mainFailure=exponential(-1)'", ["`mainFailure`", "negative"]),
        ("--delay 'spare*=constant(1.5)'", ["`spareFailure`", "1.5"]),
        ("--delay 'mainFailure=uniform(5, 2)'", ["`mainFailure`", "5"]),
        ("--delay 'mainFailure=[0:0.5, 1:0.2]'", ["`mainFailure`", "0.2"]),
        ("--delay 'mainFailur=Dirac(1)'", ["mainFailur", "`mainFailure`"]),
        ("--stuck-at mainUp", ["VARIABLE=VALUE~DELAY", "for example"]),
        ("--stuck-at mainUb=false", ["mainUb", "`mainUp`"]),
        ("--stuck-at mainUp=3", ["`mainUp`", "Boolean"]),
        ("--stuck-at 'mainUp=false~Weibull(0, 1)'", ["`mainUp_stuck_at_false`", "scale"]),
        ("--stuck-at mainUp=false --delay '*Failure=Dirac(1)'", ["`mainUp_stuck_at_false`", "has no delay"]),
    ] {
        saftool(&format!("check tests/models/untimed.alt {option}"))
            .exits(1)
            .complains(complaints[0])
            .complains(complaints[1]);
    }
}

#[test]
fn bad_files_are_refused_with_their_place() {
    for (model, failures, complaint) in [
        (LAMP, "", "has no failure modes"),
        (LAMP, "version = 2\nnovel = 1", "has version 2"),
        (LAMP, "[[failure]]\nvariable = 'lamp'\nefect = 'any'", "failures.toml:3:1"),
        (LAMP, "[[failure]]\nvariable = 'lamp'", "at no value"),
        (LAMP, "[[failure]]\nvariable = 'lamp'\nvalue = true\nname = 'press'", "`press` is taken"),
        (LAMP, "[[failure]]\nvariable = 'lamp'\nvalue = true\ndemand = '1 + 1'", "not Boolean"),
        (LAMP, "[[failure]]\nvariable = 'lamp'\nvalue = true\ntransient = true", "steps of SAML"),
        (PUMP, "[[failure]]\nvariable = 'pump'\nvalue = 2\ndelay = 'constant(0.1)'", "cannot have the value 2"),
        (PUMP, "[[failure]]\nvariable = 'pump'\nvalue = 0\ndelay = 'exponential(1)'", "--dt"),
        (PUMP, "[[failure]]\nvariable = 'pump'\nvalue = 0\ndelay = 'Dirac(1)'", "SAML cannot express"),
    ] {
        run("check", model, failures, "").exits(1).complains(complaint);
    }
}

#[test]
fn a_file_of_version_1_opens() {
    let answer = json("dcca tests/models/nominal.alt --inject tests/models/failures-1.toml");
    assert_eq!(answer["by_order"], serde_json::json!({"1": "1", "2": "1"}));
}
