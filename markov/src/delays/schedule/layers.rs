//! Unrolls a chain whose labels are all dated into one closed chain for each date.
//!
//! A node is a state with the time that each clock has left at the layer's date. A layer holds the
//! ties at its date and all that can happen before the next. Two dates that are entered with the
//! same nodes share a layer, so a periodic schedule needs the layers of one period.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};
use saftool_frontend::{Budget, Result};

use crate::Numbering;
use crate::delays::compose::CHECK_INTERVAL;
use crate::delays::dates::Ticks;
use crate::delays::labels::{LabelSet, enabled, has_no_weight, lets_time_pass, push_due, stuck};
use crate::{Imc, LabelId, StateId};

/// The clocks that have started, by label, each with the time that it has left.
type Clocks = Vec<(LabelId, Ticks)>;
/// A state, and the number of its clocks.
type Node = (StateId, u32);

/// What happens from one date up to the next.
pub struct Layer {
    /// Its position in [`Layers::chains`].
    pub chain: usize,
    /// The time to the next date, and its layer; `None` if no clock runs.
    pub next: Option<(Ticks, usize)>,
    /// Each state in which time passes, with the state of the next layer that it becomes.
    pub exits: Vec<(StateId, StateId)>,
}

/// The layers, built on demand. Layer 0 is that of time 0, and runs start in its state 0.
pub struct Layers<'a> {
    imc: &'a Imc,
    lengths: Vec<Ticks>,
    /// For each state, the number of its labels: those whose clocks are kept, and those whose clocks run.
    guards: Vec<u32>,
    guard_sets: Numbering<[LabelSet; 2]>,
    clocks: Numbering<Clocks>,
    /// For each layer, the nodes in which it is entered; they are its first states.
    entries: Numbering<Vec<Node>>,
    by_shape: FxHashMap<u64, Vec<usize>>,
    /// The layers so far.
    pub layers: Vec<Layer>,
    /// Their distinct chains.
    pub chains: Vec<Imc>,
}

impl<'a> Layers<'a> {
    /// No layers yet. `lengths` has the delay of each label.
    pub fn new(imc: &'a Imc, lengths: Vec<Ticks>) -> Self {
        let mut guard_sets = Numbering::default();
        let sets = |state| [enabled(imc, state).collect(), imc.steps.row(state).map(|(_, label)| label).collect()];
        let guards = imc.state_ids().map(|state| guard_sets.number(sets(state))).collect();
        let (clocks, entries, by_shape, layers, chains) = Default::default();
        let mut this = Layers { imc, lengths, guards, guard_sets, clocks, entries, by_shape, layers, chains };
        let start = this.enter(Vec::new(), imc.initial);
        this.entries.number(vec![start]);
        this
    }

    /// Builds the first layer that is referred to but missing, and returns its number of edges.
    pub fn extend(&mut self, budget: &Budget) -> Result<usize> {
        let mut nodes = Numbering::default();
        self.entries[self.layers.len() as u32].iter().for_each(|&node| _ = nodes.number(node));
        let mut chain = Imc::new(StateId(0), Vec::new());
        while let Some(&node) = nodes.keys().get(chain.states()) {
            if chain.states().is_multiple_of(CHECK_INTERVAL) {
                budget.check()?;
            }
            self.expand(node, &mut nodes, &mut chain)?;
        }
        let lasting: Vec<_> = chain
            .state_ids()
            .filter(|&state| lets_time_pass(&chain, state))
            .map(|state| (state, nodes[state.0]))
            .collect();
        let size = chain.states() + chain.transitions();
        let chain = self.store(chain);
        let layer = self.leave(chain, &lasting).unwrap_or(Layer { chain, next: None, exits: Vec::new() });
        self.layers.push(layer);
        Ok(size)
    }

