//! `--top`, `--set`, `--range`, `--hazard` and the arguments of other options.

use super::*;
use crate::altarica::{show, show_delay};
use crate::model::{Type, Value};

const PLANT: &str = "domain Mode {ON, OFF} parameter Real BASE = 0.5;
    class Pump parameter Real rate = 2 * BASE; parameter Mode start = ON; Mode mode (init = start); Integer runs (init = 1);
      event fail (delay = exponential(rate)); observer Boolean down = mode == OFF; end
    block Trial end
    block Plant Pump p; clones p as q; observer Integer total = p.runs + q.runs; end";

fn with_set(set: &[(&str, &str)]) -> Result<Model> {
    let set = set.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    read_with(PLANT, &ReadOptions { set, ..ReadOptions::default() })
}

#[test]
fn top_is_the_last_block_unless_one_is_named() {
    let top = |name: &str| read_with(PLANT, &ReadOptions { top: Some(name.into()), ..ReadOptions::default() });
    assert_eq!(model(PLANT).name, "Plant");
    assert_eq!(top("Trial").unwrap().name, "Trial");
    assert_eq!(variables(&top("Pump").unwrap()), ["mode = ON", "runs = 1"]);
    assert_fails(top("Plnat"), &["did you mean `Plant`"]);
    refused("class C end", &["--top", "`C`"]);
}

#[test]
fn set_reaches_everything_that_depends_on_a_parameter() {
    let rates = |set| delays(&with_set(set).unwrap());
    assert_eq!(rates(&[("BASE", "2")]), ["p.fail: exponential(4.0)", "q.fail: exponential(4.0)"]);
    assert_eq!(rates(&[("p.rate", "q.rate / 4")]), ["p.fail: exponential(0.25)", "q.fail: exponential(1.0)"]);
    assert_eq!(rates(&[("*.rate", "3"), ("q.rate", "5")]), ["p.fail: exponential(3.0)", "q.fail: exponential(5.0)"]);
    assert_eq!(variables(&with_set(&[("q.start", "OFF")]).unwrap())[2], "q.mode = OFF");
    assert_eq!(parameters(&with_set(&[("BASE", "1e-3")]).unwrap())[..2], ["BASE = 0.001", "p.rate = 0.002"]);
}

#[test]
fn set_is_checked() {
    assert_fails(with_set(&[("p.rate", "-1")]), &["`p.fail`", "-1.0", "--set p.rate"]);
    assert_fails(with_set(&[("rate", "1")]), &["matches no parameter", "`p.rate` or `q.rate`"]);
    assert_fails(with_set(&[("BASE", "true")]), &["expected a number"]);
    assert_fails(with_set(&[("BASE", "1,5")]), &["--set BASE:1:2"]);
    assert_fails(with_set(&[("BASE", "")]), &["expected an expression"]);
    assert_fails(with_set(&[("BASE", "p.rate")]), &["in terms of itself"]);
}

#[test]
fn ranges_go_to_integers() {
    let ranged = |name: &str, range| {
        read_with(PLANT, &ReadOptions { ranges: vec![(name.into(), range)], ..ReadOptions::default() })
    };
    let ranges: Vec<_> = ranged("p.*", 0..=5).unwrap().variables.into_iter().map(|variable| variable.range).collect();
    assert_eq!(ranges, [None, Some(0..=5), None, None]);
    assert_fails(ranged("p.runs", 2..=5), &["`p.runs` starts at 1"]);
    assert_fails(ranged("p.mode", 0..=1), &["no integer variable"]);
}

#[test]
fn the_hazard_is_given_named_or_the_only_one() {
    let chosen = |text: &str, option| {
        let mut model = model(text);
        hazard(&mut model, option, false).map(|hazard| format!("{}: {}", hazard.name, show(&model, &hazard.expr)))
    };
    assert_eq!(chosen(PLANT, Some("q.down")).unwrap(), "q.down: q.mode == OFF");
    assert_eq!(
        chosen(PLANT, Some("p.down or total > BASE")).unwrap(),
        "p.down or total > BASE: p.mode == OFF or p.runs + q.runs > BASE"
    );
    assert_eq!(
        chosen("block B observer Boolean a = true; observer Boolean hazard = false; end", None).unwrap(),
        "hazard: false"
    );
    assert_eq!(chosen("block B observer Real a = 1; observer Boolean b = true; end", None).unwrap(), "b: true");
    assert_fails(chosen(PLANT, None), &["`p.down`, `q.down`", "--hazard"]);
    assert_fails(chosen("block B end", None), &["no Boolean observer"]);
    assert_fails(chosen(PLANT, Some("total")), &["must be Boolean"]);
    assert_fails(chosen(PLANT, Some("p.donw")), &["--hazard:1:1", "did you mean `down`"]);
    assert_fails(chosen(PLANT, Some("p.mode == OF")), &["did you mean `OFF`"]);
}

#[test]
fn a_hazard_compares_a_symbol_only_with_constants_of_the_model() {
    let options = ReadOptions { set: vec![("first".into(), "OFF".into())], ..ReadOptions::default() };
    let mut model = read_with("block B parameter Symbol first = ON; Symbol s (init = first); end", &options).unwrap();
    for _ in 0..2 {
        assert_fails(hazard(&mut model, Some("s == OF"), false), &["no constant `OF`", "did you mean `OFF`"]);
    }
    assert_eq!(hazard(&mut model, Some("s == ON"), false).unwrap().name, "s == ON");
}

#[test]
fn delays_and_values_may_use_parameters() {
    let mut model = model(PLANT);
    assert_eq!(show_delay(&delay(&mut model, "--delay", "uniform(BASE, 3)").unwrap().0), "uniform(0.5, 3.0)");
    assert_fails(delay(&mut model, "--delay", "constant(2)"), &["above 1"]);
    assert_fails(delay(&mut model, "--delay", "Dirac(p.runs)"), &["reads the variable `p.runs`"]);
    assert_eq!(value(&mut model, "--stuck-at", "-2", Type::Real).unwrap(), Value::Real(-2.0));
    let mode = model.variables[0].ty;
    assert_fails(value(&mut model, "--stuck-at", "true", mode), &["expected `Mode`"]);
}

#[test]
fn globs_cross_dots_and_exact_names_come_first() {
    let names = ["a.b.fail", "a.mend", "x[0]", "x0"];
    assert_eq!(matching("event", "*fail", names).unwrap(), [0]);
    assert_eq!(matching("event", "a.{mend,b.*}", names).unwrap(), [0, 1]);
    assert_eq!(matching("event", "x[0]", names).unwrap(), [2]);
    assert_fails(matching("event", "*.mnd", names), &["did you mean `a.mend`"]);
    assert_fails(matching("event", "a.[", names), &["not a valid glob"]);
}
