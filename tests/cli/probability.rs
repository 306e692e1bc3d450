//! `saftool pmax` and `saftool pmin`.

use crate::support::{Scratch, assert_close, json, saftool, saftool_with_input};

/// Units with distinct rates, of which three neighbours must be down: nothing lumps.
pub fn chain(units: usize) -> String {
    let declarations: String = (0..units)
        .map(|i| format!("Unit U{i} (lambda = {}, mu = {});\n", 0.01 + 0.003 * i as f64, 0.1 + 0.007 * i as f64))
        .collect();
    let runs: Vec<String> = (2..units).map(|i| format!("U{}.down and U{}.down and U{i}.down", i - 2, i - 1)).collect();
    format!(
        "class Unit
           Boolean down (init = false);
           parameter Real lambda = 1; parameter Real mu = 1;
           event failure (delay = exponential(lambda));
           event repair (delay = exponential(mu));
           transition failure: not down -> down := true; repair: down -> down := false;
         end
         block Chain {declarations} observer Boolean hazard = {}; end",
        runs.join(" or ")
    )
}

#[test]
fn plain_output_leads_with_the_answer_and_ends_with_the_stages() {
    let run = saftool("pmax --bound 3600 tests/models/cooling.alt").exits(0).prints("\nstage ").prints("blocks");
    assert!(run.stdout.starts_with("Worst-case probability of noCoolant within 3600: 0.19111"), "{}", run.stdout);
    assert!(!run.stdout.contains("approximate") && run.stderr.is_empty());
    saftool("pmin tests/models/deadline.alt --bound 1.5")
        .exits(0)
        .prints("Best-case probability of lost within 1.5: 0.43796");
}

#[test]
fn an_approximation_says_so_and_estimates_its_error() {
    let line = "pmax tests/models/standby.alt --bound 3600 --phases 4";
    saftool(line).exits(0).prints("about 0.").prints("estimated error").prints("This is approximate");
    assert!(json(line)["results"][0]["approximation_error"].as_f64().unwrap() > 0.0);
}

#[test]
fn results_come_in_the_order_of_the_bounds() {
    let answer = json("pmax tests/models/twins.alt --bound 1000,0,500 --bound 1000");
    let results = answer["results"].as_array().unwrap();
    assert_eq!(results.len(), 4);
    for (result, bound) in results.iter().zip([1000.0, 0.0, 500.0, 1000.0]) {
        assert_eq!(result["bound"], bound);
        assert_close(result["probability"].as_f64().unwrap(), 1.0 - (-2e-3f64 * bound).exp(), 1e-6);
    }
}

#[test]
fn a_comma_between_thousands_gets_a_note() {
    saftool("pmax tests/models/twins.alt --bound 10,000").exits(0).complains("commas separate bounds");
    assert_eq!(saftool("pmax tests/models/twins.alt --bound 0,0.5,100").exits(0).stderr, "");
}

#[test]
fn precision_narrows_the_interval() {
    let result = &json("pmax tests/models/cooling.alt --bound 3600 --precision 1e-10")["results"][0];
    assert_close(result["lower"].as_f64().unwrap(), result["upper"].as_f64().unwrap(), 1e-10);
    assert_close(result["probability"].as_f64().unwrap(), 0.19111061131, 1e-9);
}

#[test]
fn a_requirement_must_hold_at_every_bound_and_the_answer_is_printed_either_way() {
    let line = "pmax tests/models/cooling.alt --bound 100,3600 --at-most";
    saftool(&format!("{line} 0.2")).exits(0).prints("at most 0.2 is met");
    saftool(&format!("{line} 0.1")).exits(4).prints("NOT met").prints("0.19111");
    assert_eq!(saftool(&format!("{line} 0.1 --json")).exits(4).json()["requirement"]["met"], false);
}

#[test]
fn a_requirement_within_the_error_of_an_approximation_is_not_met() {
    let line = "pmax tests/models/standby.alt --bound 3600 --phases 4";
    let result = &json(line)["results"][0];
    let [upper, error] = ["upper", "approximation_error"].map(|field| result[field].as_f64().unwrap());
    saftool(&format!("{line} --at-most {}", upper + error / 2.0)).exits(4).prints("margin of error");
    saftool(&format!("{line} --at-most {}", upper + error * 1.01)).exits(0);
}

#[test]
fn dt_counts_the_whole_steps_that_fit_and_keeps_the_bound_as_given() {
    let by_time = json("pmax tests/models/pumps.saml --bound 0.3,0.39 --dt 0.1");
    let by_steps = json("pmax tests/models/pumps.saml --bound 3");
    for (index, bound) in [0.3, 0.39].into_iter().enumerate() {
        let [found, expected] = [&by_time["results"][index], &by_steps["results"][0]];
        assert_eq!(found["bound"], bound);
        assert_close(found["probability"].as_f64().unwrap(), expected["probability"].as_f64().unwrap(), 1e-6);
    }
    saftool("pmax tests/models/pumps.saml --bound 2.5").exits(1).complains("--dt");
}

#[test]
fn an_option_without_effect_is_a_warning_or_with_strict_an_error() {
    saftool("pmax tests/models/twins.alt --bound 1 --dt 0.1").exits(0).complains("`--dt` has no effect");
    saftool("pmax tests/models/twins.alt --bound 1 --dt 0.1 --strict").exits(1).complains("`--dt` has no effect");
    saftool("pmax tests/models/pumps.saml --bound 1 --ties weighted").exits(0).complains("`--ties` has no effect");
}

#[test]
fn any_number_of_threads_gives_the_same_answer() {
    let scratch = Scratch::new();
    let model = scratch.write("chain.alt", chain(13));
    let probability = |threads: usize| {
        json(&format!("pmax {model} --bound 20 --threads {threads}"))["results"][0]["probability"].as_f64().unwrap()
    };
    let alone = probability(1);
    assert!(alone > 0.01);
    assert_close(probability(3), alone, 1e-6);
}

#[test]
fn a_state_in_which_a_curve_is_due_is_not_stable() {
    let run = |curve: &str, hazard: &str| {
        let model = format!(
            "block B Boolean x, y (init = false); event a (delay = Dirac(2)); event b (delay = {curve});
             observer Boolean hazard = {hazard}; transition a: not x -> x := true; b: not y -> y := true; end"
        );
        saftool_with_input("pmax - --bound 5 --json", model)
    };
    // Both fire in one instant, so neither is ever seen without the other.
    for hazard in ["x and not y", "y and not x"] {
        for curve in ["[0: 0, 2: 0, 2: 1]", "uniform(2, 2)"] {
            assert_eq!(run(curve, hazard).exits(0).json()["results"][0]["probability"], 0.0, "{curve}, {hazard}");
        }
        // Phases would let them race.
        run("[0: 0, 2: 0, 2: 0.4]", hazard).exits(1).complains("vertical step");
    }
}
