//! Clocks, ties and errors, against closed forms.

use saftool_frontend::{Budget, ErrorKind};
use saftool_testkit::{Automaton, Goal, Shape, random_model, saml};

use super::{assert_likely, experiment, read, sample};
use crate::simulate::{Experiment, simulate};

const RUNS: u64 = 4000;

#[track_caller]
fn assert_probabilities(body: &str, expected: &[(f64, f64)]) {
    let bounds: Vec<f64> = expected.iter().map(|pair| pair.0).collect();
    let hits = sample(body, &bounds, RUNS).unwrap().tally.hits;
    for (hits, &(bound, probability)) in hits.into_iter().zip(expected) {
        assert_likely(hits, RUNS, probability, &format!("at {bound}: {body}"));
    }
}

fn one_event(delay: &str) -> String {
    format!(
        "Boolean x (init = false); event e (delay = {delay}); observer Boolean hazard = x; transition e: not x -> x := true;"
    )
}

#[test]
fn every_delay_has_its_distribution() {
    assert_probabilities(&one_event("exponential(0.5)"), &[(1.0, 1.0 - (-0.5_f64).exp()), (0.0, 0.0)]);
    assert_probabilities(&one_event("exponential(0)"), &[(1e300, 0.0)]);
    assert_probabilities(&one_event("Weibull(4, 2)"), &[(2.0, 1.0 - (-0.25_f64).exp())]);
    assert_probabilities(&one_event("uniform(2, 6)"), &[(2.0, 0.0), (3.0, 0.25), (6.0, 1.0)]);
    assert_probabilities(&one_event("constant(0.3)"), &[(0.0, 0.3), (9.0, 0.3)]);
    assert_probabilities(&one_event("Dirac(0.7)"), &[(0.699_999, 0.0), (0.7, 1.0)]);
    let curve = one_event("[0:0.1, 2:0.3, 2:0.6, 4:0.6, 5:0.8]");
    assert_probabilities(&curve, &[(0.0, 0.1), (1.0, 0.2), (2.0, 0.6), (4.5, 0.7), (50.0, 0.8)]);
}

#[test]
fn decimal_dates_meet_and_tie_by_expectation_even_from_a_random_start() {
    let race = "Integer a (init = 0); Boolean won, lost (init = false);
        event start (delay = exponential(100)); event first (delay = Dirac(0.1));
        event second (delay = Dirac(0.2), expectation = 1); event direct (delay = Dirac(3 * 0.1), expectation = 3);
        observer Boolean hazard = won;
        transition start: a == 0 -> a := 1; first: a == 1 -> a := 2;
        second: a == 2 and not lost and not won -> won := true; direct: a > 0 and not won and not lost -> lost := true;";
    assert_probabilities(race, &[(3600.0, 0.25)]);
}

#[test]
fn an_instant_clears_a_restart_clock_but_not_a_memory_clock() {
    let timer = |policy: &str| {
        format!(
            "Boolean kicked, x (init = false); event kick (delay = exponential(0.1)); event release (delay = 0);
            event expire (delay = Dirac(10), policy = {policy}); observer Boolean hazard = x;
            transition kick: not kicked -> kicked := true; release: kicked -> kicked := false;
            expire: not kicked and not x -> x := true;"
        )
    };
    assert_probabilities(&timer("restart"), &[(10.0, (-1.0_f64).exp())]);
    assert_probabilities(&timer("memory"), &[(9.99, 0.0), (10.0, 1.0)]);
}

#[test]
fn a_constant_delay_is_drawn_anew_only_under_restart() {
    let demands = |policy: &str| {
        format!(
            "Boolean on, x (init = false); event toggle (delay = Dirac(1));
            event e (delay = constant(0.5), policy = {policy}); observer Boolean hazard = x;
            transition toggle: true -> on := not on; e: on and not x -> x := true;"
        )
    };
    assert_probabilities(&demands("restart"), &[(2.5, 0.5), (5.0, 0.875)]);
    assert_probabilities(&demands("memory"), &[(5.0, 0.5)]);
}

#[test]
fn a_crowded_tie_follows_the_expectations() {
    let declared = (1..=12).map(|n| format!("event e{n} (delay = Dirac(1), expectation = {n});"));
    let fired = (1..=12).map(|n| format!("e{n}: x == 0 -> x := {n};"));
    let body = format!(
        "Integer x (init = 0); {} observer Boolean hazard = x > 9; transition {}",
        declared.collect::<String>(),
        fired.collect::<String>()
    );
    assert_probabilities(&body, &[(1.0, 33.0 / 78.0)]);
}

#[test]
fn a_hazard_that_lasts_no_time_counts_only_if_transient() {
    let (model, mut hazard) = read(
        "block B Boolean x (init = false); event up (delay = Dirac(1)); event down (delay = 0);
        observer Boolean hazard = x; transition up: not x -> x := true; down: x -> x := false; end",
    );
    for (transient, hits, occurrences) in [(false, 0, 0.0), (true, 10, 30.0)] {
        hazard.transient = transient;
        let tally = simulate(&model, &hazard, &experiment(&[3.0], 10), &Budget::default()).unwrap().tally;
        let measures = &tally.measures.unwrap()[0];
        assert_eq!((tally.hits[0], measures.occurrences.sums()[0]), (hits, occurrences));
        assert_eq!((measures.in_hazard, measures.time_in_hazard.sums()[0]), (0, 0.0));
    }
}

