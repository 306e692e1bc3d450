//! `saftool export`, and the files that `minimize` writes and reads. `tests/peers` runs the other tools.

use saftool::{Context, LoadOptions, Model};
use saftool_testkit::{Shape, random_model};

use crate::support::{Scratch, assert_close, json, root, saftool};

fn pmax(arguments: &str) -> f64 {
    json(&format!("pmax {arguments}"))["results"][0]["probability"].as_f64().unwrap()
}

#[test]
fn the_prism_type_is_the_simplest_that_holds_the_model() {
    for (arguments, kind) in [
        ("tests/models/ring.alt", "ctmc"),
        ("tests/models/powertrain.alt --phases 2", "ctmc"),
        ("tests/models/retry.alt", "ma"),
        ("tests/models/retry.alt --reduced", "ctmc"),
        ("tests/models/weather.alt --phases 2 --reduced", "ctmc"),
        ("tests/peers/models/start.alt --reduced", "ctmc"),
        ("tests/models/startup.alt --reduced", "ma"),
        ("tests/models/pumps.saml", "dtmc"),
        ("tests/models/choices.saml", "mdp"),
        ("tests/models/choices.saml --reduced", "mdp"),
    ] {
        let run = saftool(&format!("export {arguments} --to prism")).exits(0).prints(&format!("\n{kind}\n"));
        assert_eq!(run.stderr.contains("which Storm reads and PRISM does not"), kind == "ma", "{arguments}");
    }
}

#[test]
fn the_properties_go_beside_the_model() {
    let scratch = Scratch::new();
    let line = format!("export tests/models/choices.saml --to prism --bound 0.3 --dt 0.1 -o {}", scratch.arg("m.nm"));
    saftool(&line).exits(0).prints("m.props");
    assert_eq!(scratch.read("m.props"), "Pmax=? [ F<=3 \"hazard\" ];\nPmin=? [ F<=3 \"hazard\" ];\n");
}

