//! The symbolic partition against a naive one on the listed states, and on families that lump.

use std::collections::{BTreeMap, BTreeSet};

use saftool_frontend::Budget;
use saftool_frontend::model::{EventId, Rate};
use saftool_markov::{Imc, StateId};
use saftool_testkit::{Sample, Shape, random_model};

use crate::{Quotient, Reduction, Refinement, quotient};

fn reduce(sample: &Sample, reduction: Reduction) -> Quotient {
    quotient(&sample.model, &sample.hazard, &reduction, &Budget::default()).unwrap()
}

fn minimal(sample: &Sample) -> Quotient {
    reduce(sample, Reduction { refinement: Refinement::Complete, ..Reduction::default() })
}

/// The weight into each block but `own`, as text with ten digits.
fn sums(edges: impl Iterator<Item = (usize, f64)>, own: usize, normalise: bool) -> Vec<(usize, String)> {
    let mut sums: BTreeMap<usize, f64> = BTreeMap::new();
    edges.filter(|edge| edge.0 != own).for_each(|(block, weight)| *sums.entry(block).or_default() += weight);
    let total = if normalise { sums.values().sum() } else { 1.0 };
    sums.into_iter().map(|(block, sum)| (block, format!("{:.9e}", sum / total))).collect()
}

/// What a state does itself, and the states that it reaches by an inert step.
fn direct(imc: &Imc, timed: bool, blocks: &[usize], state: StateId) -> (BTreeSet<String>, Vec<StateId>) {
    let (own, block) = (blocks[state.index()], |target: StateId| blocks[target.index()]);
    let (mut inert, leaving): (Vec<_>, Vec<_>) =
        imc.choices.row(state).map(|edge| edge.0).partition(|&to| block(to) == own);
    let mut seen: BTreeSet<String> = leaving.into_iter().map(|to| format!("internal {}", block(to))).collect();
    seen.extend(imc.steps.row(state).map(|(to, label)| format!("{label:?} {}", block(to))));
    match &sums(imc.weights.row(state).map(|(to, weight)| (block(to), weight)), own, true)[..] {
        [] => inert.extend(imc.weights.row(state).map(|edge| edge.0)),
        [(only, _)] => seen.extend([format!("internal {only}")]),
        draw => seen.extend([format!("draw {draw:?}")]),
    }
    if timed && imc.is_stable(state) {
        seen.insert(format!("wait {:?}", sums(imc.rates.row(state).map(|(to, rate)| (block(to), rate.0)), own, false)));
    }
    (seen, inert)
}

fn naive_blocks(imc: &Imc, timed: bool) -> usize {
    let enabled =
        |state| imc.steps.row(state).chain(imc.waiting.row(state)).map(|edge| edge.1).collect::<BTreeSet<_>>();
    let mut keys: Vec<String> =
        imc.state_ids().map(|state| format!("{} {:?}", imc.hazard[state.index()], enabled(state))).collect();
    let mut count = 0;
    loop {
        let distinct: Vec<&String> = keys.iter().collect::<BTreeSet<_>>().into_iter().collect();
        if std::mem::replace(&mut count, distinct.len()) == distinct.len() {
            return count;
        }
        let blocks: Vec<usize> = keys.iter().map(|key| distinct.binary_search(&key).unwrap()).collect();
        let directs: Vec<_> = imc.state_ids().map(|state| direct(imc, timed, &blocks, state)).collect();
        let signature = |state: StateId| {
            let (mut reached, mut stack) = (BTreeSet::from([state]), vec![state]);
            while let Some(from) = stack.pop() {
                stack.extend(directs[from.index()].1.iter().filter(|&&to| reached.insert(to)));
            }
            let seen: BTreeSet<&String> = reached.iter().flat_map(|state| &directs[state.index()].0).collect();
            format!("{} {seen:?}", blocks[state.index()])
        };
        keys = imc.state_ids().map(signature).collect();
    }
}

