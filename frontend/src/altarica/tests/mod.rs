//! The reader against the specification, one chapter a file. Expected forms are worked out from
//! its rules.

mod behaviour;
mod delays;
mod expressions;
mod macros;
mod messages;
mod structure;

use super::{show, show_delay};
use crate::model::{Assignment, Model};
use crate::read::{self, Checked, ReadOptions};
use crate::{Budget, Result};

#[track_caller]
pub(crate) fn model(text: &str) -> Model {
    read::from_text(text).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn check(text: &str) -> Result<Checked> {
    read::check_bytes("model", text.as_bytes(), &ReadOptions::default(), &Budget::default())
}

/// Asserts that a text is refused with messages that hold each of `expected`.
#[track_caller]
pub(crate) fn refused(text: &str, expected: &[&str]) {
    let error = read::from_text(text).err().unwrap_or_else(|| panic!("accepted: {text}")).to_string();
    expected.iter().for_each(|part| assert!(error.contains(part), "{part:?} is not in\n{error}"));
}

/// The messages of the warnings that a check gives.
#[track_caller]
fn warnings(text: &str) -> Vec<String> {
    check(text).unwrap_or_else(|error| panic!("{error}")).warnings.into_iter().map(|warning| warning.message).collect()
}

fn assignment(model: &Model, one: &Assignment) -> String {
    let plain = format!("{} := {}", model[one.target].name, show(model, &one.value));
    if one.condition.is_literally(true) { plain } else { format!("if {} then {plain}", show(model, &one.condition)) }
}

pub(crate) fn assertion(model: &Model) -> Vec<String> {
    model.assertion.iter().map(|one| assignment(model, one)).collect()
}

pub(crate) fn transitions(model: &Model) -> Vec<String> {
    let action = |action: &[Assignment]| action.iter().map(|one| assignment(model, one)).collect::<Vec<_>>().join("; ");
    let transitions = model.transitions().iter();
    transitions
        .map(|one| format!("{}: {} -> {}", model[one.event].name, show(model, &one.guard), action(&one.action)))
        .collect()
}

pub(crate) fn variables(model: &Model) -> Vec<String> {
    model.variables.iter().map(|variable| format!("{} = {}", variable.name, model.show(variable.default))).collect()
}

pub(crate) fn parameters(model: &Model) -> Vec<String> {
    model.parameters.iter().map(|parameter| format!("{} = {}", parameter.name, model.show(parameter.value))).collect()
}

pub(crate) fn delays(model: &Model) -> Vec<String> {
    let delay = |event: &crate::model::Event| event.delay.as_ref().map_or("none".into(), show_delay);
    model.events.iter().map(|event| format!("{}: {}", event.name, delay(event))).collect()
}
