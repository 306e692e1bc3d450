//! `saftool sweep`.

use std::time::Duration;

use saftool::{Context, ErrorKind, Limits, Model, Query, sweep};
use serde_json::{Value, json};

use crate::support::{Scratch, assert_close, json, saftool};

/// Two units in parallel, never repaired.
const PAIR: &str = "block Pair parameter Real a = 0.1; parameter Real life = 50; parameter Real unused = 3;
    Boolean x, y (init = false); event fx (delay = exponential(a)); event fy (delay = exponential(1 / life));
    observer Boolean hazard = x and y; transition fx: not x -> x := true; fy: not y -> y := true; end";

fn pair(a: f64, life: f64, bound: f64) -> f64 {
    (-a * bound).exp_m1() * (-bound / life).exp_m1()
}

fn column(answer: &Value, list: &str, field: &str) -> Vec<f64> {
    answer[list].as_array().unwrap().iter().map(|row| row[field].as_f64().unwrap()).collect()
}

#[test]
fn the_last_parameter_varies_fastest() {
    let grid = "--vary Main.P.lambda=1e-3,4e-3 --vary Spare.P.gamma=0.02,0.1";
    let answer = json(&format!("sweep tests/models/cooling.alt --bound 3600 {grid}"));
    assert_eq!(answer["results"][1]["parameters"], json!({"Main.P.lambda": 0.001, "Spare.P.gamma": 0.1}));
    let expected = [0.191_110_611_31, 0.385_648_163_52, 0.545_566_821_96, 0.839_834_609_36];
    assert_eq!(column(&answer, "results", "probability").len(), 4);
    for (found, expected) in column(&answer, "results", "probability").into_iter().zip(expected) {
        assert_close(found, expected, 2e-6);
    }
}

#[test]
fn every_analysis_gives_the_closed_form() {
    let scratch = Scratch::new();
    let model = scratch.write("pair.alt", PAIR);
    for (with, tolerance) in [("pmax", 2e-6), ("pmin", 2e-6), ("dcca", 1e-12), ("simulate --runs 2e4", 0.1)] {
        let answer = json(&format!("sweep {model} --bound 10,20 --vary a=0.1..1:2:log --with {with}"));
        let found = column(&answer, "results", "probability");
        for (position, (a, bound)) in [(0.1, 10.0), (0.1, 20.0), (1.0, 10.0), (1.0, 20.0)].into_iter().enumerate() {
            assert_close(found[position], pair(a, 50.0, bound), tolerance);
        }
    }
}

#[test]
fn a_glob_varies_all_its_parameters_together() {
    let scratch = Scratch::new();
    let answer = json(&format!("sweep {} --bound 3 --vary '{{a,life}}=0.5,2'", scratch.write("pair.alt", PAIR)));
    let found = column(&answer, "results", "probability");
    assert_close(found[0], pair(0.5, 0.5, 3.0), 2e-6);
    assert_close(found[1], pair(2.0, 2.0, 3.0), 2e-6);
}

#[test]
fn a_failing_point_loses_no_other() {
    let scratch = Scratch::new();
    let (model, table) = (scratch.write("pair.alt", PAIR), scratch.arg("table.csv"));
    let run = saftool(&format!("sweep {model} --bound 10 --vary a=-1,0.1,=cmd --json -o {table}"));
    let answer = run.exits(1).complains("no answer for a=-1").complains("2 points").json();
    assert!(answer["results"][0]["error"]["message"].as_str().unwrap().contains("negative"));
    assert_close(answer["results"][1]["probability"].as_f64().unwrap(), pair(0.1, 50.0, 10.0), 2e-6);
    let table = scratch.read("table.csv");
    assert!(table.starts_with("a,bound,probability,lower,upper,approximation_error,error\n-1,10,,"), "{table}");
    assert!(table.contains("\n0.1,10,0.1145") && table.contains("\n'=cmd,10,,"), "{table}");
}

#[test]
fn a_time_limit_leaves_the_rows_with_the_reason() {
    let context = Context::new(&Default::default()).unwrap();
    let model = Model::parse(&context, "pair.alt", PAIR, &Default::default()).unwrap();
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::ZERO);
    let mut options = sweep::Options::new(Query::new([1.0]));
    options.vary.push(sweep::Variation::parse("a", "1..3").unwrap());
    let swept = sweep::run(&Context::new(&limits).unwrap(), &model, &options).unwrap();
    assert_eq!(swept.results.iter().filter(|row| row.error.as_ref().is_some_and(|error| error.limit)).count(), 3);
    assert_eq!(swept.check_complete().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn elasticities_match_the_derivatives() {
    let scratch = Scratch::new();
    let answer = json(&format!("sweep {} --bound 10 --sensitivity", scratch.write("pair.alt", PAIR)));
    let elasticity = |x: f64| x / x.exp_m1();
    for (position, (name, expected)) in
        [("life", -elasticity(0.2)), ("a", elasticity(1.0)), ("unused", 0.0)].into_iter().enumerate()
    {
        let entry = &answer["sensitivity"][position];
        let error = (entry["elasticity"].as_f64().unwrap() - expected).abs();
        assert_eq!(entry["parameter"], name);
        assert!(error < 1e-4 && error <= entry["uncertainty"].as_f64().unwrap(), "{entry}");
    }
}

#[test]
fn a_saml_constant_needs_no_value_of_its_own() {
    let scratch = Scratch::new();
    let text = "constant double p; formula hazard := x = 1;
        module M x : [0..1] init 0; x = 0 -> p : (x' = 1) + (1 - p) : (x' = 0); x = 1 -> 1 : (x' = 1); endmodule";
    let answer = json(&format!("sweep {} --bound 2 --vary p=0.1,0.5", scratch.write("open.saml", text)));
    let found = column(&answer, "results", "probability");
    assert_close(found[0], 0.19, 2e-6);
    assert_close(found[1], 0.75, 2e-6);
}

#[test]
fn the_plot_has_one_curve_for_each_value_of_the_other_parameters() {
    let scratch = Scratch::new();
    let (model, plot) = (scratch.write("pair.alt", PAIR), scratch.arg("plot.svg"));
    saftool(&format!("sweep {model} --bound 10 --vary life=20,80 --vary a=1e-4..1:5:log -o {plot}")).exits(0);
    let plot = scratch.read("plot.svg");
    assert!(plot.contains("life = 20") && plot.contains("life = 80") && plot.contains("1e-4"), "{plot}");
    assert_eq!(plot.matches("<circle").count(), 10);
}

#[test]
fn refusals_come_before_any_work() {
    for (options, status, message) in [
        ("--vary Main.P.lamda=1", 1, "did you mean `Main.P.lambda`"),
        ("--vary Main.P.lambda=1 --vary Main.P.lambda=2", 1, "one list"),
        ("--vary '*.lambda=1' --vary Main.P.lambda=2", 1, "`Main.P.lambda` needs one list"),
        ("--vary Main.P.lambda=0.1..0.5", 1, "LOW..HIGH:COUNT"),
        ("--vary Main.P.lambda=1..2000 --vary Spare.P.lambda=1..2000", 3, "points"),
        ("--vary Main.P.lambda=1 -o table.xlsx", 2, ".csv"),
        ("--vary Main.P.lambda=1 --runs 5", 2, "--with simulate"),
        ("--sensitivity --with simulate", 1, "noise"),
        ("", 2, "--vary"),
    ] {
        let run = saftool(&format!("sweep tests/models/cooling.alt --bound 1 {options}"));
        assert_eq!(run.exits(status).complains(message).stdout, "");
    }
}
