//! `saftool dcca`.

use serde_json::{Value, json as value};

use crate::support::{Scratch, assert_close, json, saftool};

/// Independent parts `P0`, `P1`, ... that fail at these rates, and `more` in the block.
fn plant(scratch: &Scratch, rates: impl IntoIterator<Item = f64>, hazard: &str, more: &str) -> String {
    let parts: String =
        rates.into_iter().enumerate().map(|(i, rate)| format!("Part P{i} (rate = {rate:e});\n")).collect();
    let class = "class Part Boolean down (init = false); parameter Real rate = 1; \
                 event failure (delay = exponential(rate)); transition failure: not down -> down := true; end";
    scratch
        .write("plant.alt", format!("{class}\nblock Plant\n{parts}observer Boolean hazard = {hazard};\n{more}\nend\n"))
}

fn at_least(least: usize, of: usize) -> String {
    format!("#({}) >= {least}", (0..of).map(|i| format!("P{i}.down")).collect::<Vec<_>>().join(", "))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn single_points_of_failure_come_first_and_are_marked() {
    saftool("dcca tests/models/cooling.alt").exits(0).prints("4 minimal critical sets for `noCoolant`").prints(
        "{Tank.leak}  single point of failure\n{flood}  single point of failure\n\
         {Main.P.failure, Spare.P.failure}\n{Main.P.failure, Spare.P.failureOnDemand}\n",
    );
}

#[test]
fn no_set_and_the_empty_set_are_told_apart() {
    saftool("dcca tests/models/cooling.alt --hazard 'not Tank.empty' --trace")
        .exits(0)
        .prints("with no failure at all")
        .prints("initial state");
    saftool("dcca tests/models/cooling.alt --hazard 'Tank.empty and not Tank.empty'").exits(0).prints("No run reaches");
    saftool("dcca tests/models/untimed.alt --max-order 1").exits(0).prints("Larger sets were not searched for");
}

#[test]
fn counts_are_exact_beyond_128_bits() {
    let scratch = Scratch::new();
    let found = json(&format!("dcca {} --count", plant(&scratch, [1.0; 140], &at_least(70, 140), "")));
    assert_eq!(found["by_order"], value!({"70": "93820969697840041204785894580506297666600"}));
    assert!(found.get("sets").is_none());
}

#[test]
fn the_most_probable_sets_are_found_among_billions() {
    let scratch = Scratch::new();
    let model = plant(&scratch, (1..=60).map(|i| f64::from(i) * 1e-6), &at_least(10, 60), "");
    let found = json(&format!("dcca {model} --bound 1 --limit 2"));
    let names =
        |parts: &mut dyn Iterator<Item = usize>| value!(parts.map(|i| format!("P{i}.failure")).collect::<Vec<_>>());
    assert_eq!(found["sets"], value!([names(&mut (50..60)), names(&mut (49..60).filter(|&i| i != 50))]));
    assert_eq!((&found["count"], &found["truncated"]), (&value!("75394027566"), &value!(true)));
    assert_close(
        number(&found["set_probabilities"][0]),
        (51..=60).map(|i| -(f64::from(i) * -1e-6).exp_m1()).product(),
        1e-12,
    );
    saftool(&format!("dcca {model}")).exits(0).prints("stops at the 10000 smallest of 75394027566 sets");
    saftool(&format!("dcca {model} --limit 5 --csv")).exits(0).complains("stops at the 5 smallest");
}

#[test]
fn importance_keeps_its_digits_beside_a_far_likelier_set() {
    let scratch = Scratch::new();
    let model = plant(&scratch, [1e-20, 1e-20, 1e-3], "P0.down and P1.down or P2.down", "");
    let result = &json(&format!("dcca {model} --bound 1 --importance"))["results"][0];
    let (likely, rows) = (-(-1e-3f64).exp_m1(), &result["importance"]);
    assert_eq!(rows[0]["mode"], "P2.failure");
    assert_close(number(&rows[0]["risk_reduction_worth"]), likely / 1e-40, 1e-12);
    assert_close(number(&rows[0]["risk_achievement_worth"]), 1.0 / likely, 1e-12);
    assert_close(number(&rows[1]["birnbaum"]), 1e-20 * (1.0 - likely), 1e-12);
    assert_close(number(&rows[1]["fussell_vesely"]), 1e-40 * (1.0 - likely) / likely, 1e-12);
}

#[test]
fn a_failure_on_demand_has_its_share_of_the_expectations() {
    let found = json("dcca tests/models/cooling.alt --bound 100,0");
    let occurs = |rate: f64| 1.0 - (-100.0 * rate).exp();
    let pumps = occurs(1e-3) * (1.0 - (1.0 - occurs(2e-3)) * 0.98);
    assert_close(number(&found["results"][0]["probability"]), 1.0 - (1.0 - pumps) * (1.0 - occurs(1.1e-5)), 1e-10);
    assert_eq!(found["results"][1]["probability"], 0.0);
    saftool("dcca tests/models/cooling.alt --bound 100").prints("fault-tree figure, not `pmax`");
}

#[test]
fn a_mode_without_a_probability_of_its_own_is_refused() {
    let scratch = Scratch::new();
    let lone = "Boolean stuck (init = false); event stick (delay = Dirac(0), expectation = 0.1);\n\
                transition stick: P0.down and not stuck -> stuck := true;";
    let model = plant(&scratch, [1.0], "stuck", lone);
    assert_eq!(json(&format!("dcca {model}"))["sets"][0].as_array().unwrap().len(), 2);
    saftool(&format!("dcca {model} --bound 1")).exits(1).complains("`stick`").complains("pmax");
    saftool("dcca tests/models/untimed.alt --bound 1").exits(1).complains("--delay");
    saftool("dcca tests/models/sensors.saml --failures a2 --hazard 'a2 = 1' --bound 5")
        .exits(1)
        .complains("`a2`")
        .complains("pmax");
}

#[test]
fn a_saml_mode_has_the_probability_of_its_own_module() {
    let found = json("dcca tests/models/pumps.saml --bound 10 --dt 0.1");
    assert_eq!(found["sets"], value!([["MAIN-PUMP", "SPARE-PUMP"]]));
    assert_close(number(&found["results"][0]["probability"]), 0.05 * (1.0 - 0.999f64.powi(100)), 1e-8);
    for name in ["MAIN-PUMP", "MAIN_PUMP", "MAIN_PUMP.OCCURS", "'MAIN*'"] {
        assert_eq!(json(&format!("dcca tests/models/pumps.saml --nominal {name}"))["sets"], value!([["SPARE-PUMP"]]));
    }
}

#[test]
fn a_trace_gives_events_and_what_they_change() {
    let found = json("dcca tests/models/untimed.alt --trace");
    assert_eq!(found["sets"][1], value!(["mainFailure", "switchFailure"]));
    let steps = value!([
        {"event": "switchFailure", "changes": {"switchUp": "false"}},
        {"event": "mainFailure", "changes": {"mainUp": "false"}},
    ]);
    assert_eq!(found["traces"][1], steps);
    saftool("dcca tests/models/untimed.alt --trace").prints("2. mainFailure: mainUp = false\n");
}

#[test]
fn sequences_can_repeat_a_mode_and_stop_at_the_limit() {
    saftool("dcca tests/models/cooling.alt --sequences")
        .exits(0)
        .prints("7 minimal sequences")
        .prints("flood -> flood\n");
    saftool("dcca tests/models/cooling.alt --sequences --limit 4").exits(0).prints("stops at the 4 shortest sequences");
    assert_eq!(json("dcca tests/models/cooling.alt --sequences --max-order 1")["sequences"], value!([["Tank.leak"]]));
}

#[test]
fn sequences_do_not_go_through_harmless_combinations() {
    let class = "class Train Boolean main, spare, switched (init = true); Boolean onSpare (init = false);
        Boolean lost (reset = false); event loseMain, loseSpare, stick;
        transition loseMain: main -> { main := false; onSpare := switched; }
          loseSpare: spare -> spare := false; stick: switched -> switched := false;
        assertion lost := if onSpare then not spare else not main; end";
    let trains: Vec<String> = (0..12).map(|i| format!("T{i}")).collect();
    let text = format!(
        "{class} block B Train {}; observer Boolean hazard = {}.lost; end",
        trains.join(", "),
        trains.join(".lost or ")
    );
    let scratch = Scratch::new();
    let found = json(&format!("dcca {} --sequences --timeout 100", scratch.write("trains.alt", text)));
    assert_eq!(found["sequences"].as_array().unwrap().len(), 3 * 12);
}

#[test]
fn the_order_limit_prunes_the_search() {
    // The counter is unbounded, but only after a second failure.
    let counter =
        "Integer n (init = 0); event tick (delay = Dirac(1)); transition tick: P0.down and P1.down -> n := n + 1;";
    let scratch = Scratch::new();
    let model = plant(&scratch, [1.0; 3], "P2.down or n < 0", counter);
    assert_eq!(json(&format!("dcca {model} --max-order 1 --range n=0..3"))["sets"], value!([["P2.failure"]]));
    saftool(&format!("dcca {model} --range n=0..3")).exits(1).complains("`n`");
}

#[test]
fn min_order_is_a_requirement() {
    saftool("dcca tests/models/untimed.alt --min-order 2").exits(0);
    saftool("dcca tests/models/untimed.alt --min-order 3 --count")
        .exits(4)
        .prints("2 minimal critical sets")
        .complains("not met");
    saftool("dcca tests/models/cooling.alt --min-order 2 --max-order 1").exits(4);
    saftool("dcca tests/models/untimed.alt --min-order 3 --max-order 1").exits(2).complains("cannot be checked");
}

#[test]
fn csv_has_one_table() {
    let table = |options: &str| saftool(&format!("dcca tests/models/untimed.alt --csv {options}")).exits(0).stdout;
    assert_eq!(table(""), "order,mode_1,mode_2\n2,mainFailure,spareFailure\n2,mainFailure,switchFailure\n");
    assert_eq!(table("--count"), "order,sets\n2,2\n");
    assert!(table("--sequences").ends_with("2,switchFailure,mainFailure\n"));
    assert!(table("--trace").contains("2,switchFailure -> mainFailure,mainFailure,switchFailure\n"));
    let timed = "--delay '*=constant(0.5)' --bound 1";
    assert!(table(timed).starts_with("order,probability,mode_1,mode_2\n2,0.25,"));
    assert!(table(&format!("{timed} --importance")).contains("\n1,mainFailure,0.5,0.75,1,2,\n"));
    saftool("dcca tests/models/untimed.alt --csv --json").exits(2);
}

#[test]
fn a_glob_that_matches_nothing_is_an_error() {
    saftool("dcca tests/models/cooling.alt --failures Tank.leek").exits(1).complains("`Tank.leak`");
    saftool("dcca tests/models/cooling.alt --nominal 'X*'").exits(1).complains("matches no event");
}
