use saftool_frontend::Budget;
use saftool_frontend::model::{Assignment, Delay, Rate};
use saftool_frontend::read::{self, ReadOptions};
use saftool_testkit::{Shape, random_model};

use super::*;

const LANGUAGE: &str = include_str!("../../../tests/gts/language.alt");
/// A file of each version that was ever written, all exports of `LANGUAGE`. They never change.
const STORED: [&str; 2] =
    [include_str!("../../../tests/gts/version-1.gts"), include_str!("../../../tests/gts/version-1.xml")];
const WRITERS: [fn(&Model) -> Result<String>; 2] = [text, xml];

#[track_caller]
fn read(text: &str) -> Model {
    read::from_text(text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

/// Compares everything but the spans.
#[track_caller]
fn assert_same(a: &Model, b: &Model) {
    macro_rules! same {
        ($list:ident: $($field:ident),*) => {
            let fields = |model: &Model| model.$list.iter().map(|one| ($(one.$field.clone()),*)).collect::<Vec<_>>();
            assert_eq!(fields(a), fields(b));
        };
    }
    assert_eq!((&a.name, &a.symbols, &a.domains), (&b.name, &b.symbols, &b.domains));
    same!(variables: name, kind, ty, default, default_definition, range);
    same!(parameters: name, ty, value, definition);
    same!(observers: name, expr);
    same!(events: name, delay, expectation, expectation_definition, policy);
    let action = |action: &[Assignment]| -> Vec<_> {
        action.iter().map(|one| (one.condition.clone(), one.target, one.value.clone())).collect()
    };
    assert_eq!(action(&a.assertion), action(&b.assertion));
    let transitions = |model: &Model| -> Vec<_> {
        model.transitions().iter().map(|one| (one.event, one.guard.clone(), action(&one.action))).collect()
    };
    assert_eq!(transitions(a), transitions(b));
}

#[track_caller]
fn assert_round_trips(model: &Model) {
    for write in WRITERS {
        assert_same(model, &read(&write(model).unwrap()));
    }
}

#[test]
fn random_models_read_back_the_same() {
    for seed in 0..100 {
        assert_round_trips(&random_model(seed, if seed % 2 == 0 { &Shape::UNTIMED } else { &Shape::CTMC }).model);
    }
}

#[test]
fn every_construct_reads_back_the_same() {
    assert_round_trips(&read(LANGUAGE));
    assert_round_trips(&read(include_str!("../../../tests/models/cooling.alt")));
}

#[test]
fn expansions_over_a_smaller_domain_read_back() {
    assert_round_trips(&read(
        "domain Level {LOW, HIGH} domain Small {LOW} operator Level Pick(Boolean high) if high then HIGH else LOW end
         operator Boolean Same(Level a, Level b) a == b end
         block B Boolean on (init = false); Small f (reset = LOW); observer Boolean o = Same(HIGH, f) or f == Pick(on);
         parameter Real r = 0.999999999999; event e (expectation = 1 - r); assertion f := Pick(on); end",
    ));
}

#[test]
fn stored_files_keep_opening() {
    assert_eq!(STORED.len(), 2 * VERSION as usize);
    STORED.into_iter().for_each(|stored| assert_same(&read(LANGUAGE), &read(stored)));
}

#[test]
fn set_means_the_same_on_an_export() {
    let set = [("BASE", "0.25"), ("First.start", "NONE")].map(|(name, value)| (name.into(), value.into())).to_vec();
    let options = ReadOptions { set, ..ReadOptions::default() };
    let with_set = |text: &str| read::read_bytes("model", text.as_bytes(), &options, &Budget::default()).unwrap().model;
    let original = with_set(LANGUAGE);
    assert_eq!(original.events[0].delay, Some(Delay::Exponential(Rate(0.25))));
    WRITERS.into_iter().for_each(|write| assert_same(&original, &with_set(&write(&read(LANGUAGE)).unwrap())));
}

#[test]
fn a_value_changed_after_reading_wins_over_its_definition() {
    let mut model = read(LANGUAGE);
    model.events[0].delay = Some(Delay::Dirac(7.0));
    WRITERS
        .into_iter()
        .for_each(|write| assert_eq!(read(&write(&model).unwrap()).events[0].delay, Some(Delay::Dirac(7.0))));
}

#[test]
fn symbols_of_no_domain_survive() {
    let model = read(
        "operator Boolean Is(Symbol a, Symbol b) a == b end block B Symbol s (init = ON); observer Boolean o = Is(UP, DOWN); end",
    );
    assert_round_trips(&model);
    assert_round_trips(&read("domain OtherSymbols {A} block B OtherSymbols d (init = A); end"));
    assert_round_trips(&read("domain OtherSymbols {A} block B Symbol s (init = ON); end"));
}

#[test]
fn a_long_switch_reads_back() {
    let cases: String = (0..70).map(|i| format!("case x < {i}: {{ d := LOW; if x > 3 then f := {i}; }} ")).collect();
    assert_round_trips(&read(&format!(
        "domain D {{LOW, HIGH}} block B Integer x (init = 0); Real f (reset = 0); D d (reset = LOW);
         assertion if x > 0 then switch {{ {cases} default: d := HIGH; }} end"
    )));
}

#[test]
fn odd_names_stay_text_in_xml_and_are_refused_in_text() {
    let mut model = read(LANGUAGE);
    model.variables[0].name = "a<b> & \"c\"".into();
    assert_same(&model, &read(&xml(&model).unwrap()));
    assert!(text(&model).unwrap_err().to_string().contains("--to xml"));
}

#[test]
fn a_synchronous_model_is_refused() {
    let model = read(include_str!("../../../tests/models/pumps.saml"));
    WRITERS.into_iter().for_each(|write| assert!(write(&model).unwrap_err().to_string().contains("--to prism")));
}
