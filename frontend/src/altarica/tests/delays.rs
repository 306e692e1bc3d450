//! Chapter 11: delays, expectations and policies.

use super::*;
use crate::model::Policy;

fn with_event(attributes: &str) -> String {
    format!("block B parameter Real p = 0.25; Boolean v (init = true); event e ({attributes}); end")
}

#[test]
fn every_kind_of_delay() {
    let cases = [
        ("0", "Dirac(0.0)"),
        ("4 * p", "Dirac(1.0)"),
        ("Dirac(72)", "Dirac(72.0)"),
        ("exponential(1 / 8)", "exponential(0.125)"),
        ("constant(p)", "constant(0.25)"),
        ("weibull(1e3, 2)", "Weibull(1000.0, 2.0)"),
        ("uniform(2, 10)", "uniform(2.0, 10.0)"),
        ("[0:0.0, 876:p, 876:1]", "[0.0: 0.0, 876.0: 0.25, 876.0: 1.0]"),
        ("if p > 1 then exponential(-p) else Dirac(p)", "Dirac(0.25)"),
    ];
    for (written, expected) in cases {
        assert_eq!(delays(&model(&with_event(&format!("delay = {written}")))), [format!("e: {expected}")]);
    }
}

#[test]
fn wrong_numbers_name_the_event_and_the_value() {
    let cases = [
        ("exponential(-p)", "the rate -0.25 is negative"),
        ("-2", "the time -2.0 is negative"),
        ("constant(1.5)", "the probability 1.5 is above 1"),
        ("Weibull(10, 0)", "the shape is 0"),
        ("uniform(5, 2)", "5.0 is above the greatest, 2.0"),
        ("[0:0.5, 1:0.4]", "falls from 0.5 to 0.4"),
        ("[0:0, 2:0.1, 1:0.2]", "goes back from time 2.0 to 1.0"),
        ("[1:0.5]", "starts at time 1.0"),
        ("[0:0, 1:2]", "above 1"),
    ];
    for (written, expected) in cases {
        refused(&with_event(&format!("delay = {written}")), &["`e`", expected]);
    }
    refused(&with_event("expectation = p - 1"), &["`e` is negative: -0.75", "`p` is 0.25"]);
    refused(&with_event("delay = Weibull(3)"), &["takes 2 arguments"]);
    refused(&with_event("delay = exponentail(3)"), &["did you mean `exponential`"]);
}

#[test]
fn numbers_do_not_suffer_from_cancellation() {
    let weight = |written: &str| model(&with_event(&format!("expectation = {written}"))).events[0].expectation;
    assert_eq!(weight("1 - 0.9 - 0.1"), Some(0.0));
    assert_eq!(weight("1 - 0.7 - 0.3"), Some(0.0));
    assert_eq!(weight("1 - 0.999999999999"), Some(1e-12));
    assert_eq!(weight("-0.749999999999 + 1 - max(p, 0)"), Some(1e-12));
    assert_eq!(weight("if p > 0 then 1 - 0.999999999999 else 1"), Some(1e-12));
    assert_eq!(weight("min(1 - 0.9 - 0.1, 1)"), Some(0.0));
    let through_parameters =
        "parameter Real a = 730.1; parameter Real d = a - 730; block B event e (delay = Dirac(d)); end";
    assert_eq!(delays(&model(through_parameters)), ["e: Dirac(0.1)"]);
}

#[test]
fn the_numbers_of_a_hidden_event_do_not_matter() {
    assert!(model(&with_event("delay = exponential(-1), hidden = p < 1")).events.is_empty());
}

#[test]
fn expectation_and_policy() {
    let event = &model(&with_event("expectation = 1 - p, policy = memory")).events[0];
    assert_eq!((event.expectation, event.policy), (Some(0.75), Policy::Memory));
    refused(&with_event("policy = resume"), &["`restart` or `memory`"]);
}

#[test]
fn what_depends_on_the_state_passes_only_a_check() {
    for attribute in
        ["delay = exponential(if v then 1 else 2)", "delay = if v then 0 else exponential(1)", "expectation = #(v)"]
    {
        refused(&with_event(attribute), &["of `e` depends on the variable `v`"]);
        assert!(warnings(&with_event(attribute))[0].contains("depends on the variable `v`"));
    }
}
