//! Models made in code.

use saftool::builder::{Builder, Delay, count};
use saftool::{Context, Query};

use crate::support::{Scratch, assert_close, json};

#[test]
fn the_command_line_reads_what_the_builder_writes() {
    let mut voter = Builder::new("Voter");
    let rate = voter.parameter("rate", 1e-3);
    let lanes = ["A", "B", "switch"].map(|name| {
        voter.component(name, |lane| {
            let (state, failure) = (lane.state("state", true), lane.event("failure", Delay::exponential(rate)));
            lane.transition(failure, state, [state.set(false)]);
            state
        })
    });
    voter.observer("hazard", count(lanes).less_than(2));
    let scratch = Scratch::new();
    let file = scratch.write("voter.alt", voter.text().unwrap());

    let lost = -(-0.2f64).exp_m1();
    let answer = json(&format!("pmax {file} --set rate=2e-3 --bound 100"));
    assert_close(answer["results"][0]["probability"].as_f64().unwrap(), lost * lost * (3.0 - 2.0 * lost), 2e-6);
}

#[test]
fn an_error_that_an_analysis_finds_shows_the_line_of_rust() {
    let mut plant = Builder::new("Plant");
    let (level, fill) = (plant.state("level", 0), plant.event("fill", Delay::exponential(1.0)));
    let line = line!() + 1;
    plant.transition(fill, true, [level.set(1), level.set(2).when(level.is(0))]);
    plant.observer("hazard", level.is(2));
    let context = Context::new(&Default::default()).unwrap();
    let model = plant.build(&context, &Default::default()).unwrap();
    let error = saftool::pmax(&context, &model, &Query::new([1.0])).unwrap_err().to_string();
    assert!(error.contains("two values") && error.contains(&format!("{}:{line}", file!())), "{error}");
}
