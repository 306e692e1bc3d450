//! The symbolic analysis against brute force over all subsets, on seeded random models.

mod naive;

use saftool_frontend::Budget;
use saftool_frontend::cone::{cone, influences};
use saftool_frontend::failure_modes::{FailureMode, ModeId, Selection, failure_modes};
use saftool_frontend::model::TransitionId;
use saftool_markov::delays::cdf;
use saftool_testkit::{Interpreter, Sample, Shape, random_model, seeds};

use super::{CriticalSet, Findings, Request, Step, critical_sets};
use crate::Count;
use crate::statics::tests::trees::{Kind, random_tree};
use naive::{Graph, Modes};

const DELAYS: &[&str] = &["constant(0.2)", "constant(1e-9)", "exponential(0.4)", "exponential(1e-14)", "Weibull(3, 2)"];

fn analyse(sample: &Sample, modes: &[FailureMode], request: &Request) -> Findings {
    critical_sets(&sample.model, &sample.hazard, modes, request, &Budget::default())
        .unwrap_or_else(|error| panic!("{error}\n{}", sample.text))
}

fn bits(modes: &[ModeId]) -> Modes {
    modes.iter().map(|mode| 1 << mode.0).sum()
}

/// The default failure modes, with some made nominal: one by chance, and any past the ninth.
fn some_modes(sample: &Sample, seed: u64) -> Vec<FailureMode> {
    let mut modes = failure_modes(&sample.model, &Selection::default()).unwrap();
    if seed.is_multiple_of(3) && !modes.is_empty() {
        modes.remove(seed as usize / 3 % modes.len());
    }
    modes.truncate(9);
    modes
}

/// Compares sets, counts, traces and sequences, and gives the findings unless the model has an error.
fn compare(mut sample: Sample, seed: u64) -> Option<Findings> {
    sample.hazard.transient = seed.is_multiple_of(7);
    let (modes, text) = (some_modes(&sample, seed), &sample.text);
    let max_order = [None, None, Some(0), Some(1), None, Some(2), None, Some(3)][seed as usize % 8];
    let request = Request { max_order, limit: 1000, traces: true, sequences: Some(5000), ..Request::default() };
    let Some(graph) = Graph::new(&sample, &modes) else {
        let found = critical_sets(&sample.model, &sample.hazard, &modes, &request, &Budget::default());
        assert!(found.is_err() || max_order.is_some(), "an error is missed\n{text}");
        return None;
    };
    let found = analyse(&sample, &modes, &request);
    let mut expected = graph.minimal_sets();
    expected.retain(|set| max_order.is_none_or(|order| set.count_ones() as usize <= order));
    let mut sets: Vec<Modes> = found.sets.iter().map(|set| bits(&set.modes)).collect();
    assert!(sets.is_sorted_by_key(|set| set.count_ones()), "{text}");
    sets.sort_unstable();
    assert_eq!(sets, expected, "seed {seed}\n{text}");
    let of_order = |order| Count::from(expected.iter().filter(|set| set.count_ones() == order).count());
    let orders = expected.iter().map(|set| set.count_ones() + 1).max().unwrap_or(0);
    assert_eq!(found.by_order, (0..orders).map(of_order).collect::<Vec<_>>(), "seed {seed}\n{text}");
    for set in &found.sets {
        assert_eq!(set.trace.as_ref().map(Vec::len), graph.distance(bits(&set.modes)), "seed {seed}\n{text}");
        replay(&sample, &modes, set);
    }
    let length = max_order.unwrap_or(if modes.len() > 6 { 3 } else { 4 });
    let listed =
        found.sequences.as_ref().unwrap().listed.iter().filter(|listed| max_order.is_some() || listed.len() <= length);
    let mut sequences: Vec<Vec<u32>> = listed.map(|listed| listed.iter().map(|mode| mode.0).collect()).collect();
    assert!(sequences.is_sorted_by_key(Vec::len), "{text}");
    sequences.sort_by_key(|sequence| (sequence.len(), sequence.clone()));
    assert_eq!(sequences, graph.minimal_sequences(length), "seed {seed}\n{text}");
    Some(found)
}

/// Checks that a trace is a run to the hazard, within its set, with the changes that it claims.
fn replay(Sample { model: whole, hazard, text }: &Sample, modes: &[FailureMode], set: &CriticalSet) {
    let model = cone(whole, &hazard.expr);
    let inside = influences(whole, &hazard.expr);
    let interpreter = Interpreter::new(&model);
    let mut state = interpreter.initial().unwrap();
    for Step { transition, changes } in set.trace.iter().flatten() {
        let before = state.clone();
        for &(variable, value) in changes {
            assert_ne!(std::mem::replace(&mut state[variable.index()], value), value, "{text}");
        }
        if let Some(fired) = *transition {
            let earlier = &whole.transitions()[..fired.index()];
            let kept = TransitionId::new(
                earlier.iter().filter(|it| it.action.iter().any(|set| inside[set.target.index()])).count(),
            );
            assert!(interpreter.moves(&before).unwrap().contains(&kept), "{text}");
            assert_eq!(interpreter.fire(&before, kept).unwrap(), state, "{text}");
            let mode = modes.iter().position(|mode| mode.event() == Some(whole[fired].event));
            assert!(mode.is_none_or(|mode| set.modes.contains(&ModeId::new(mode))), "{text}");
        }
    }
    assert!(interpreter.holds(&state, &hazard.expr).unwrap(), "{text}");
}

