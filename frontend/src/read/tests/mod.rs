mod files;
mod limits;
mod mutation;
mod options;

use super::*;
use crate::altarica::tests::{delays, model, parameters, refused, variables};

fn read_with(text: &str, options: &ReadOptions) -> Result<Model> {
    read_bytes("model", text.as_bytes(), options, &Budget::default()).map(|loaded| loaded.model)
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, expected: &[&str]) {
    let error = result.err().expect("an error").to_string();
    expected.iter().for_each(|part| assert!(error.contains(part), "{part:?} is not in\n{error}"));
}
