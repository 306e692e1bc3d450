//! The naive twins against closed forms and the answers of other tools.

use saftool_frontend::read;

use crate::{Automaton, Goal, Interpreter, Problem, Sample, Shape, random_model, shrink};

fn text(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../models/{name}.alt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn automaton(name: &str, hazard: Option<&str>, transient: bool, phases: usize) -> Result<Automaton, Problem> {
    let mut model = read::from_text(&text(name)).unwrap();
    let hazard = read::hazard(&mut model, hazard, transient).unwrap();
    Automaton::build(&model, &hazard, phases)
}

#[test]
fn counts_states_with_priorities_and_flow_loops() {
    for (name, states) in [("cooling", 28), ("ring", 32), ("powertrain", 16)] {
        let model = read::from_text(&text(name)).unwrap();
        assert_eq!(Interpreter::new(&model).reachable(100).unwrap().len(), states, "{name}");
    }
}

#[test]
fn finds_the_known_probabilities() {
    for (name, hazard, transient, phases, bound, goal, expected) in [
        ("deadline", None, false, 1, 1.5, Goal::Max, 0.54104410559),
        ("deadline", None, false, 1, 1.5, Goal::Min, 0.43796912158),
        ("retry", None, false, 1, 100.0, Goal::Max, 0.25 * (1.0 - (-1f64).exp())),
        ("cooling", None, false, 1, 3600.0, Goal::Max, 0.19111061131),
        ("cooling", None, true, 1, 3600.0, Goal::Max, 0.97373715300),
        ("ring", None, false, 1, 3600.0, Goal::Max, 0.80235161635),
        ("watchdog", Some("restartExpired"), false, 8, 30.0, Goal::Max, 0.71708232906),
        ("watchdog", Some("memoryExpired"), false, 8, 30.0, Goal::Max, 0.99995250008),
        ("weather", None, false, 64, 100.0, Goal::Max, 0.1),
    ] {
        let found = automaton(name, hazard, transient, phases).unwrap().probability(bound, goal);
        assert!((found / expected - 1.0).abs() < 1e-6, "{name}: {found}, expected {expected}");
    }
}

#[test]
fn digital_clocks_end_on_their_dates() {
    let valve = Sample::read(
        "block B Integer s (init = 0); event fail, demand (delay = exponential(1)); event test (delay = Dirac(0.4));
        observer Boolean hazard = s == 2;
        transition fail: s == 0 -> s := 1; demand: s == 1 -> s := 2; test: s < 2 -> s := 0; end",
    )
    .unwrap();
    let spared = |time: f64| (1.0 + time) * (-time).exp();
    let found = Automaton::digital(&valve.model, &valve.hazard, 0.2, 100).unwrap().probability(1.1, Goal::Max);
    assert!((found / (1.0 - spared(0.4).powi(2) * spared(0.3)) - 1.0).abs() < 1e-6, "{found}");
}

#[test]
fn finds_errors() {
    assert_eq!(automaton("faulty/zeno", None, false, 1).unwrap_err(), Problem::Zeno);
    assert!(matches!(automaton("faulty/conflict", None, false, 1), Err(Problem::Conflict(_))));
}

#[test]
fn random_models_repeat_and_vary() {
    let texts: Vec<String> = (0..30).map(|seed| random_model(seed, &Shape::CLOCKED).text).collect();
    assert_eq!(texts[3], random_model(3, &Shape::CLOCKED).text);
    for feature in [":=:", "?A0.", "!A0.", "Integer", "Real", "expectation", "policy = memory", "A2"] {
        assert!(texts.iter().any(|text| text.contains(feature)), "no model has `{feature}`");
    }
}

#[test]
fn shrinking_keeps_what_fails() {
    let sample = random_model(1, &Shape::MIXED);
    let small = shrink(&sample.text, |text| Sample::read(text).is_ok_and(|sample| sample.model.is_timed()));
    assert!(Sample::read(&small).unwrap().model.is_timed());
    assert!(small.len() < sample.text.len() / 2, "{small}");
}
