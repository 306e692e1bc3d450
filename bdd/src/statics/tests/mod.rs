//! Static models against sums over all states, and against closed forms.

mod circuits;
pub mod trees;

use saftool_frontend::model::Delay;
use saftool_frontend::{Budget, ErrorKind, Result};
use saftool_markov::delays::{cdf, survival};
use saftool_markov::{Estimate, Objective, Question, Scheduler};
use saftool_testkit::{Automaton, Goal, Sample};

use trees::{Kind, random_tree, truth_table};

const DRAWS: &[&str] = &["constant(0.3)", "constant(1e-9)", "constant(0.999)"];
const DELAYS: &[&str] = &[
    "constant(0.2)",
    "exponential(0.4)",
    "exponential(1e-12)",
    "Weibull(3, 2)",
    "uniform(1, 4)",
    "Dirac(2)",
    "Dirac(0)",
];

fn solve(sample: &Sample, bound: f64) -> Result<Option<Estimate>> {
    let question =
        Question { bounds: vec![bound], objective: Objective::Max, scheduler: Scheduler::Timed, precision: 1e-12 };
    let solution = super::probability(&sample.model, &sample.hazard, &question, &Budget::default())?;
    Ok(solution.map(|solution| solution.estimates[0]))
}

#[track_caller]
fn assert_encloses(estimate: Estimate, expected: f64, text: &str) {
    assert!((estimate.probability.0 - expected).abs() <= 1e-13 * expected, "{estimate:?}, not {expected:e}\n{text}");
    assert!(estimate.lower.0 <= expected * (1.0 + 1e-14) && expected * (1.0 - 1e-14) <= estimate.upper.0, "{text}");
}

/// Independent parts `x0`, `x1`, ... with these delays.
fn parts(delays: &[&str], hazard: &str) -> Sample {
    let part = |(i, delay)| {
        format!(
            "Boolean x{i} (init = false); event e{i} (delay = {delay}); transition e{i}: not x{i} -> x{i} := true;\n"
        )
    };
    let parts: String = delays.iter().enumerate().map(part).collect();
    Sample::read(&format!("block B\n{parts}observer Boolean hazard = {hazard};\nend")).unwrap()
}

#[test]
fn random_trees_are_solved_exactly_where_no_event_ends_the_hazard() {
    let (mut solved, mut declined, mut faulty) = (0, 0, 0);
    for seed in 0..450 {
        let (delays, negation) = [(DELAYS, 0.0), (DRAWS, 0.3), (DELAYS, 0.2)][seed as usize % 3];
        let mut sample = random_tree(seed, Kind { delays, negation, dependent: false });
        sample.hazard.transient = seed % 5 == 0;
        let (found, text) = (solve(&sample, 2.0).unwrap(), &sample.text);
        let Some(table) = truth_table(&sample) else {
            faulty += usize::from(found.is_none());
            continue;
        };
        let delays: Vec<&Delay> = sample.model.events.iter().flat_map(|event| &event.delay).collect();
        let at_once = |event: usize| matches!(delays[event], Delay::Constant(_) | Delay::Dirac(0.0));
        let ends = |event: usize| (0..table.len()).any(|set| table[set] && !table[set | 1 << event]);
        let can_end = (0..delays.len()).any(|event| (sample.hazard.transient || !at_once(event)) && ends(event));
        let Some(found) = found else {
            assert!(can_end || negation > 0.0 || !sample.model.is_timed(), "a coherent tree is declined\n{text}");
            declined += usize::from(can_end);
            continue;
        };
        assert!(!can_end, "being in the hazard is taken for reaching it\n{text}");
        let factor =
            |set: usize, event: usize| if set >> event & 1 == 1 { cdf } else { survival }(delays[event], 2.0).0;
        let weight = |set| (0..delays.len()).map(|event| factor(set, event)).product::<f64>();
        assert_encloses(found, (0..table.len()).filter(|&set| table[set]).map(weight).sum(), text);
        solved += 1;
    }
    assert!(solved > 250 && declined > 20 && faulty > 10, "{solved} {declined} {faulty}");
}