/// Compares many models, of which a fair share must have a set of two or more.
fn compare_all(count: u64, sample: impl Fn(u64) -> Sample) -> Vec<Findings> {
    let found: Vec<Findings> = seeds(0..count).filter_map(|seed| compare(sample(seed), seed)).collect();
    let telling = found.iter().filter(|found| found.by_order.len() > 2).count();
    assert!(20 * telling > found.len(), "{telling} of {}", found.len());
    found
}

#[test]
fn static_models_agree_with_brute_force() {
    let delays = &[
        "constant(0.2)",
        "exponential(0.4)",
        "exponential(2)",
        "Weibull(3, 2)",
        "uniform(1, 2)",
        "Dirac(1)",
        "Dirac(0)",
    ];
    let kind = |seed: u64| Kind {
        delays: if seed.is_multiple_of(2) { DELAYS } else { delays },
        negation: seed as f64 % 5.0 * 0.08,
        dependent: true,
    };
    let found = compare_all(240, |seed| random_tree(seed, kind(seed)));
    assert!(found.iter().filter(|found| found.method.starts_with("static")).count() * 10 > found.len() * 6);
}

#[test]
fn dynamic_models_agree_with_brute_force() {
    let shapes = [Shape::UNTIMED, Shape::MIXED, Shape::CTMC, Shape::CLOCKED, Shape { faulty: true, ..Shape::MIXED }];
    compare_all(60, |seed| random_model(seed, &shapes[seed as usize % 5]));
}

#[test]
fn synchronous_models_agree_with_brute_force() {
    compare_all(200, saftool_testkit::saml::random_model);
}

#[test]
fn figures_and_the_most_probable_sets_agree_with_sums_over_all_subsets() {
    let close = |found: f64, expected: f64| (found - expected).abs() <= 1e-9 * expected;
    for seed in seeds(0..200) {
        let sample = random_tree(seed, Kind { delays: DELAYS, negation: seed as f64 % 2.0 * 0.2, dependent: false });
        let (modes, text) = (some_modes(&sample, seed), &sample.text);
        let Some(graph) = Graph::new(&sample, &modes) else { continue };
        let max_order = seed.is_multiple_of(5).then_some(2);
        let request = Request { max_order, limit: 3, bounds: vec![2.0], importance: true, ..Request::default() };
        let found = analyse(&sample, &modes, &request);
        let mut sets = graph.minimal_sets();
        sets.retain(|set| max_order.is_none() || set.count_ones() <= 2);
        let chance = |mode: usize| cdf(sample.model[modes[mode].event().unwrap()].delay.as_ref().unwrap(), 2.0).0;
        let fails = |occurred: Modes| sets.iter().any(|set| set & !occurred == 0);
        let sum = |counts: &dyn Fn(Modes) -> bool| -> f64 {
            let factor = |set: Modes, mode| if set >> mode & 1 == 1 { chance(mode) } else { 1.0 - chance(mode) };
            let weight = |set| (0..modes.len()).map(|mode| factor(set, mode)).product::<f64>();
            (0..1 << modes.len()).filter(|&set| counts(set)).map(weight).sum()
        };
        let (figures, total) = (&found.figures[0], sum(&fails));
        assert!(close(figures.probability.0, total), "{figures:?}, not {total}\n{text}");
        let involved: Vec<ModeId> = figures.importance.iter().map(|row| row.mode).collect();
        assert_eq!(bits(&involved), sets.iter().fold(0, |all, set| all | set), "{text}");
        for row in &figures.importance {
            let bit = 1 << row.mode.0;
            let (with, without) = (sum(&|set| fails(set | bit)), sum(&|set| fails(set & !bit)));
            assert!(close(row.birnbaum, sum(&|set| fails(set | bit) && !fails(set & !bit))), "{row:?}\n{text}");
            assert!(
                close(row.fussell_vesely.unwrap(), sum(&|set| fails(set) && !fails(set & !bit)) / total),
                "{row:?}\n{text}"
            );
            assert!(close(row.achievement_worth.unwrap(), with / total), "{row:?}\n{text}");
            assert!(
                row.reduction_worth.map_or(without == 0.0, |worth| close(worth, total / without)),
                "{row:?}\n{text}"
            );
        }
        let product = |set: &Modes| (0..modes.len()).filter(|mode| set >> mode & 1 == 1).map(chance).product();
        let mut products: Vec<f64> = sets.iter().map(product).collect();
        products.sort_by(|a, b| b.total_cmp(a));
        assert_eq!(found.sets.len(), products.len().min(3), "{text}");
        for (set, expected) in found.sets.iter().zip(products) {
            assert!(
                close(set.probability.unwrap().0, expected) && close(product(&bits(&set.modes)), expected),
                "{text}"
            );
        }
    }
}
