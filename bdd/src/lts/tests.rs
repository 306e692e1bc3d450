//! Branching bisimulation against its definition.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_markov::StateId;

use super::*;

fn random_lts(seed: u64) -> Lts {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let states = rng.random_range(1..14);
    let edges = (0..rng.random_range(1..=2 * states)).map(|_| {
        let label = rng.random_bool(0.4).then(|| LabelId(rng.random_range(0..2)));
        (StateId::new(rng.random_range(0..states)), label, StateId::new(rng.random_range(0..states)))
    });
    Lts { initial: StateId(0), states, actions: vec!["a1".into(), "a2".into()], edges: edges.collect() }
}

/// The greatest branching bisimulation, by removing pairs that break the definition.
fn bisimilar(lts: &Lts) -> Vec<Vec<bool>> {
    let n = lts.states;
    let edges: Vec<_> =
        lts.edges.iter().map(|&(source, label, target)| (source.index(), label, target.index())).collect();
    let mut silent: Vec<Vec<bool>> = (0..n).map(|s| (0..n).map(|t| s == t).collect()).collect();
    for &(source, _, target) in (0..n).flat_map(|_| &edges).filter(|edge| edge.1.is_none()) {
        silent.iter_mut().for_each(|row| row[target] |= row[source]);
    }
    let mut related = vec![vec![true; n]; n];
    let matched = |related: &[Vec<bool>], s: usize, t: usize| {
        edges.iter().filter(|edge| edge.0 == s).all(|&(_, label, s2)| {
            (label.is_none() && related[s2][t])
                || edges
                    .iter()
                    .any(|&(t1, other, t2)| other == label && silent[t][t1] && related[s][t1] && related[s2][t2])
        })
    };
    while let Some((s, t)) =
        (0..n * n).map(|pair| (pair / n, pair % n)).find(|&(s, t)| related[s][t] && !matched(&related, s, t))
    {
        (related[s][t], related[t][s]) = (false, false);
    }
    related
}

fn classes(related: &[Vec<bool>], states: impl Iterator<Item = usize>) -> usize {
    states.map(|state| &related[state]).collect::<std::collections::BTreeSet<_>>().len()
}

#[test]
fn the_quotient_is_bisimilar_and_minimal() {
    for seed in 0..300 {
        let lts = random_lts(seed);
        let quotient = minimize(&lts, &Budget::default()).unwrap().quotient;
        assert_eq!(quotient.states, classes(&bisimilar(&lts), 0..lts.states), "seed {seed}");
        let shift = |state: StateId| StateId::new(state.index() + lts.states);
        let mut both = Lts { states: lts.states + quotient.states, ..lts.clone() };
        both.edges.extend(quotient.edges.iter().map(|&(source, label, target)| (shift(source), label, shift(target))));
        assert!(bisimilar(&both)[0][shift(quotient.initial).index()], "seed {seed}");
    }
}

#[test]
fn a_symbolic_system_in_another_order_has_the_same_classes() {
    let roles: Vec<Role> =
        (0..4).map(Role::Target).chain((0..2).map(Role::Action)).chain((0..4).map(Role::Source)).collect();
    for seed in 0..40 {
        let lts = random_lts(seed);
        let mut layer = vec![Tree::ZERO; 1 << roles.len()];
        for &(source, label, target) in &lts.edges {
            let number = label.map_or(0, |label| label.index() + 1);
            layer[target.index() << 6 | (number & 1) << 5 | (number >> 1) << 4 | source.index()] = Tree::ONE;
        }
        let mut forest = Forest::default();
        for level in (0..roles.len() as u32).rev() {
            layer = layer.chunks(2).map(|pair| forest.make(level, [pair[0], pair[1]])).collect();
        }
        let symbolic = SymbolicLts { roles: roles.clone(), forest, transitions: layer[0] };
        let minimized = minimize_symbolic(&symbolic, &Budget::default()).unwrap();
        let used = (0..lts.states)
            .filter(|&state| lts.edges.iter().any(|edge| edge.0.index() == state || edge.2.index() == state));
        assert_eq!(minimized.states, used.clone().count().into(), "seed {seed}");
        assert_eq!(minimized.quotient.states, classes(&bisimilar(&lts), used), "seed {seed}");
    }
}