#[test]
fn what_is_solved_agrees_with_the_markov_automaton() {
    let delays = &["exponential(0.4)", "exponential(1.1)", "Dirac(0)"];
    let mut solved = 0;
    for seed in 0..40 {
        let sample = random_tree(seed, Kind { delays, negation: 0.15, dependent: seed % 4 == 0 });
        if let (Some(found), Ok(automaton)) =
            (solve(&sample, 1.0).unwrap(), Automaton::build(&sample.model, &sample.hazard, 1))
        {
            for expected in [Goal::Min, Goal::Max].map(|goal| automaton.probability(1.0, goal)) {
                assert!(
                    (found.probability.0 - expected).abs() <= 1e-5 * expected,
                    "{found:?}, not {expected}\n{}",
                    sample.text
                );
            }
            solved += 1;
        }
    }
    assert!(solved > 15, "{solved}");
}

#[test]
fn tiny_probabilities_keep_their_digits_through_negations() {
    let all = parts(&["exponential(1e-10)"; 3], "not (not x0 or not x1 or not x2)");
    assert_encloses(solve(&all, 1.0).unwrap().unwrap(), (1e-10f64 - 5e-21).powi(3), "");
    let any = parts(&["constant(1e-30)", "constant(2e-30)"], "not (not x0 and not x1)");
    assert_encloses(solve(&any, 0.0).unwrap().unwrap(), 3e-30, "");
}

#[test]
fn a_probability_below_the_range_of_doubles_is_not_called_zero() {
    let error = solve(&parts(&["constant(1e-200)"; 2], "x0 and x1"), 1.0).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Limit);
    assert_eq!(solve(&parts(&["constant(0)", "constant(0.5)"], "x0 and x1"), 1.0).unwrap().unwrap().upper.0, 0.0);
}

#[test]
fn an_event_on_the_bound_counts_however_its_delay_is_rounded() {
    assert_encloses(solve(&parts(&["Dirac(3 * 0.1)"], "x0"), 0.3).unwrap().unwrap(), 1.0, "");
}

#[test]
fn a_draw_may_end_the_hazard_unless_it_is_transient() {
    let mut sample = parts(&["exponential(0.5)", "constant(0.25)"], "x0 and not x1");
    assert_encloses(solve(&sample, 2.0).unwrap().unwrap(), 0.75 * (1.0 - (-1f64).exp()), "");
    sample.hazard.transient = true;
    assert!(solve(&sample, 2.0).unwrap().is_none());
    assert!(solve(&parts(&["constant(0.25)", "exponential(0.5)"], "x0 and not x1"), 2.0).unwrap().is_none());
}

#[test]
fn events_that_depend_on_each_other_are_not_static() {
    for transitions in [
        "e: not a -> a := true; f: a and not b -> b := true;",
        "e: not a -> a := true; f: not b -> { a := true; b := true; }",
        "e: not a -> a := true; f: not b -> b := a;",
        "e: not a -> a := true; f: not a and not b -> { a := true; b := true; }",
        "e: not a -> { a := true; b := true; } f: a -> { a := false; b := false; }",
        "e: not a and not b -> a := true; f: not a and not b -> b := true;",
    ] {
        let text = format!(
            "block B Boolean a, b (init = false); event e, f (delay = exponential(1)); \
             observer Boolean hazard = a and b; transition {transitions} end"
        );
        assert!(solve(&Sample::read(&text).unwrap(), 1.0).unwrap().is_none(), "{transitions}");
    }
}

#[test]
fn an_order_that_explodes_loses_the_race() {
    let names = |range: std::ops::Range<usize>| range.map(|i| format!("x{i}")).collect::<Vec<_>>().join(" and ");
    let pairs: Vec<String> = (0..40).map(|i| format!("x{i} and x{}", i + 40)).collect();
    // As written, the first gate places all of one side first, and the pairs then need 2^40 nodes.
    let sample = parts(&["constant(0.01)"; 80], &format!("{} or {}", names(0..40), pairs.join(" or ")));
    assert_encloses(solve(&sample, 1.0).unwrap().unwrap(), -(40.0 * (-1e-4f64).ln_1p()).exp_m1(), "");
}
