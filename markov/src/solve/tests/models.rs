//! Chains for the tests: written out, or drawn from a seed.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::model::{Probability, Rate};

use crate::{Imc, Mdp, Rows, StateId};

#[derive(Clone, Copy)]
pub enum Edge {
    Timed(usize, f64),
    Choice(usize),
    Weight(usize, f64),
}

/// State 0 is initial, and the state after the last row is the hazard.
pub fn chain<R: AsRef<[Edge]>>(rows: &[R]) -> Imc {
    let mut imc = Imc::new(StateId(0), (0..=rows.len()).map(|state| state == rows.len()).collect());
    for (source, row) in imc.state_ids().zip(rows) {
        for &edge in row.as_ref() {
            match edge {
                Edge::Timed(target, rate) => imc.rates.push(source, StateId::new(target), Rate(rate)),
                Edge::Choice(target) => imc.choices.push(source, StateId::new(target), ()),
                Edge::Weight(target, weight) => imc.weights.push(source, StateId::new(target), weight),
            }
        }
    }
    imc
}

/// Independent repairable units with these failure and repair rates; all down is the hazard.
pub fn units(rates: &[(f64, f64)]) -> Imc {
    let edge = |state: usize, (unit, &(failure, repair)): (usize, &(f64, f64))| {
        let rate = if state >> unit & 1 == 0 { failure } else { repair };
        (rate > 0.0).then_some(Edge::Timed(state ^ (1 << unit), rate))
    };
    let row = |state| rates.iter().enumerate().filter_map(|unit| edge(state, unit)).collect::<Vec<_>>();
    chain(&(0..(1 << rates.len()) - 1).map(row).collect::<Vec<_>>())
}

/// A small chain with rates from `10^-decades` to 3, nested instantaneous states and cycles of them.
/// Choices only lead to later states and each random choice may, so no cycle goes on for ever.
pub fn random_chain(seed: u64, decades: f64, has_choices: bool) -> Imc {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let states = random.random_range(3..12);
    let mut row = |state: usize| {
        let kind = if state + 2 >= states { 9 } else { random.random_range(0..10) };
        let mut edges = Vec::new();
        for position in 0..random.random_range(2..4) {
            let (any, later) = (random.random_range(0..=states), random.random_range(state + 1..=states));
            let rate = 3.0 * 10f64.powf(-decades * random.random::<f64>().powi(2));
            if kind < 4 && has_choices {
                edges.push(Edge::Choice(later.min(states - 1)));
            }
            if kind == 3 || kind == 4 {
                edges.push(Edge::Weight(if position == 0 { later } else { any }, random.random_range(0.5..2.0)));
            }
            if edges.is_empty() && state % 7 == 6 {
                break;
            }
            if kind > 4 || (kind < 3 && !has_choices) {
                edges.push(Edge::Timed(any, if any == states { rate * 10f64.powf(-decades / 2.0) } else { rate }));
            }
        }
        edges
    };
    chain(&(0..states).map(&mut row).collect::<Vec<_>>())
}

/// Each state lists its actions, and each action its outcomes. The state after the last is the hazard.
pub fn process(states: &[Vec<Vec<(usize, f64)>>]) -> Mdp {
    let (mut actions, mut distributions) = (vec![0], Rows::default());
    for state in states {
        let first = actions[actions.len() - 1];
        for (action, outcomes) in (first..).zip(state) {
            for &(target, probability) in outcomes {
                distributions.push(StateId::new(action), StateId::new(target), Probability(probability));
            }
        }
        actions.push(first + state.len());
    }
    actions.push(actions[states.len()]);
    let hazard = (0..=states.len()).map(|state| state == states.len()).collect();
    Mdp { initial: StateId(0), hazard, actions, distributions }
}

/// A small MDP in which all outcomes of an action but the first have probabilities below `rare`.
pub fn random_process(seed: u64, rare: f64, most_actions: usize) -> Mdp {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let states = random.random_range(2..8);
    let counts: Vec<usize> = (0..states).map(|_| random.random_range(1..=most_actions)).collect();
    let mut action = || {
        let others = random.random_range(0..3);
        let mut outcomes: Vec<_> =
            (0..others).map(|_| (random.random_range(0..=states), rare * random.random::<f64>())).collect();
        outcomes.push((random.random_range(0..states), 1.0 - outcomes.iter().map(|&(_, p)| p).sum::<f64>()));
        outcomes
    };
    process(&counts.iter().map(|&count| (0..count).map(|_| action()).collect()).collect::<Vec<_>>())
}
