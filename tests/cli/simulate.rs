//! `saftool simulate`.

use saftool::{Context, LoadOptions, Model, Query, Ties, simulate};
use saftool_testkit::{Shape, random_model};
use serde_json::Value;

use crate::support::{Scratch, json, saftool};

/// Asserts that `expected` is within an interval's whole width of its middle: 5 standard deviations.
#[track_caller]
fn assert_near(interval: &Value, expected: f64) {
    let [lower, upper] = ["lower", "upper"].map(|end| interval[end].as_f64().expect("an interval"));
    assert!((f64::midpoint(lower, upper) - expected).abs() <= upper - lower, "{expected} is far from {interval}");
}

#[test]
fn agrees_with_pmax_under_weighted_ties_on_random_models() {
    const RUNS: u64 = 2000;
    let context = Context::new(&Default::default()).unwrap();
    let (mut scores, bounds) = (Vec::new(), [0.6, 1.5]);
    for seed in 0..45 {
        let sample = random_model(seed, &[Shape::CTMC, Shape::MIXED, Shape::CLOCKED][seed as usize % 3]);
        let mut loading = LoadOptions::default();
        (loading.ties, loading.transient) = (Ties::Weighted, seed % 4 == 0);
        let model = Model::parse(&context, "random.alt", &sample.text, &loading).unwrap();
        let mut query = Query::new(bounds);
        // Where no exact method applies, the coarsest fit tells so soonest.
        query.fit_error = 0.9;
        let Some(solved) = saftool::pmax(&context, &model, &query).ok().filter(|solved| !solved.approximate) else {
            assert_eq!(seed % 3, 2, "{}", sample.text);
            continue;
        };
        let mut options = simulate::Options::new(bounds);
        (options.runs, options.seed, options.stop_at_hazard) = (RUNS, seed, true);
        let sampled = simulate::run(&context, &model, &options).unwrap();
        for (sampled, solved) in sampled.results.iter().zip(&solved.results) {
            let mean = RUNS as f64 * solved.probability;
            let score = (sampled.hits as f64 - mean) / (mean * (1.0 - solved.probability) + 0.25).sqrt();
            assert!(score.abs() < 4.5, "{sampled:?} against {solved:?}\n{}", sample.text);
            scores.push(score);
        }
    }
    // A small bias that is in every model shows in the mean; the two bounds of one model count as one.
    let bias = scores.iter().sum::<f64>() / (2.0 * scores.len() as f64).sqrt();
    assert!(scores.len() >= 60 && bias.abs() < 4.0, "{bias} over {}", scores.len());
}

#[test]
fn the_measures_of_a_repaired_unit_match_their_closed_forms() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "unit.alt",
        "block Unit Boolean down (init = false); Real cost (init = 0);
        event fail (delay = exponential(1)); event mend (delay = exponential(3)); observer Boolean hazard = down;
        transition fail: not down -> { down := true; cost := cost + 2.5; } mend: down -> down := false; end",
    );
    let answer = json(&format!("simulate {model} --bound 2 --runs 2e4 --observe cost --observe down"));
    let (result, unavailability) = (&answer["results"][0], 0.25 * (1.0 - (-8.0_f64).exp()));
    let downtime = 0.5 - unavailability / 4.0;
    assert_eq!(answer["runs"], 20_000);
    assert_near(result, 1.0 - (-2.0_f64).exp());
    assert_near(&result["unavailability"], unavailability);
    assert_near(&result["time_in_hazard"], downtime);
    assert_near(&result["occurrences"], 2.0 - downtime);
    assert_near(&result["observed"][0]["at_bound"], 2.5 * (2.0 - downtime));
    assert_near(&result["observed"][1]["over_time"], downtime / 2.0);
}

#[test]
fn saml_counts_steps_or_time() {
    let expected = 0.05 * (1.0 - 0.999_f64.powi(1000));
    let steps = json("simulate tests/models/pumps.saml --bound 1000 --runs 2e4");
    let time = json("simulate tests/models/pumps.saml --bound 500 --dt 0.5 --runs 2e4");
    assert_near(&steps["results"][0], expected);
    assert_eq!(steps["results"][0]["hits"], time["results"][0]["hits"]);
    let downtime = |answer: &Value| answer["results"][0]["time_in_hazard"]["mean"].as_f64().unwrap();
    assert_eq!(downtime(&steps), 2.0 * downtime(&time));
}

#[test]
fn one_seed_gives_one_result_at_any_thread_count() {
    let run = |options: &str| json(&format!("simulate tests/models/cooling.alt --bound 3600 --runs 1000 {options}"));
    assert_eq!(run("--threads 1"), run("--threads 7"));
    assert_ne!(run("--seed 2")["results"], run("--seed 3")["results"]);
}

#[test]
fn no_hit_is_not_told_as_zero() {
    saftool("simulate tests/models/quadruplex.alt --bound 10 --runs 1000").exits(0).prints("below 0.005285");
}

#[test]
fn refusals_say_what_is_wrong() {
    for (line, status, message) in [
        ("faulty/zeno.alt --bound 10", 1, "`flip`, `flop`"),
        ("faulty/conflict.alt --bound 1e4", 1, "arm, fill"),
        ("faulty/leaky.saml --bound 10", 1, "sum to"),
        ("faulty/overlap.saml --bound 10 --runs 10 --strict", 1, "enabled at once"),
        ("untimed.alt --bound 10", 1, "--delay"),
        ("cooling.alt --bound 10 --observe Main.P.s", 1, "not a number"),
        ("cooling.alt --bound 10 --observe crewBsy", 1, "crewBusy"),
        ("cooling.alt --bound 10 --runs 0", 2, "1 or more"),
        ("cooling.alt --bound 10 --runs 1e13", 3, "runs"),
        ("satellite.alt --bound 1e12 --runs 1 --timeout 0.2", 3, "time limit"),
    ] {
        saftool(&format!("simulate tests/models/{line}")).exits(status).complains(message);
    }
}
