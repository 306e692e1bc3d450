//! Rewrites a circuit into an equivalent one with fewer gates and more independent modules.
//!
//! The rules are contraction, extraction and factorisation (Platz and Olsen's FAUNET, 1976), and
//! absorption. They are applied in turn for as long as the circuit shrinks.

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::{Budget, Result};

use super::circuit::{Circuit, Gate, GateId, LeafId, Signal};
use super::modules::modules;

/// Each round is linear; few circuits gain from more.
const MOST_ROUNDS: usize = 12;

/// A circuit and the signal in it that matters.
pub type Rooted = (Circuit, Signal);

/// An equivalent of `top`, in a circuit of its own.
pub fn simplify(circuit: &Circuit, top: Signal, budget: &Budget) -> Result<Rooted> {
    let mut current = contract(circuit, top);
    for _ in 0..MOST_ROUNDS {
        budget.check()?;
        let extracted = extract(&current.0, current.1);
        let next = contract(&extracted.0, extracted.1);
        if wires(&next) >= wires(&current) {
            break;
        }
        current = next;
    }
    Ok(factorise(&current.0, current.1))
}

fn wires((circuit, top): &Rooted) -> u32 {
    circuit.fan_out(*top).iter().sum()
}

/// The copy of a circuit that a rule is writing.
struct Draft {
    circuit: Circuit,
    images: Vec<Signal>,
}

impl Draft {
    fn image(&self, signal: Signal) -> Signal {
        self.images[signal.gate().index()].negated_if(signal.is_negated())
    }

    fn and(&mut self, originals: impl IntoIterator<Item = Signal>) -> Signal {
        let images: Vec<Signal> = originals.into_iter().map(|signal| self.image(signal)).collect();
        self.circuit.and(images)
    }
}

/// Copies the gates under `top`, each conjunction by `rule`.
fn rewrite(circuit: &Circuit, top: Signal, rule: impl FnMut(&mut Draft, GateId, &[Signal]) -> Signal) -> Rooted {
    rewrite_leaves(circuit, top, |_| false, rule)
}

fn rewrite_leaves(
    circuit: &Circuit,
    top: Signal,
    certain: impl Fn(LeafId) -> bool,
    mut rule: impl FnMut(&mut Draft, GateId, &[Signal]) -> Signal,
) -> Rooted {
    let mut copy = Draft { circuit: Circuit::default(), images: Vec::new() };
    for (index, (gate, readers)) in circuit.gates().iter().zip(circuit.fan_out(top)).enumerate() {
        let image = match gate {
            _ if readers == 0 => Signal::FALSE,
            Gate::False => Signal::FALSE,
            Gate::Leaf(leaf) if certain(*leaf) => Signal::TRUE,
            Gate::Leaf(leaf) => copy.circuit.leaf(*leaf),
            Gate::And(inputs) => rule(&mut copy, GateId::new(index), inputs),
            Gate::AtLeast(least, inputs) => {
                let images: Vec<Signal> = inputs.iter().map(|&input| copy.image(input)).collect();
                copy.circuit.at_least(*least, images)
            }
        };
        copy.images.push(image);
    }
    let top = copy.image(top);
    (copy.circuit, top)
}

/// The circuit once the leaves that are `certain` have occurred.
pub fn assume(circuit: &Circuit, top: Signal, certain: impl Fn(LeafId) -> bool) -> Rooted {
    rewrite_leaves(circuit, top, certain, |copy, _, inputs| copy.and(inputs.iter().copied()))
}

/// Merges each conjunction into its only reader, if that is a conjunction too.
fn contract(circuit: &Circuit, top: Signal) -> Rooted {
    let readers = circuit.fan_out(top);
    let mut merged = vec![false; readers.len()];
    for (gate, _) in circuit.gates().iter().zip(&readers).filter(|(gate, readers)| is_and(gate) && **readers > 0) {
        for input in gate.inputs().iter().filter(|input| !input.is_negated()).map(|input| input.gate()) {
            merged[input.index()] = readers[input.index()] == 1 && is_and(circuit.gate(input));
        }
    }
    rewrite(circuit, top, |copy, gate, _| {
        let (mut pending, mut inputs) = (Vec::new(), Vec::new());
        if !merged[gate.index()] {
            pending.extend(circuit.gate(gate).inputs().iter().rev());
        }
        while let Some(&input) = pending.pop() {
            if merged[Signal::gate(input).index()] {
                pending.extend(circuit.gate(input.gate()).inputs().iter().rev());
            } else {
                inputs.push(input);
            }
        }
        copy.and(inputs)
    })
}

