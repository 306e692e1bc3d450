//! The case studies that are files. Those that are programs have their tests in `examples/`.

use crate::support::{assert_close, json};

fn probability(line: &str) -> f64 {
    json(line)["results"][0]["probability"].as_f64().unwrap()
}

#[test]
fn the_powertrain_has_the_papers_sets_and_their_closed_form() {
    let sets = json("dcca examples/powertrain.alt --bound 1e5");
    assert_eq!(
        (&sets["by_order"]["1"], &sets["by_order"]["2"], &sets["count"]),
        (&"3".into(), &"1".into(), &"4".into())
    );
    let survives = (-2.01f64).exp() * (1.0 - (1.0 - (-1.0f64).exp()).powi(2));
    assert_close(sets["results"][0]["probability"].as_f64().unwrap(), 1.0 - survives, 1e-12);
    // Storm, on the model with three phases to each repair.
    assert_close(probability("pmax examples/powertrain.alt --bound 1e5 --phases 3"), 0.866024587396, 2e-6);
}

#[test]
fn the_satellites_first_phase_has_a_closed_form() {
    // Over F1 the link needs the antenna and one of each of five pairs. Repair changes that by under 1e-6.
    let down = -(-1e-5f64).exp_m1();
    let expected = 1.0 - (1.0 - down) * (1.0 - down * down).powi(5);
    assert_close(probability("pmax examples/satellite.alt --bound 1"), expected, 2e-6);
}

#[test]
fn the_sensors_have_the_papers_eight_sets() {
    let found = json("dcca examples/sensors.saml");
    let sorted = |set: &serde_json::Value| {
        let mut names: Vec<&str> = set.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
        names.sort_unstable();
        names.join(" ")
    };
    let mut sets: Vec<String> = found["sets"].as_array().unwrap().iter().map(sorted).collect();
    sets.sort_unstable();
    let printed = [
        "A1FailsSig A2FailsActivate",
        "A1FailsSig A2FailsSig",
        "A1FailsSig MonitorFails",
        "A1FailsSig S2FailsSig",
        "A2FailsActivate MonitorFails",
        "A2FailsSig MonitorFails",
        "MonitorFails S2FailsSig",
        "S1FailsSig S2FailsSig",
    ];
    assert_eq!(sets, printed);
    // Storm, on the same system.
    assert_close(probability("pmax examples/sensors.saml --bound 3600 --dt 0.01"), 5.560421778872e-4, 2e-6);
}