#[test]
fn the_partition_is_the_coarsest() {
    let mut lumped = 0;
    for (shape, seed) in
        [Shape::UNTIMED, Shape::CTMC, Shape::MIXED].iter().flat_map(|shape| (0..40).map(move |seed| (shape, seed)))
    {
        let sample = random_model(seed, shape);
        let events = (0..sample.model.events.len()).map(EventId::new);
        let keep_labels: Vec<EventId> = events.filter(|event| !shape.timed && event.0 % 3 == seed as u32 % 4).collect();
        let [listed, symbolic] = [Refinement::Never, Refinement::Complete].map(|refinement| {
            reduce(&sample, Reduction { refinement, keep_labels: keep_labels.clone(), ..Reduction::default() }).imc
        });
        assert_eq!(symbolic.states(), naive_blocks(&listed, sample.model.is_timed()), "seed {seed}\n{}", sample.text);
        lumped += usize::from(symbolic.states() < listed.states());
    }
    assert!(lumped > 30, "only {lumped} models lump");
}

/// Repairable units, of which `needed` must be down.
fn units(rates: &[&str], needed: usize) -> Sample {
    let units: String =
        rates.iter().enumerate().map(|(unit, rate)| format!("Unit U{unit} (lambda = {rate});\n")).collect();
    let down: Vec<String> = (0..rates.len()).map(|unit| format!("U{unit}.down")).collect();
    Sample::read(&format!(
        "class Unit Boolean down (init = false); parameter Real lambda = 1;
           event failure (delay = exponential(lambda)); event repair (delay = exponential(0.1));
           transition failure: not down -> down := true; repair: down -> down := false; end
         block Plant {units} observer Boolean hazard = #({}) >= {needed}; end",
        down.join(", ")
    ))
    .unwrap()
}

#[test]
fn like_units_become_a_birth_and_death_chain() {
    let imc = minimal(&units(&["0.001"; 60], 10)).imc;
    assert_eq!(imc.states(), 11);
    for down in 0..10 {
        let onwards = imc.rates.row(StateId(down)).find(|edge| edge.0 == StateId(down + 1)).unwrap().1;
        assert!((onwards.0 / (f64::from(60 - down) * 0.001) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn rates_are_equal_only_up_to_rounding() {
    assert_eq!(minimal(&units(&["0.1 + 0.2", "0.3"], 2)).imc.states(), 3);
    assert_eq!(minimal(&units(&["1e-14", "3e-14"], 2)).imc.states(), 4);
    assert_eq!(minimal(&units(&["1", "1.000000000001"], 2)).imc.states(), 4);
}

#[test]
fn open_rates_keep_apart_what_may_come_to_differ() {
    let sample = units(&["0", "0", "0"], 2);
    let failure = |unit: usize| {
        EventId::new(sample.model.events.iter().position(|event| event.name == format!("U{unit}.failure")).unwrap())
    };
    let open_rates = vec![vec![failure(0), failure(1)], vec![failure(2)]];
    let imc = reduce(&sample, Reduction { open_rates, ..Reduction::default() }).with_rates(&[Rate(2.0), Rate(5.0)]);
    assert_eq!(imc.states(), 4);
    assert_eq!(imc.rates.row(imc.initial).map(|edge| edge.1.0 as u32).collect::<BTreeSet<_>>(), [4, 5].into());
}

#[test]
fn a_listing_of_many_tasks_has_every_edge() {
    let imc =
        reduce(&units(&["0.001"; 14], 14), Reduction { refinement: Refinement::Never, ..Reduction::default() }).imc;
    assert_eq!(imc.states(), 1 << 14);
    // Ranks follow the bits, so each edge flips one bit of the state's number.
    for state in imc.state_ids().filter(|state| !imc.hazard[state.index()]) {
        assert_eq!(
            imc.rates.row(state).map(|edge| edge.0.0 ^ state.0).collect::<BTreeSet<_>>(),
            (0..14).map(|bit| 1 << bit).collect()
        );
    }
}