/// In `a and (a or b)` drops the disjunction, and turns `(a or b) and (a or c)` into `a or (b and c)`.
fn extract(circuit: &Circuit, top: Signal) -> Rooted {
    let readers = circuit.fan_out(top);
    let clause = |input: Signal| Some(circuit.gate(input.gate())).filter(|gate| input.is_negated() && is_and(gate));
    rewrite(circuit, top, |copy, _, inputs| {
        let present: FxHashSet<Signal> = inputs.iter().copied().collect();
        let absorbed = |input| clause(input).is_some_and(|gate| gate.inputs().iter().any(|&x| present.contains(&!x)));
        let inputs: Vec<Signal> = inputs.iter().copied().filter(|&input| !absorbed(input)).collect();
        let private = |input: Signal| clause(input).filter(|_| readers[input.gate().index()] == 1).map(Gate::inputs);
        let mut holders: FxHashMap<Signal, Vec<Signal>> = FxHashMap::default();
        for &input in &inputs {
            private(input).into_iter().flatten().for_each(|&term| holders.entry(term).or_default().push(input));
        }
        // A term is extracted only if that leaves it a single reader.
        let mut holders: Vec<_> = holders.into_iter().collect();
        holders.retain(|(term, holders)| holders.len() > 1 && holders.len() == readers[term.gate().index()] as usize);
        holders.sort_unstable_by(|a, b| (b.1.len(), &a.1, a.0).cmp(&(a.1.len(), &b.1, b.0)));
        let mut replaced: FxHashMap<Signal, Signal> = FxHashMap::default();
        for same in holders.chunk_by(|a, b| a.1 == b.1) {
            let clauses = &same[0].1;
            if clauses.iter().any(|clause| replaced.contains_key(clause)) {
                continue;
            }
            let is_common = |term: &Signal| same.binary_search_by_key(term, |held| held.0).is_ok();
            let rest =
                |&clause: &Signal| copy.and(private(clause).into_iter().flatten().copied().filter(|x| !is_common(x)));
            let rests: Vec<Signal> = clauses.iter().map(rest).collect();
            let (common, some_rest) = (copy.and(same.iter().map(|held| held.0)), copy.circuit.or(rests));
            let whole = !copy.circuit.and([common, some_rest]);
            replaced.extend(clauses.iter().map(|&clause| (clause, whole)));
        }
        let images: Vec<_> =
            inputs.iter().map(|x| replaced.get(x).copied().unwrap_or_else(|| copy.image(*x))).collect();
        copy.circuit.and(images)
    })
}

/// Joins into one module the modules that always stand together in the same conjunctions.
fn factorise(circuit: &Circuit, top: Signal) -> Rooted {
    let (readers, is_module) = (circuit.fan_out(top), modules(circuit, top));
    let mut parents: FxHashMap<Signal, Vec<usize>> = FxHashMap::default();
    for (index, gate) in circuit.gates().iter().enumerate().filter(|&(index, gate)| readers[index] > 0 && is_and(gate))
    {
        let inputs = gate.inputs().iter().filter(|input| is_module[input.gate().index()]);
        inputs.for_each(|&input| parents.entry(input).or_default().push(index));
    }
    parents.retain(|signal, parents| parents.len() == readers[signal.gate().index()] as usize);
    rewrite(circuit, top, |copy, _, inputs| {
        let mut places: FxHashMap<&[usize], usize> = FxHashMap::default();
        let mut groups: Vec<Vec<Signal>> = Vec::new();
        for &input in inputs {
            let place = parents.get(&input).map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(input);
        }
        let joined: Vec<Signal> = groups.into_iter().map(|group| copy.and(group)).collect();
        copy.circuit.and(joined)
    })
}

fn is_and(gate: &Gate) -> bool {
    matches!(gate, Gate::And(_))
}
