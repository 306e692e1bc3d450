//! Reachable states, and the errors in them.

use saftool::Model;
use saftool_testkit::{Interpreter, Problem, Sample, Shape};

use super::{Verdict, context, for_models};

fn same_states(shape: &Shape, seeds: std::ops::Range<u64>) {
    let context = context(1);
    for_models(shape, seeds, |sample: &Sample, _| -> Verdict {
        let model = Model::parse(&context, "random.alt", &sample.text, &Default::default()).unwrap();
        let expected = Interpreter::new(&sample.model).reachable(shape.max_states);
        if expected == Err(Problem::TooLarge) {
            return Ok(());
        }
        match (saftool::info(&context, &model), expected) {
            (Ok(info), Ok(states)) if info.states == states.len().to_string() => Ok(()),
            (Ok(info), Ok(states)) => Err(format!("{} states, expected {}", info.states, states.len())),
            (Ok(_), Err(problem)) => Err(format!("an answer, expected {problem:?}")),
            (Err(error), Err(_)) if error.kind() == saftool::ErrorKind::Invalid => Ok(()),
            (Err(error), _) => Err(error.to_string()),
        }
    });
}

#[test]
fn untimed_models() {
    same_states(&Shape::UNTIMED, 0..100);
}

#[test]
fn instantaneous_events_have_priority() {
    same_states(&Shape::CLOCKED, 100..250);
}

#[test]
fn errors_count_only_where_they_are_reachable() {
    same_states(&Shape { faulty: true, ..Shape::MIXED }, 250..350);
}