#[test]
fn a_cycle_is_refused_only_if_it_cannot_end() {
    let cycle = |weight: f64| {
        format!(
            "Integer x (init = 0); event flip, flop (delay = 0); event leave (delay = Dirac(0), expectation = {weight:e});
            event later (delay = Dirac(1)); observer Boolean hazard = x == 3;
            transition flip: x == 0 -> x := 1; flop: x == 1 -> x := 0; leave: x == 1 -> x := 2; later: x == 2 -> x := 3;"
        )
    };
    assert_eq!(sample(&cycle(2e-4), &[1.0], 6).unwrap().tally.hits, [6]);
    let error = sample(&cycle(0.0), &[1.0], 6).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Invalid);
    assert!(error.diagnostics[0].message.ends_with("never ends: `flip`, `flop`"), "{error}");
}

#[test]
fn endless_counting_at_one_instant_hits_a_limit() {
    let body = "Integer x (init = 0); event count (delay = 0); event other (delay = Dirac(1));
        observer Boolean hazard = x < 0; transition count: true -> x := x + 1; other: true -> x := 0;";
    let error = sample(body, &[1.0], 1).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Limit);
    assert!(error.diagnostics[0].message.ends_with("`count`"), "{error}");
}

#[test]
fn a_tie_in_which_nothing_can_win_is_refused() {
    let error = sample(&one_event("Dirac(1), expectation = 0"), &[1.0], 1).unwrap_err();
    assert!(error.diagnostics[0].message.contains("expectation 0"), "{error}");
}

#[test]
fn an_error_is_a_refusal_before_the_hazard_and_a_warning_after_it() {
    let body = |threshold: i64| {
        format!(
            "Integer x (init = 3); Integer y (reset = 0); event tick (delay = Dirac(1));
            observer Boolean hazard = y >= {threshold}; transition tick: true -> x := x - 1; assertion y := div(6, x);"
        )
    };
    let refusal = &sample(&body(7), &[9.0], 50).unwrap_err().diagnostics[0];
    assert_eq!(refusal.message, "division by zero in the assignment to `y`");
    assert_eq!(refusal.notes, ["in run 1, at time 3, after: tick, tick, tick"]);
    let answer = sample(&body(6), &[9.0], 50).unwrap();
    assert_eq!((answer.tally.hits, answer.tally.measures, answer.warnings.len()), (vec![50], None, 1));
}

#[test]
fn modules_step_together_on_the_old_state() {
    let (model, hazard) = read(
        "formula hazard := b = 1;
        module A a : [0..1] init 0; a = 0 -> 0.1 : (a' = 1) + 0.9 : (a' = 0); a = 1 -> 1 : (a' = 0); endmodule
        module B b : [0..1] init 0; a = 1 -> 0.5 : (b' = 1) + 0.5 : (b' = b); a = 0 -> 1 : (b' = b); endmodule",
    );
    let tally = simulate(&model, &hazard, &experiment(&[1.0, 2.0, 4.0], 20_000), &Budget::default()).unwrap().tally;
    // `a` is 1 at step 1, 2 or 3, or at 1 and again at 3.
    let by_four = 0.5 * (0.1 + 0.09 + 0.081 + 0.1 * 0.5 * 0.1);
    for (hits, probability) in tally.hits.into_iter().zip([0.0, 0.05, by_four]) {
        assert_likely(hits, 20_000, probability, "");
    }
}

#[test]
fn random_models_agree_with_the_naive_solver() {
    for seed in 0..30 {
        let mut sample = random_model(seed, &Shape { max_states: 60, ..Shape::MIXED });
        sample.model.weigh_ties();
        sample.hazard.transient = seed % 3 == 0;
        let expected = Automaton::build(&sample.model, &sample.hazard, 1).unwrap().probability(1.0, Goal::Max);
        let experiment = Experiment { stop_at_hazard: true, ..experiment(&[1.0], 3000) };
        let tally = simulate(&sample.model, &sample.hazard, &experiment, &Budget::default()).unwrap().tally;
        assert_likely(tally.hits[0], 3000, expected, &sample.text);
    }
}

#[test]
fn random_synchronous_models_lie_between_the_naive_best_and_worst_case() {
    let mut without_choices = 0;
    for seed in 0..60 {
        let sample = saml::random_model(seed);
        let process = saml::Process::build(&sample.model, Some(&sample.hazard)).unwrap();
        let [best, worst] = [Goal::Min, Goal::Max].map(|goal| process.probability(4, goal));
        let experiment = Experiment { stop_at_hazard: true, ..experiment(&[4.0], 1000) };
        let hits = simulate(&sample.model, &sample.hazard, &experiment, &Budget::default()).unwrap().tally.hits[0];
        assert_likely(hits, 1000, (hits as f64 / 1000.0).max(best).min(worst), &sample.text);
        without_choices += usize::from(worst - best < 1e-12 && (0.01..0.99).contains(&best));
    }
    assert!(without_choices >= 5, "{without_choices}");
}

#[test]
fn threads_splits_and_stopping_early_change_nothing() {
    let sample = random_model(3, &Shape::CLOCKED);
    let whole = Experiment { observed: vec![sample.hazard.expr.clone()], ..experiment(&[2.0, 0.7], 900) };
    let tally = |threads, experiment: &Experiment| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulate(&sample.model, &sample.hazard, experiment, &Budget::default()).unwrap().tally)
    };
    let expected = tally(1, &whole);
    assert!((1..900).contains(&expected.hits[0]));
    assert_eq!(tally(5, &whole), expected);
    let [late, early] = [301..900, 0..301].map(|runs| tally(2, &Experiment { runs, ..whole.clone() }));
    assert_eq!(late.join(early), expected);
    assert_eq!(tally(2, &Experiment { stop_at_hazard: true, ..whole.clone() }).hits, expected.hits);
    assert_ne!(tally(1, &Experiment { seed: 8, ..whole }), expected);
}
