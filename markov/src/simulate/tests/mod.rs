//! The simulator against closed forms and the naive twins.

mod evaluation;
mod runs;
mod statistics;

use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, Result, read};

use super::{Experiment, Sample, simulate};

fn experiment(bounds: &[f64], runs: u64) -> Experiment {
    Experiment { bounds: bounds.into(), observed: Vec::new(), seed: 7, runs: 0..runs, stop_at_hazard: false }
}

fn read(text: &str) -> (Model, Hazard) {
    let mut model = read::from_text(text).unwrap_or_else(|error| panic!("{error}"));
    let hazard = read::hazard(&mut model, None, false).unwrap();
    (model, hazard)
}

/// Simulates a block with this body.
fn sample(body: &str, bounds: &[f64], runs: u64) -> Result<Sample> {
    let (model, hazard) = read(&format!("block Test {body} end"));
    simulate(&model, &hazard, &experiment(bounds, runs), &Budget::default())
}

/// Asserts that `hits` is within 4.5 standard deviations, and one hit, of what `probability` gives.
#[track_caller]
fn assert_likely(hits: u64, runs: u64, probability: f64, context: &str) {
    let mean = runs as f64 * probability;
    let tolerance = 4.5 * (mean * (1.0 - probability)).max(0.0).sqrt() + 1.0;
    assert!((hits as f64 - mean).abs() <= tolerance, "{hits} hits, expected {mean}\n{context}");
}
