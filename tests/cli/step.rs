//! `saftool step`, from a pipe.

use saftool::step::Session;
use saftool::{Context, Model, dcca};
use saftool_testkit::{Shape, random_model};
use serde_json::{Value, json};

use crate::support::{Run, Scratch, saftool, saftool_with_input};

fn step(model: &str, commands: &str) -> Run {
    saftool_with_input(&format!("step tests/models/{model}"), commands)
}

fn ending(model: &str, commands: &str) -> Value {
    step(&format!("{model} --json"), commands).exits(0).json()
}

#[test]
fn it_lists_fires_watches_and_goes_back() {
    step("cooling.alt", "\u{feff}list\r\n# a comment\nwatch Main.P.s\nfire Main.P.failure\nback\n")
        .exits(0)
        .prints("exponential(0.001)")
        .prints("Main.P.outFlow: true -> false")
        .prints("watch: Main.P.s = FAILED")
        .prints("step 1> back\nwatch: Main.P.s = RUNNING");
}

#[test]
fn the_hazard_counts_only_once_the_state_is_stable() {
    let failed = ending("cooling.alt", "Main.P.failure");
    assert_eq!(
        [&failed["values"]["noCoolant"], &failed["stable"], &failed["hazard"]],
        [&json!("true"), &json!(false), &json!(false)]
    );
    assert_eq!(ending("cooling.alt --transient", "Main.P.failure")["hazard"], true);
    assert_eq!(ending("cooling.alt", "Main.P.failure Spare.P.failureOnDemand\n1")["hazard"], true);
}

#[test]
fn a_script_stops_at_the_first_command_that_fails() {
    for (commands, status, message) in [
        ("Main.P.failure\nTank.leak", 1, "instantaneous events go first"),
        ("Spare.P.start", 1, "is not enabled"),
        ("Tank.leek", 1, "did you mean `Tank.leak`"),
        ("99", 1, "no move 99"),
        ("back", 1, "cannot go back"),
        ("print div(1, 0)", 1, "division by zero"),
        ("back twice", 2, "`back [N]`"),
        ("replay tests/models/cooling.alt", 1, "dcca --trace --json"),
    ] {
        let run = step("cooling.alt", &format!("{commands}\nhistory")).exits(status).complains(message);
        assert!(!run.stdout.contains("history"), "{}", run.stdout);
    }
    step("faulty/conflict.alt", "arm fill").exits(1).complains("`level`");
}

#[test]
fn modules_that_are_not_named_do_what_is_likeliest() {
    let values = &ending("pumps.saml", "MAIN-PUMP")["values"];
    assert_eq!([&values["MAIN_PUMP.OCCURS"], &values["SPARE_PUMP.OCCURS"]], ["1", "0"]);
    assert_eq!(ending("pumps.saml", "fire 1 3")["hazard"], true);
    step("pumps.saml", "fire 1 2").exits(1).complains("one outcome");
}

#[test]
fn it_replays_the_traces_of_dcca() {
    let scratch = Scratch::new();
    for (model, number) in [("cooling.alt", 3), ("pumps.saml", 1), ("untimed.alt", 1)] {
        let file =
            scratch.write("traces.json", saftool(&format!("dcca tests/models/{model} --trace --json")).exits(0).stdout);
        let replayed = ending(model, &format!("replay {file} {number}"));
        assert_eq!(replayed["hazard"], true, "{model}");
        assert_eq!(replayed, ending(model, &format!("1\nreplay {number}")));
    }
}

#[test]
fn every_trace_of_a_random_model_leads_to_the_hazard() {
    let context = Context::new(&Default::default()).unwrap();
    let (mut options, mut replayed) = (dcca::Options::default(), 0);
    options.traces = true;
    for seed in 0..30 {
        let text = random_model(seed, &[Shape::UNTIMED, Shape::MIXED][seed as usize % 2]).text;
        let model = Model::parse(&context, "random.alt", &text, &Default::default()).unwrap();
        let found = dcca::critical_sets(&context, &model, &options).unwrap();
        let mut session = Session::new(&context, &model).unwrap();
        for number in 1..=found.traces.len() {
            session.replay(&found, number).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(session.hazard().unwrap(), Some(("hazard", true)), "{text}");
            replayed += 1;
        }
        let before = session.history().to_vec();
        assert!(session.replay(&found, 0).is_err());
        assert_eq!(session.history(), before);
    }
    assert!(replayed >= 30);
}
