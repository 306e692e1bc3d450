//! A Boolean circuit of conjunctions and thresholds, with negation on its wires.
//!
//! Equal gates are one gate, no gate has a constant input, and a gate comes after its inputs.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::index_type;

index_type!(
    /// A gate of a [`Circuit`].
    GateId
);
index_type!(
    /// A basic event: an input of the whole circuit, which is false until the event occurs.
    LeafId
);

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Signal = Signal(0);
    pub const TRUE: Signal = Signal(1);

    pub fn of(gate: GateId) -> Signal {
        Signal(gate.0 << 1)
    }

    pub fn gate(self) -> GateId {
        GateId(self.0 >> 1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Signal {
        Signal(self.0 ^ u32::from(negate))
    }
}

impl Not for Signal {
    type Output = Signal;

    fn not(self) -> Signal {
        self.negated_if(true)
    }
}

/// What a gate computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    Leaf(LeafId),
    /// Two or more distinct inputs.
    And(Box<[Signal]>),
    /// At least so many of the inputs: more than one and fewer than all.
    AtLeast(usize, Box<[Signal]>),
}

impl Gate {
    pub fn inputs(&self) -> &[Signal] {
        match self {
            Gate::False | Gate::Leaf(_) => &[],
            Gate::And(inputs) | Gate::AtLeast(_, inputs) => inputs,
        }
    }
}

/// The gates, each with its inputs in the order in which they were first written.
pub struct Circuit {
    gates: Vec<Gate>,
    /// The key has its inputs sorted.
    known: FxHashMap<Gate, GateId>,
}

impl Default for Circuit {
    fn default() -> Self {
        Circuit { gates: vec![Gate::False], known: FxHashMap::default() }
    }
}

impl Circuit {
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    pub fn gate(&self, gate: GateId) -> &Gate {
        &self.gates[gate.index()]
    }

    pub fn leaf(&mut self, leaf: LeafId) -> Signal {
        self.intern(Gate::Leaf(leaf), || Gate::Leaf(leaf))
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        let mut inputs: Vec<Signal> = inputs.into_iter().filter(|&input| input != Signal::TRUE).collect();
        let mut sorted = inputs.clone();
        sorted.sort_unstable();
        sorted.dedup();
        match sorted[..] {
            [] => return Signal::TRUE,
            [only] | [only @ Signal::FALSE, ..] => return only,
            _ if sorted.windows(2).any(|pair| pair[0] == !pair[1]) => return Signal::FALSE,
            _ => {}
        }
        if sorted.len() < inputs.len() {
            let mut seen = FxHashSet::default();
            inputs.retain(|&input| seen.insert(input));
        }
        self.intern(Gate::And(sorted.into()), || Gate::And(inputs.into()))
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        !self.and(inputs.into_iter().map(Not::not))
    }

    pub fn at_least(&mut self, least: usize, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        let (constants, inputs): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|input| input.gate() == GateId(0));
        match least.saturating_sub(constants.iter().filter(|&&input| input == Signal::TRUE).count()) {
            0 => Signal::TRUE,
            1 => self.or(inputs),
            least if least > inputs.len() => Signal::FALSE,
            least if least == inputs.len() => self.and(inputs),
            least => {
                let mut sorted = inputs.clone();
                sorted.sort_unstable();
                self.intern(Gate::AtLeast(least, sorted.into()), || Gate::AtLeast(least, inputs.into()))
            }
        }
    }

    fn intern(&mut self, key: Gate, gate: impl FnOnce() -> Gate) -> Signal {
        Signal::of(*self.known.entry(key).or_insert_with(|| {
            self.gates.push(gate());
            GateId::new(self.gates.len() - 1)
        }))
    }

    /// For each gate, how many wires from gates under `top` read it; `top` counts as one.
    pub fn fan_out(&self, top: Signal) -> Vec<u32> {
        let mut readers = vec![0; self.gates.len()];
        readers[top.gate().index()] = 1;
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if readers[index] > 0 {
                gate.inputs().iter().for_each(|input| readers[input.gate().index()] += 1);
            }
        }
        readers
    }

    /// The output of each gate while no basic event has occurred.
    pub fn nominal_values(&self) -> Vec<bool> {
        let mut values = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            let holding = gate.inputs().iter().filter(|input| values[input.gate().index()] != input.is_negated());
            let value = match gate {
                Gate::False | Gate::Leaf(_) => false,
                Gate::And(inputs) => holding.count() == inputs.len(),
                Gate::AtLeast(least, _) => holding.count() >= *least,
            };
            values.push(value);
        }
        values
    }
}
