//! A function as one BDD for each independent module.

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::circuit::{Circuit, Gate, GateId, LeafId, Signal};
use super::kernel::{Diagram, Edge, Node};
use super::modules::modules;
use super::part::Part;
use super::race::race;
use super::simplify::simplify;

/// What a level of a module stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Leaf(LeafId),
    /// An earlier module.
    Module(usize),
}

/// A function of inputs that no other module reads.
#[derive(Clone, Debug)]
pub struct Module {
    pub function: Diagram,
    /// One for each level.
    pub inputs: Vec<Input>,
    /// Whether the function is known never to fall when an input rises.
    pub monotone: bool,
}

/// The last module is the whole. Every other is false while no basic event has occurred.
#[derive(Clone, Debug)]
pub struct Forest {
    pub modules: Vec<Module>,
}

impl Forest {
    /// The function of `top`. It is right wherever at most `max_order` leaves that are not `free`
    /// have occurred.
    pub fn compile(
        circuit: &Circuit,
        top: Signal,
        free: &impl Fn(LeafId) -> bool,
        max_order: u32,
        budget: &Budget,
    ) -> Result<Forest> {
        let (circuit, top) = simplify(circuit, top, budget)?;
        let (is_module, nominal) = (modules(&circuit, top), circuit.nominal_values());
        // For each module: what stands for it, and whether it has a free leaf.
        let mut known: FxHashMap<GateId, (Input, bool)> = FxHashMap::default();
        let mut modules = Vec::new();
        for (index, gate) in circuit.gates().iter().enumerate().filter(|(index, _)| is_module[*index]) {
            let id = GateId::new(index);
            if let Gate::Leaf(leaf) = gate {
                known.insert(id, (Input::Leaf(*leaf), free(*leaf)));
            } else if *gate != Gate::False {
                budget.check()?;
                let part = Part::cut(&circuit, id, &is_module, &nominal);
                let free: Vec<bool> = part.inputs.iter().map(|input| known[input].1).collect();
                let (mut function, order) = race(&part, &free, max_order, budget)?;
                function.root = function.root.negated_if(nominal[index]);
                known.insert(id, (Input::Module(modules.len()), free.contains(&true)));
                let inputs = order.iter().map(|&input| known[&part.inputs[input]].0).collect();
                modules.push(Module { function, inputs, monotone: part.is_coherent(nominal[index]) });
            }
        }
        let negated = top.is_negated() != nominal[top.gate().index()];
        modules.push(Module::single(known.get(&top.gate()).map(|input| input.0), negated));
        Ok(Forest { modules })
    }

    /// For each module, `combine` of the values of its inputs.
    pub fn fold<T: Copy>(&self, leaf: impl Fn(LeafId) -> T, mut combine: impl FnMut(&Module, &[T]) -> T) -> Vec<T> {
        let mut values: Vec<T> = Vec::with_capacity(self.modules.len());
        for module in &self.modules {
            let value = combine(module, &module.values(&leaf, &values));
            values.push(value);
        }
        values
    }

    /// Whether the function is false everywhere.
    pub fn is_false(&self) -> bool {
        // A module that is not the whole can always be false.
        let can_hold = |module: &Module, inputs: &[bool]| {
            let is_open = |node: Node| inputs[node.level as usize];
            let mut holds = vec![false, true];
            for edge in (2..2 * module.function.nodes.len()).map(Edge::at) {
                let node = module.function.node(edge);
                holds.push(holds[node.low.slot()] || is_open(node) && holds[node.high.slot()]);
            }
            holds[module.function.root.slot()]
        };
        self.fold(|_| true, can_hold).last() == Some(&false)
    }

    /// Whether it is certain that the function never falls when one of the `chosen` leaves occurs.
    pub fn rises_with(&self, chosen: impl Fn(LeafId) -> bool) -> bool {
        let trends = self.fold(|leaf| Trend { rises: chosen(leaf), falls: false }, Module::trend);
        trends.last().is_some_and(|trend| !trend.falls)
    }
}

/// What a function may do when a chosen leaf occurs.
#[derive(Clone, Copy, Default, PartialEq)]
struct Trend {
    rises: bool,
    falls: bool,
}

impl Module {
    /// An input or its negation; with no input, false or true.
    fn single(input: Option<Input>, negated: bool) -> Module {
        let decision = input.map(|_| Node { level: 0, low: Edge::ZERO, high: Edge::ONE });
        let nodes: Vec<Node> = std::iter::once(Node::TERMINAL).chain(decision).collect();
        let root = Edge::at(2 * (nodes.len() - 1)).negated_if(negated);
        Module { function: Diagram { nodes, root }, inputs: input.into_iter().collect(), monotone: !negated }
    }

    /// The value at each level, given those of the leaves and of the modules.
    pub fn values<T: Copy>(&self, leaf: impl Fn(LeafId) -> T, modules: &[T]) -> Vec<T> {
        let value = |input: &Input| match *input {
            Input::Leaf(id) => leaf(id),
            Input::Module(index) => modules[index],
        };
        self.inputs.iter().map(value).collect()
    }

    fn trend(&self, inputs: &[Trend]) -> Trend {
        let (mut trend, mut known) = (Trend::default(), FxHashMap::default());
        for node in self.function.edges().into_iter().map(|edge| self.function.node(edge)) {
            let input = inputs[node.level as usize];
            if input != Trend::default() && !(trend.rises && trend.falls) {
                let against = !self.monotone && !self.function.implies(node.low, node.high, &mut known);
                let along = !against || !self.function.implies(node.high, node.low, &mut known);
                trend.rises |= along && input.rises || against && input.falls;
                trend.falls |= along && input.falls || against && input.rises;
            }
        }
        trend
    }
}
