//! One module cut out of a circuit, with the modules inside it as its inputs.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, GateId};

/// A wire within a [`Part`].
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    /// A position among the inputs followed by the gates.
    pub source: usize,
    pub negated: bool,
}

/// True if at least `least` of its wires are.
#[derive(Debug)]
pub struct Threshold {
    pub least: usize,
    pub wires: Vec<Wire>,
}

/// A function of independent inputs, each of which is false while no basic event has occurred.
#[derive(Debug)]
pub struct Part {
    /// The modules. An input is the negation of one that starts out true.
    pub inputs: Vec<GateId>,
    /// Each comes after those that it reads. The last is the output.
    pub gates: Vec<Threshold>,
}

impl Part {
    /// The gates from `root`, which has inputs, down to the nearest modules.
    pub fn cut(circuit: &Circuit, root: GateId, is_module: &[bool], nominal: &[bool]) -> Part {
        let mut cutter =
            Cutter { circuit, is_module, places: FxHashMap::default(), inputs: Vec::new(), gates: Vec::new() };
        cutter.enter(root);
        let Cutter { mut places, inputs, mut gates, .. } = cutter;
        // With the small gates first, progress tells early which order suits the whole.
        let mut weights: FxHashMap<GateId, f64> = FxHashMap::default();
        for &gate in &gates {
            let below = circuit.gate(gate).inputs().iter().map(|input| weights.get(&input.gate()).unwrap_or(&1.0));
            weights.insert(gate, below.sum());
        }
        gates.sort_by(|a, b| weights[a].total_cmp(&weights[b]));
        places.extend(gates.iter().copied().zip(0..));
        let threshold = |&id: &GateId| {
            let wires = circuit.gate(id).inputs().iter().map(|signal| {
                let (index, place) = (signal.gate().index(), places[&signal.gate()]);
                let source = if is_module[index] { place } else { inputs.len() + place };
                Wire { source, negated: signal.is_negated() != (is_module[index] && nominal[index]) }
            });
            let least = if let Gate::AtLeast(least, _) = circuit.gate(id) { *least } else { wires.len() };
            Threshold { least, wires: wires.collect() }
        };
        Part { gates: gates.iter().map(threshold).collect(), inputs }
    }

    /// Whether every path from an input to the output has an odd number of negations if `negated`,
    /// and an even number if not.
    pub fn is_coherent(&self, negated: bool) -> bool {
        let mut parities = vec![Some(false); self.inputs.len()];
        for gate in &self.gates {
            let mut each = gate.wires.iter().map(|wire| Some(parities[wire.source]? != wire.negated));
            let parity = each.next().flatten().filter(|&first| each.all(|other| other == Some(first)));
            parities.push(parity);
        }
        parities.last() == Some(&Some(negated))
    }
}

struct Cutter<'a> {
    circuit: &'a Circuit,
    is_module: &'a [bool],
    places: FxHashMap<GateId, usize>,
    inputs: Vec<GateId>,
    gates: Vec<GateId>,
}

impl Cutter<'_> {
    fn enter(&mut self, gate: GateId) {
        for input in self.circuit.gate(gate).inputs().iter().map(|input| input.gate()) {
            if self.places.contains_key(&input) {
                continue;
            }
            if self.is_module[input.index()] {
                self.places.insert(input, self.inputs.len());
                self.inputs.push(input);
            } else {
                self.enter(input);
            }
        }
        self.places.insert(gate, self.gates.len());
        self.gates.push(gate);
    }
}
