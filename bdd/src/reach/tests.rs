//! Inferred ranges, and the errors of reachable states.

use saftool_frontend::Budget;
use saftool_frontend::read::from_text;
use saftool_testkit::Sample;

use crate::{Reduction, explore, quotient};

fn states(body: &str) -> Result<String, String> {
    let model = from_text(&format!("block Top\n{body}\nend")).unwrap();
    let explored =
        explore(&model, &Budget::default()).map_err(|error| error.with_sources(&model.sources).to_string())?;
    Ok(explored.states.to_string())
}

#[track_caller]
fn refused(body: &str, said: &[&str]) {
    let error = states(body).unwrap_err();
    assert!(said.iter().all(|part| error.contains(part)), "{error}");
}

#[test]
fn ranges_follow_guards_flows_and_other_variables() {
    let counter = |declarations, guard, step| {
        format!("Integer n (init = 1); event e; {declarations} transition e: {guard} -> n := {step};")
    };
    assert_eq!(states(&counter("", "n < 2000", "n + 1")).unwrap(), "2000");
    assert_eq!(states(&counter("", "n < 1000000000000", "2 * n")).unwrap(), "41");
    assert_eq!(states(&counter("", "n > -70", "n - 7")).unwrap(), "12");
    assert_eq!(
        states(&counter("Boolean full (reset = false); assertion full := n >= 300;", "not full", "n + 1")).unwrap(),
        "300"
    );
    // Forty tokens in three places: C(42, 2) markings, though no guard bounds a place from above.
    let net = "Integer a (init = 40); Integer b, c (init = 0); event e;
        transition e: a > 0 -> { a := a - 1; b := b + 1; } e: b > 0 -> { b := b - 1; c := c + 1; }";
    assert_eq!(states(net).unwrap(), "861");
    let sums = "Integer total, step (init = 0); event e; transition e: step < 60 -> { step := step + 1; total := total + step; }";
    assert_eq!(states(sums).unwrap(), "61");
    assert_eq!(
        states("Real level (init = 0); event e; transition e: level < 2 -> level := level + 0.25;").unwrap(),
        "9"
    );
}

#[test]
fn an_endless_variable_is_named() {
    refused("Integer n (init = 0); event e; transition e: true -> n := n + 1;", &["`n`", "--range n="]);
    refused("Integer n (init = 1); event e; transition e: true -> n := 3 * n;", &["overflow", "e (39 times)"]);
}

#[test]
fn an_error_counts_only_where_it_is_reachable() {
    let division = |least| {
        format!(
            "Integer n (init = 3); Real share (reset = 0); event drop; transition drop: n > {least} -> n := n - 1; assertion share := 1 / n;"
        )
    };
    assert_eq!(states(&division(1)).unwrap(), "3");
    refused(&division(0), &["division by zero", "`share`", "drop (3 times)"]);
    let guarded = "Integer n (init = 1); event e; transition e: n != 0 and 1 / n > 0 -> n := 0;";
    assert_eq!(states(guarded).unwrap(), "2");
}

#[test]
fn flows_must_hold() {
    let flows = |assertion| {
        format!(
            "Boolean on (init = false); Boolean f (reset = false); event e; transition e: true -> on := true; assertion {assertion}"
        )
    };
    refused(&flows("f := false; if on then f := true;"), &["`f` is given two values", "a shortest way there: e"]);
    refused(&flows("f := on and not f;"), &["`f` has no consistent value"]);
    assert_eq!(states(&flows("f := on or f;")).unwrap(), "2");
}

#[test]
fn only_the_events_of_an_endless_cycle_are_blamed() {
    let cycle = |escape| {
        format!(
            "Integer s (init = 0); event enter, back (delay = Dirac(0)); event turn (delay = Dirac(0), expectation = 1);
             event leave (delay = Dirac(0){escape});
             transition enter: s == 0 -> s := 1; turn: s == 1 -> s := 2; back: s == 2 -> s := 1; leave: s == 1 -> s := 3;"
        )
    };
    assert_eq!(states(&cycle(", expectation = 1")).unwrap(), "4");
    refused(&cycle(""), &["time stops: `back`, `turn`\n", "a shortest way there: enter"]);
}

#[test]
fn a_lone_weight_of_zero_is_refused() {
    let text = "block Top Boolean hit (init = false); event e (delay = Dirac(0), expectation = 0);
        observer Boolean hazard = hit; transition e: not hit -> hit := true; end";
    let Sample { model, hazard, .. } = Sample::read(text).unwrap();
    let error = quotient(&model, &hazard, &Reduction::default(), &Budget::default()).unwrap_err();
    assert!(error.to_string().contains("its expectation is 0"), "{error}");
}
