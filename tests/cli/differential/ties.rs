//! Delays that end together, in every spelling: the symbolic stages against the simulator, which
//! shares none of them.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool::{ErrorKind, Model, Query, simulate};
use saftool_testkit::seeds;

use super::context;

const DELAYS: [&str; 10] = [
    "Dirac(1)",
    "Dirac(2)",
    "uniform(1, 1)",
    "[0: 0, 1: 0, 1: 1]",
    "[0: 0, 2: 0, 2: 1]",
    "Dirac(0)",
    "uniform(0, 0)",
    "[0: 1]",
    "constant(0.3)",
    "[0: 0.5, 1: 0.5]",
];

/// Counters that only rise, so that time never stops. The hazard needs the first to be ahead of the second.
fn model(seed: u64) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut events, mut transitions) = (String::new(), String::new());
    for event in 0..random.random_range(3..7) {
        let (own, other) = (event % 3, random.random_range(0..3));
        let delay = DELAYS[..if random.random_bool(0.7) { 5 } else { DELAYS.len() }].choose(random).unwrap();
        let policy = ["restart", "restart", "memory"].choose(random).unwrap();
        let weight = random.random_range(1..4);
        let tests = ["true".into(), format!("x{other} != 1"), format!("x{other} <= 1")];
        let test: &String = tests.choose(random).unwrap();
        events += &format!("event e{event} (delay = {delay}, expectation = {weight}, policy = {policy});\n");
        transitions += &format!("e{event}: x{own} == {} and {test} -> x{own} := x{own} + 1;\n", event / 3);
    }
    format!(
        "block B Integer x0, x1, x2 (init = 0);\n{events}observer Boolean hazard = x0 > x1;\ntransition\n{transitions}end"
    )
}

#[test]
fn exact_answers_lie_where_simulation_puts_them() {
    let (context, mut open) = (context(1), 0);
    let mut options = simulate::Options::new([3.0]);
    options.runs = 1000;
    for seed in seeds(0..150) {
        let text = model(seed);
        let model = Model::parse(&context, "ties.alt", &text, &Default::default()).unwrap();
        let answer = match saftool::pmax(&context, &model, &Query::new([3.0])) {
            Err(error) if error.kind() == ErrorKind::Invalid => continue,
            answer => answer.unwrap(),
        };
        let (found, sampled) = (&answer.results[0], &simulate::run(&context, &model, &options).unwrap().results[0]);
        // Twice the 99% interval is missed once in millions of models.
        let margin = (sampled.upper - sampled.lower) / 2.0 + found.approximation_error.unwrap_or(0.0);
        let range = sampled.lower - margin..=sampled.upper + margin;
        assert!(range.contains(&found.probability), "seed {seed}: {} is not in {range:?}\n{text}", found.probability);
        open += usize::from(!answer.approximate && (0.05..0.95).contains(&found.probability));
    }
    assert!(open >= 15, "only {open} answers are neither 0 nor 1");
}
