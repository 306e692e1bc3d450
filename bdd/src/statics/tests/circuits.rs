//! Simplification, orders, pauses and truncation against truth tables.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Budget;

use crate::statics::circuit::{Circuit, Gate, LeafId, Signal};
use crate::statics::kernel::{ANY_ORDER, Diagram, Edge};
use crate::statics::modules::modules;
use crate::statics::order::{Heuristic, order};
use crate::statics::part::Part;
use crate::statics::race::Attempt;
use crate::statics::simplify::simplify;

const LEAVES: usize = 8;

fn random_circuit(seed: u64) -> (Circuit, Signal) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut circuit = Circuit::default();
    let mut signals: Vec<Signal> = (0..LEAVES).map(|leaf| circuit.leaf(LeafId::new(leaf))).collect();
    let mut unread: Vec<Signal> = Vec::new();
    for _ in 0..random.random_range(2..14) {
        let input = |_| {
            let fresh = random.random_bool(0.4).then(|| unread.pop()).flatten();
            fresh.unwrap_or_else(|| *signals.choose(&mut random).unwrap()).negated_if(random.random_bool(0.1))
        };
        let inputs: Vec<Signal> = (0..2 + seed % 3).map(input).collect();
        let gate = circuit.at_least(random.random_range(1..=inputs.len()), inputs);
        unread.push(gate);
        signals.extend(random.random_bool(0.3).then_some(gate));
    }
    let top = circuit.at_least([1, unread.len()][seed as usize % 2], unread);
    (circuit, top)
}

fn holds(circuit: &Circuit, signal: Signal, set: u32) -> bool {
    let gate = circuit.gate(signal.gate());
    let holding = gate.inputs().iter().filter(|&&input| holds(circuit, input, set)).count();
    let value = match gate {
        Gate::False => false,
        Gate::Leaf(leaf) => set >> leaf.0 & 1 == 1,
        Gate::And(inputs) => holding == inputs.len(),
        Gate::AtLeast(least, _) => holding >= *least,
    };
    value != signal.is_negated()
}

fn evaluate(function: &Diagram, value: impl Fn(usize) -> bool) -> bool {
    let mut edge = function.root;
    while !edge.is_terminal() {
        let node = function.node(edge);
        edge = if value(node.level as usize) { node.high } else { node.low };
    }
    edge == Edge::ONE
}

#[test]
fn simplification_keeps_the_function() {
    for seed in 0..400 {
        let (circuit, top) = random_circuit(seed);
        let (simple, simple_top) = simplify(&circuit, top, &Budget::default()).unwrap();
        assert!(
            (0..1 << LEAVES).all(|set| holds(&circuit, top, set) == holds(&simple, simple_top, set)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_common_event_is_extracted_and_leaves_a_module() {
    let mut circuit = Circuit::default();
    let [a, b, c] = [0, 1, 2].map(|leaf| circuit.leaf(LeafId(leaf)));
    let sides = [circuit.or([a, b]), circuit.or([a, c])];
    let top = circuit.and(sides);
    let count = |circuit: &Circuit, top| modules(circuit, top).iter().filter(|&&is_module| is_module).count();
    let (simple, simple_top) = simplify(&circuit, top, &Budget::default()).unwrap();
    assert_eq!((count(&circuit, top), count(&simple, simple_top)), (4, 5));
}

#[test]
fn every_order_gives_the_function_up_to_its_truncation_despite_pauses() {
    for seed in 0..200 {
        let (circuit, top) = random_circuit(seed);
        if circuit.gate(top.gate()).inputs().is_empty() {
            continue;
        }
        let nominal = circuit.nominal_values();
        let part = Part::cut(&circuit, top.gate(), &modules(&circuit, top), &nominal);
        let free: Vec<bool> = (0..part.inputs.len()).map(|input| (seed + input as u64).is_multiple_of(5)).collect();
        let max_order = [0, 1, 2, 3, ANY_ORDER][seed as usize % 5];
        let inputs = order(&part, Heuristic::ALL[seed as usize % 4]);
        let mut attempt = Attempt::new(&part, inputs, &free, max_order, &Budget::default());
        let mut steps = 1;
        while !attempt.is_finished() {
            steps += 1 + steps / 4;
            attempt.advance(steps).unwrap();
        }
        let (function, inputs) = attempt.result();
        for set in 0..1 << LEAVES {
            let value = |input: usize| {
                holds(&circuit, Signal::of(part.inputs[input]), set) != nominal[part.inputs[input].index()]
            };
            if (0..free.len()).filter(|&input| !free[input] && value(input)).count() as u32 <= max_order {
                let expected = holds(&circuit, Signal::of(top.gate()), set);
                assert_eq!(evaluate(&function, |level| value(inputs[level])), expected, "seed {seed}");
            }
        }
    }
}
