//! SAML files.

use saftool_testkit::Goal;
use saftool_testkit::saml::{Process, random_model};

use crate::support::{Run, Scratch, assert_close, json, root, saftool, saftool_with_input};

fn probability(run: Run) -> f64 {
    run.exits(0).json()["results"][0]["probability"].as_f64().unwrap()
}

#[test]
fn random_models_agree_with_the_naive_solver() {
    for seed in 1000..1025 {
        let sample = random_model(seed);
        let run = |line: &str| saftool_with_input(&format!("{line} - --json"), sample.text.clone());
        let states = Process::build(&sample.model, None).unwrap().states.len();
        assert_eq!(run("info").exits(0).json()["states"], states.to_string(), "seed {seed}");
        let process = Process::build(&sample.model, Some(&sample.hazard)).unwrap();
        assert_close(probability(run("pmax --bound 40")), process.probability(40, Goal::Max), 2e-6);
        assert_close(probability(run("pmin --bound 40")), process.probability(40, Goal::Min), 2e-6);
    }
}

#[test]
fn the_manuals_example_needs_its_constant_and_has_its_closed_form() {
    let manual = std::fs::read_to_string(root().join("docs/saml.md")).unwrap();
    let scratch = Scratch::new();
    let file = scratch.write("tank.saml", manual.split("```").nth(1).unwrap());
    saftool(&format!("check {file}")).exits(1).complains("--set PATIENCE=VALUE");
    // The pump must fail in the first two of five steps, and stay failed.
    let worst = probability(saftool(&format!("pmax {file} --set PATIENCE=3 --bound 5 --json")));
    assert_close(worst, 1.0 - 0.999f64.powi(2), 1e-6);
    let best = probability(saftool(&format!("pmin {file} --set PATIENCE=3 --bound 4 --json")));
    assert_close(best, 0.001 * 0.25, 1e-6);
}

#[test]
fn a_hazard_is_written_in_saml() {
    let answer = json("pmax tests/models/pumps.saml --bound 1 --hazard '!(SPARE_PUMP.OCCURS < 0.5) | false'");
    assert_close(answer["results"][0]["probability"].as_f64().unwrap(), 0.05, 1e-6);
    saftool("pmax tests/models/pumps.saml --bound 1 --hazard 'OCCURS = 1'").exits(1).complains("`MAIN_PUMP.OCCURS`");
}

#[test]
fn an_error_in_a_state_comes_with_its_line_and_a_shortest_run() {
    let check = |rules: &str| {
        let text = format!("module Counter\n  x : [0..2] init 0;\n  {rules}\nendmodule\n");
        saftool_with_input("info -", text).exits(1).complains("step 1: x = 1").complains("step 2: x = 2")
    };
    check("true -> 1 : (x' = x + 1);").complains("`x` is set to 3, which is outside its range 0..2").complains(":3:");
    check("x < 2 -> 1 : (x' = x + 1);").complains("`Counter` has no rule enabled").complains("where x = 2");
    check("true -> (x < 2 ? 1 : 0.75) : (x' = min(x + 1, 2));").complains("sum to 0.75").complains(":3:");
    check("2 / (2 - x) > 0 -> 1 : (x' = x + 1);").complains("division by zero");
}
