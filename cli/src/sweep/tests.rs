use saftool_markov::Objective;
use saftool_testkit::{Shape, random_model};

use super::Variation;
use super::reuse::Reductions;
use crate::{Context, LoadOptions, Model, Query, probability};

fn values(text: &str) -> String {
    Variation::parse("x", text).unwrap().values.join(" ")
}

#[test]
fn ranges_give_round_values() {
    assert_eq!(values("3..1, 7"), "3 2 1 7");
    assert_eq!(values("1000000000001..1000000000003"), "1000000000001 1000000000002 1000000000003");
    assert_eq!(values("-0.1..0.3:5"), "-0.1 0 0.1 0.2 0.3");
    assert_eq!(values("1e-6..1e-2:5:log"), "1e-6 1e-5 1e-4 0.001 0.01");
    assert_eq!(values("max(1, 2),FAST"), "max(1, 2) FAST");
    for text in ["", "1,,2", "1..", "0..1:1", "0..1:2.5", "0..1:5:log", "1..2:3:ln", "1..1e9", "0..inf:3"] {
        assert!(Variation::parse("x", text).is_err(), "{text}");
    }
}

/// Solves the model at each point both ways, and gives the number of reductions that were kept.
fn reductions_for(text: &str, points: &[Vec<(&str, &str)>]) -> usize {
    let context = &Context::new(&Default::default()).unwrap();
    let base = Model::parse(context, "test.alt", text, &LoadOptions::default()).unwrap();
    let (reductions, query) = (Reductions::default(), Query::new([1.0]));
    for point in points {
        let set: Vec<(String, String)> = point.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let varied: Vec<&str> = point.iter().map(|setting| setting.0).collect();
        let answers = context.run(|budget| {
            let model = &base.with_parameters(context, &set, budget)?;
            let reused = reductions.solve(context, model, &varied, &query, Objective::Max, budget)?;
            Ok([reused, probability::solve(context, model, &query, Objective::Max, budget)?])
        });
        let [reused, afresh] = answers.unwrap().map(|answer| answer.results[0].probability);
        assert!((reused - afresh).abs() <= 2e-6 * afresh, "{reused} against {afresh} at {point:?}\n{text}");
    }
    reductions.count()
}

#[test]
fn only_a_change_of_more_than_rates_needs_another_reduction() {
    let text = "block B parameter Real life = 1; parameter Real rate = 1 / life; parameter Integer n = 2;
        Integer x (init = 0); event up (delay = exponential(rate)); event down (delay = exponential(2));
        observer Boolean hazard = x >= n; transition up: x < 5 -> x := x + 1; down: x > 0 -> x := x - 1; end";
    assert_eq!(reductions_for(text, &["1", "0.5", "1e6"].map(|life| vec![("life", life)])), 1);
    assert_eq!(reductions_for(text, &["1", "0.5"].map(|life| vec![("li*", life)])), 1);
    let grid = [("1", "2"), ("1", "3"), ("4", "2"), ("4", "3")].map(|(life, n)| vec![("life", life), ("n", n)]);
    assert_eq!(reductions_for(text, &grid), 2);
}

#[test]
fn reused_reductions_agree_with_fresh_ones_on_random_models() {
    let mut reused = 0;
    for seed in 0..12 {
        let text = random_model(seed, &Shape { max_states: 60, ..Shape::MIXED }).text;
        let text = text.replacen("exponential(", "exponential(main.factor * ", 2);
        let text = text.replacen("observer", "parameter Real factor = 1; observer", 1);
        reused += reductions_for(&text, &["1", "0", "3.5"].map(|factor| vec![("factor", factor)]));
    }
    assert!(reused >= 8);
}