    fn expand(&mut self, node: Node, nodes: &mut Numbering<Node>, chain: &mut Imc) -> Result<()> {
        let (imc, source, state) = (self.imc, StateId::new(chain.states()), node.0);
        let mut due = None;
        for (target, id) in imc.steps.row(state) {
            let label = &imc.labels[id.index()];
            let is_due = self.clocks[node.1].contains(&(id, 0));
            due = due.or(is_due.then_some(label));
            if is_due && !has_no_weight(label) {
                let others = self.clocks[node.1].iter().copied().filter(|clock| clock.0 != id).collect();
                push_due(chain, source, nodes.state(self.enter(others, target)), label);
            }
        }
        chain.hazard.push(imc.hazard[state.index()] && due.is_none());
        for (target, rate) in imc.rates.row(state).filter(|_| due.is_none()) {
            chain.rates.push(source, nodes.state(self.follow(node, target)), rate);
        }
        for (target, ()) in imc.choices.row(state) {
            chain.choices.push(source, nodes.state(self.follow(node, target)), ());
        }
        for (target, weight) in imc.weights.row(state) {
            chain.weights.push(source, nodes.state(self.follow(node, target)), weight);
        }
        due.filter(|_| chain.is_stable(source)).map_or(Ok(()), |label| Err(stuck(label)))
    }

    fn follow(&mut self, (state, clocks): Node, target: StateId) -> Node {
        if self.guards[state.index()] == self.guards[target.index()] {
            return (target, clocks);
        }
        self.enter(self.clocks[clocks].clone(), target)
    }

    fn enter(&mut self, mut clocks: Clocks, state: StateId) -> Node {
        let [enabled, _] = &self.guard_sets[self.guards[state.index()]];
        clocks.retain(|&(label, _)| enabled.contains(label));
        for label in enabled.iter() {
            if let Err(at) = clocks.binary_search_by_key(&label, |clock| clock.0) {
                clocks.insert(at, (label, self.lengths[label.index()]));
            }
        }
        (state, self.clocks.number(clocks))
    }

    /// Moves the states in which time passes on to the next date, if there is one.
    fn leave(&mut self, chain: usize, lasting: &[(StateId, Node)]) -> Option<Layer> {
        let runs = |state: StateId, label| self.guard_sets[self.guards[state.index()]][1].contains(label);
        let running = |&(_, (state, clocks)): &(StateId, Node)| {
            self.clocks[clocks].iter().filter(move |clock| runs(state, clock.0)).map(|clock| clock.1)
        };
        let gap = lasting.iter().flat_map(running).min()?;
        let mut advanced = FxHashMap::default();
        let mut later = Vec::with_capacity(lasting.len());
        for &(_, (state, clocks)) in lasting {
            let advance =
                |&(label, left): &(LabelId, Ticks)| (label, if runs(state, label) { left - gap } else { left });
            let key = (self.guards[state.index()], clocks);
            let clocks = *advanced.entry(key).or_insert_with(|| {
                let clocks = self.clocks[clocks].iter().map(advance).collect();
                self.clocks.number(clocks)
            });
            later.push((state, clocks));
        }
        let mut entries = later.clone();
        entries.sort_unstable();
        entries.dedup();
        let position = |node| StateId::new(entries.partition_point(|entry| entry < node));
        let exits = lasting.iter().zip(&later).map(|(&(state, _), node)| (state, position(node))).collect();
        Some(Layer { chain, next: Some((gap, self.entries.number(entries) as usize)), exits })
    }

    /// Layers that differ only in what their clocks show have one chain.
    fn store(&mut self, chain: Imc) -> usize {
        let alike = self.by_shape.entry(shape(&(&chain.hazard, &chain.rates.targets))).or_default();
        alike.iter().copied().find(|&index| self.chains[index] == chain).unwrap_or_else(|| {
            alike.push(self.chains.len());
            self.chains.push(chain);
            self.chains.len() - 1
        })
    }
}

fn shape(parts: &impl Hash) -> u64 {
    FxBuildHasher.hash_one(parts)
}
