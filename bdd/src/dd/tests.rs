//! The operators against truth tables.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Budget;

use super::*;

const BITS: u32 = 5;
const STATES: usize = 1 << BITS;

fn bits(state: usize) -> Vec<bool> {
    (0..BITS).map(|bit| state >> bit & 1 == 1).collect()
}

fn set_of(dd: &Diagrams, members: &[bool]) -> Bdd {
    dd.any((0..STATES).filter(|&state| members[state]).map(|state| dd.state(&bits(state)).unwrap())).unwrap()
}

/// A relation that reads and writes random bits, and its pairs of states.
fn random_relation(dd: &Diagrams, table: &mut Relations, rng: &mut impl Rng) -> (Relation, Vec<(usize, usize)>) {
    let (read, writes) = (rng.random_range(0..STATES), rng.random_range(0..STATES) & rng.random_range(0..STATES));
    let rules: Vec<(usize, usize)> =
        (0..3).map(|_| (rng.random_range(0..STATES), rng.random_range(0..STATES))).collect();
    let cube = |&(old, new): &(usize, usize)| {
        let literals = (0..BITS).flat_map(|bit| [(current(bit), read, old), (next(bit), writes, new)]);
        let literals = literals.filter(|&(level, mask, _)| mask >> bit_of(level) & 1 == 1);
        dd.cube(literals.map(|(level, _, value)| (level, value >> bit_of(level) & 1 == 1))).unwrap()
    };
    let written: Vec<Bit> = (0..BITS).filter(|bit| writes >> bit & 1 == 1).collect();
    let relation = table.add(dd, &dd.any(rules.iter().map(cube)).unwrap(), &written);
    let pairs = (0..STATES).flat_map(|state| {
        let enabled = rules.iter().filter(move |(old, _)| (state ^ old) & read == 0);
        enabled.map(move |(_, new)| (state, state & !writes | new & writes))
    });
    (relation, pairs.collect())
}

#[test]
fn images_and_saturation_agree_with_explicit_graphs() {
    Diagrams::run(BITS, &Budget::default(), |dd| {
        for seed in 0..300 {
            let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut table = Relations::default();
            let relations: Vec<_> = (0..4).map(|_| random_relation(dd, &mut table, rng)).collect();
            let mut random_set = |density| (0..STATES).map(|_| rng.random_bool(density)).collect::<Vec<_>>();
            let (start, gates) = (random_set(0.1), [0.9, 0.5, 1.0].map(&mut random_set));

            let (mut after, mut before) = (vec![false; STATES], vec![false; STATES]);
            for &(source, target) in relations.iter().flat_map(|(_, pairs)| pairs) {
                after[target] |= start[source];
                before[source] |= start[target];
            }
            for (direction, expected) in [(Direction::Forward, after), (Direction::Backward, before)] {
                let image =
                    dd.image(&table, relations.iter().map(|(relation, _)| *relation), &set_of(dd, &start), direction)?;
                assert!(image == set_of(dd, &expected), "seed {seed}, {direction:?}");
            }

            let mut reached = start.clone();
            for (position, (_, pairs)) in (0..STATES).flat_map(|_| relations.iter().enumerate()) {
                for &(source, target) in pairs {
                    reached[target] |= reached[source] && gates[position % GATES][source];
                }
            }
            let gated = relations
                .iter()
                .enumerate()
                .map(|(position, &(relation, _))| Gated { relation, gate: position % GATES });
            let closure =
                dd.saturate(&table, gated, gates.map(|gate| set_of(dd, &gate)).each_ref(), &set_of(dd, &start))?;
            let mut forest = Forest::default();
            let frozen = forest.freeze(dd, &closure);
            for (state, &expected) in reached.iter().enumerate() {
                assert_eq!(dd.contains(&closure, &bits(state)), expected, "seed {seed}");
                assert_eq!(forest.evaluate(frozen, |level| state >> bit_of(level) & 1 == 1), u32::from(expected));
            }
            assert_eq!(dd.count(&closure), reached.iter().filter(|&&member| member).count().into());
            assert_eq!(
                dd.pick(&closure).map(|state| dd.contains(&closure, &state)),
                reached.contains(&true).then_some(true)
            );
        }
        Ok(())
    })
    .unwrap();
}