#[test]
fn an_export_says_how_it_differs_from_the_model() {
    saftool("export tests/models/powertrain.alt --to prism")
        .exits(0)
        .prints("// An approximation")
        .complains("--phases");
    saftool("export tests/models/shocks.alt --to nusmv")
        .exits(0)
        .prints("-- Not the whole model")
        .complains("`served`");

    saftool("export tests/models/powertrain.alt --to open-psa --max-order 1").exits(0).prints("are left out");
    saftool("export tests/models/pumps.saml --to open-psa").exits(0).complains("--bound");
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_no_file_is_left() {
    let scratch = Scratch::new();
    for (arguments, message) in [
        ("untimed.alt --to prism", "--delay"),
        ("untimed.alt --to prism --reduced", "--delay"),
        ("faulty/zeno.alt --to prism", "for ever"),
        ("shocks.alt --to prism --hazard 'served > 5 and damage > 9'", "--range"),
        ("cooling.alt --to prism --dcca", "--to nusmv"),
        ("cooling.alt --to gts --reduced", "--reduced"),
        ("cooling.alt --to xml --symbolic", "--reduced"),
        ("choice.aut --to prism", "no hazard"),
        ("choice.aut --to xml", "no hazard"),
        ("choice.aut --to open-psa", "needs variables"),
    ] {
        saftool(&format!("export tests/models/{arguments} -o {}", scratch.arg("out"))).exits(1).complains(message);
        assert!(!scratch.path("out").exists(), "{arguments}");
    }
}

#[test]
fn the_properties_never_replace_the_model() {
    let scratch = Scratch::new();
    let text = include_str!("../models/twins.alt");
    let path = scratch.write("twins.props", text);
    saftool(&format!("export {path} --to prism -o {}", scratch.arg("twins.prism"))).exits(2).complains("twins.props");
    assert_eq!(scratch.read("twins.props"), text);
    assert!(!scratch.path("twins.prism").exists());
}

#[test]
fn a_fault_tree_has_each_distribution() {
    saftool("export tests/peers/models/laws.alt --to open-psa")
        .exits(0)
        .prints("<exponential><float value=\"0.2\"/><system-mission-time/></exponential>")
        .prints("<Weibull><float value=\"2.0\"/><float value=\"1.8\"/><float value=\"0.0\"/><system-mission-time/>");
    saftool("export tests/models/twins.alt --to open-psa --hazard true").exits(0).prints("<constant value=\"true\"/>");
    saftool("export tests/models/twins.alt --to open-psa --hazard false")
        .exits(0)
        .prints("<constant value=\"false\"/>");
}

#[test]
fn a_stored_quotient_answers_as_its_model_does() {
    let scratch = Scratch::new();
    let file = scratch.arg("quotient.xml");
    for (model, keep, question) in [
        ("tests/models/cooling.alt", "", "--bound 3600"),
        ("tests/models/cooling.alt", "--keep-labels", "--bound 100 --delay 'Tank.leak=Weibull(900, 2)' --phases 2"),
        ("tests/models/untimed.alt", "--keep-labels", "--bound 3600 --delay '*Failure=exponential(1e-4)'"),
        ("tests/models/watchdog.alt --hazard restartExpired", "", "--bound 30 --phases 3"),
        ("tests/models/weather.alt", "", "--bound 10"),
        ("tests/peers/models/draws.alt", "--keep-labels", "--bound 1 --delay 'stick=constant(0.6)'"),
        ("tests/peers/models/cohorts.alt", "", "--bound 1 --phases 2 --delay 'end?=Dirac(0.4)'"),
        ("tests/models/choices.saml", "", "--bound 5"),
    ] {
        let expected = pmax(&format!("{model} {question}"));
        for encoding in ["", "--symbolic"] {
            saftool(&format!("minimize {model} {keep} {encoding} -o {file}")).exits(0);
            assert_close(pmax(&format!("{file} {question}")), expected, 2e-6);
        }
    }
}

#[test]
fn files_of_version_1_keep_opening() {
    for encoding in ["explicit", "symbolic"] {
        // A demand comes at rate 2 and fails with probability 1/4; wear comes at rate 1/2.
        let chain = format!("tests/quotients/1/chain-{encoding}.xml");
        assert_close(pmax(&format!("{chain} --bound 1")), 1.0 - (-1.0_f64).exp(), 2e-6);
        assert_close(pmax(&format!("{chain} --bound 1 --delay 'wear=exponential(1.5)'")), 1.0 - (-2.0_f64).exp(), 2e-6);
        // The worse of two actions fails with probability 1/2 in each step.
        assert_close(pmax(&format!("tests/quotients/1/steps-{encoding}.xml --bound 3")), 0.875, 2e-6);
        let untimed = format!("tests/quotients/1/untimed-{encoding}.xml --bound 1");
        saftool(&format!("pmax {untimed}")).exits(1).complains("--delay");
        assert_close(pmax(&format!("{untimed} --delay '*=exponential(1)'")), (1.0 - (-1.0_f64).exp()).powi(2), 2e-6);
    }
}

#[test]
fn an_edited_decision_process_is_minimised() {
    // States 1 and 2 are alike, so the two actions of state 0 are. The hazard takes two steps at least.
    let text = r#"<quotient version="1" kind="mdp" model="M" hazard="h" states="5" initial="0">
      <state id="0">
        <action><probability to="1" value="0.25"/><probability to="2" value="0.75"/></action>
        <action><probability to="2" value="1"/></action>
      </state>
      <state id="1"><action><probability to="2" value="0.5"/><probability to="3" value="0.5"/></action></state>
      <state id="2"><action><probability to="2" value="0.5"/><probability to="4" value="0.5"/></action></state>
      <state id="3" hazard="true"/><state id="4" hazard="true"/>
    </quotient>"#;
    let scratch = Scratch::new();
    let file = scratch.arg("small.xml");
    let small = json(&format!("minimize {} -o {file}", scratch.write("edited.xml", text)));
    assert_eq!([&small["blocks"], &small["transitions"]], [3, 3]);
    assert_close(pmax(&format!("{file} --bound 3")), 0.75, 2e-6);
}

#[test]
fn an_edited_untimed_quotient_is_minimised_and_keeps_where_labels_are_enabled() {
    // States 1 and 2 are alike, and 3 only passes on to them. State 4 differs, since `b` is not enabled there.
    let text = r#"<quotient version="1" kind="untimed" model="M" hazard="h" states="6" initial="0">
      <label id="0" name="a"/><label id="1" name="b"/>
      <state id="0"><step to="4" label="0"/></state>
      <state id="1"><step to="5" label="1"/></state>
      <state id="2"><step to="5" label="1"/></state>
      <state id="3"><choice to="1"/><choice to="2"/><waiting label="1"/></state>
      <state id="4"><choice to="3"/></state>
      <state id="5" hazard="true"/>
    </quotient>"#;
    let scratch = Scratch::new();
    let file = scratch.arg("small.xml");
    assert_eq!(json(&format!("minimize {} -o {file}", scratch.write("edited.xml", text)))["blocks"], 4);
    assert_close(pmax(&format!("{file} --bound 1 --delay '*=exponential(1)'")), 1.0 - 2.0 * (-1.0_f64).exp(), 2e-6);
}

#[test]
fn a_computed_quotient_is_minimal_already() {
    let scratch = Scratch::new();
    let file = scratch.arg("quotient.xml");
    let untimed = (0..12).map(|seed| scratch.write(&format!("{seed}.alt"), random_model(seed, &Shape::UNTIMED).text));
    let labelled = untimed.flat_map(|model| [format!("{model} --keep-labels"), model]);
    for model in labelled.chain(["choices", "pumps"].map(|name| format!("tests/models/{name}.saml"))) {
        let [first, second] = [format!("{model} -o {file}"), file.clone()].map(|it| json(&format!("minimize {it}")));
        for field in ["blocks", "transitions"] {
            assert_eq!(first[field], second[field], "{field} of {model}");
        }
    }
}

#[test]
fn options_that_come_too_late_are_refused() {
    for option in ["--hazard other", "--transient", "--set a=1", "--ties weighted", "--failures wear"] {
        saftool(&format!("pmax tests/quotients/1/chain-explicit.xml --bound 1 {option}"))
            .exits(1)
            .complains("cannot change");
    }
}

#[test]
fn the_library_refuses_a_step_of_no_time_for_a_stored_file_too() {
    let (context, mut options) = (Context::new(&Default::default()).unwrap(), LoadOptions::default());
    options.dt = Some(0.0);
    let refusal = Model::load(&context, root().join("tests/quotients/1/steps-explicit.xml"), &options).err().unwrap();
    assert!(refusal.to_string().contains("a step cannot take the time 0"), "{refusal}");
}

#[test]
fn an_error_in_a_stored_file_shows_its_line() {
    let text = include_str!("../quotients/1/steps-explicit.xml").replacen("value=\"0.5\"", "value=\"0.6\"", 1);
    let scratch = Scratch::new();
    let file = scratch.write("edited.xml", text);
    saftool(&format!("pmax {file} --bound 1")).exits(1).complains("sum to 1.1").complains("<probability to=");
}

#[test]
fn a_transition_system_is_minimised_and_written_back() {
    let scratch = Scratch::new();
    let file = scratch.arg("small.aut");
    let first = json(&format!("minimize tests/models/choice.aut -o {file}"));
    let second = json(&format!("minimize {file}"));
    assert_eq!([&first["states"], &second["states"]], ["10", "6"]);
    assert_eq!([&first["blocks"], &second["blocks"]], [6, 6]);
    saftool(&format!("export {file} --to dot")).exits(0).prints("[label = \"left\"]");
    saftool(&format!("pmax {file} --bound 1")).exits(1).complains("no hazard");
}

#[test]
fn a_picture_marks_the_hazard() {
    saftool("export tests/models/cooling.alt --to dot --reduced").exits(0).prints("doublecircle").prints("noCoolant");
    saftool("export tests/models/untimed.alt --to dot").exits(0).prints("switchFailure");
}
