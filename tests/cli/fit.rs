//! `saftool fit`.

use crate::support::{Scratch, assert_close, json, saftool};

#[test]
fn a_fixed_delay_is_erlang() {
    let fit = json("fit 'Dirac(2)' --bound 2 --phases 3");
    let onward = serde_json::json!({"advance": 1.5, "fire": 0.0});
    assert_eq!(fit["chain"], serde_json::json!([onward, onward, {"advance": 0.0, "fire": 1.5}]));
    // At the bound the delay has surely passed, and three jumps of mean 3 have not always come.
    let last = fit["points"].as_array().unwrap().last().unwrap();
    assert_close(last["fitted"].as_f64().unwrap(), 1.0 - 8.5 * (-3f64).exp(), 1e-9);
    assert!(fit["absolute_error"].as_f64().unwrap() > 0.5);
}

#[test]
fn phases_are_added_until_the_error_is_met() {
    let fit = json("fit 'Weibull(2000, 2)' --bound 1000 --fit-error 1e-2");
    assert!(fit["approximate"] == true && fit["relative_error"].as_f64().unwrap() <= 1e-2);
    for point in fit["points"].as_array().unwrap().iter().filter(|point| point["time"].as_f64() >= Some(200.0)) {
        let expected = -(-(point["time"].as_f64().unwrap() / 2000.0).powi(2)).exp_m1();
        assert_close(point["fitted"].as_f64().unwrap(), expected, 1e-2);
    }
}

#[test]
fn markovian_delays_are_exact() {
    saftool("fit 'exponential(0.25)' --bound 1").exits(0).prints("1 phase, exact").prints("0.25");
    saftool("fit 'constant(0.3)' --bound 1").exits(0).prints("fires at once with probability 0.3");
}

#[test]
fn both_curves_are_plotted() {
    let scratch = Scratch::new();
    let line = format!("fit 'uniform(1, 3)' --bound 4 --phases 2 --plot {}", scratch.arg("fit.svg"));
    saftool(&line).exits(0).prints("approximate").prints("greatest error");
    let svg = scratch.read("fit.svg");
    assert!(svg.starts_with("<svg") && svg.contains("exact") && svg.contains("2 phases"));
}

#[test]
fn bad_input_is_refused() {
    saftool("fit 'uniform(5, 2)' --bound 1").exits(1).complains("uniform(5, 2)");
    saftool("fit 'Weibul(5, 2)' --bound 1").exits(1).complains("Weibull");
    saftool("fit 'Dirac(1)' --bound 0").exits(2);
    saftool("fit 'Dirac(1)' --bound 1 --phases 1e9").exits(3).complains("phases, not 1000000000\n");
    saftool("pmax tests/models/weather.alt --bound 1 --phases 1e12").exits(3).complains("phases, not 1000000000000\n");
}
