//! The explicit chain of a partition.

use saftool_frontend::model::Rate;
use saftool_markov::{Imc, Rows, StateId};

use super::partition::BlockId;
use super::{Action, Class, Refined, System};

/// An explicit chain whose labels are still to be filled in.
pub struct Chain {
    /// The chain.
    pub imc: Imc,
    /// The steps of each open rate that has any.
    pub open_steps: Vec<Rows<f64>>,
}

impl Chain {
    /// A chain with no states yet.
    pub(super) fn new(initial: StateId) -> Chain {
        Chain { imc: Imc::new(initial, Vec::new()), open_steps: Vec::new() }
    }

    /// Adds a state with its edges.
    #[inline]
    pub(super) fn push(&mut self, class: &Class, edges: impl Iterator<Item = (Action, StateId, f64)>) {
        let imc = &mut self.imc;
        let state = StateId::new(imc.hazard.len());
        imc.hazard.push(class.hazard);
        for (action, target, weight) in edges {
            match action {
                Action::Rate => imc.rates.push(state, target, Rate(weight)),
                Action::Internal => imc.choices.push(state, target, ()),
                Action::Draw => imc.weights.push(state, target, weight),
                Action::Label(label) => imc.steps.push(state, target, label),
                Action::OpenRate(group) => {
                    self.open_steps.resize_with(self.open_steps.len().max(group as usize + 1), Rows::default);
                    self.open_steps[group as usize].push(state, target, weight);
                }
            }
        }
        for &label in &class.enabled {
            if !imc.steps.values[imc.steps.range(state)].contains(&label) {
                imc.waiting.push(state, state, label);
            }
        }
    }

    /// Adds the states of `part`, whose edges already lead to states of the whole.
    pub(super) fn append(&mut self, part: Chain) {
        let (first, imc) = (self.imc.states(), &mut self.imc);
        imc.hazard.extend(part.imc.hazard);
        append(&mut imc.rates, first, part.imc.rates);
        append(&mut imc.choices, first, part.imc.choices);
        append(&mut imc.weights, first, part.imc.weights);
        append(&mut imc.steps, first, part.imc.steps);
        let mut waiting = part.imc.waiting;
        waiting.targets.iter_mut().for_each(|target| target.0 += first as u32);
        append(&mut imc.waiting, first, waiting);
        self.open_steps.resize_with(self.open_steps.len().max(part.open_steps.len()), Rows::default);
        self.open_steps.iter_mut().zip(part.open_steps).for_each(|(rows, part)| append(rows, first, part));
    }
}

fn append<T: Copy>(rows: &mut Rows<T>, first: usize, part: Rows<T>) {
    if part.edges() > 0 {
        let before = rows.edges();
        rows.offsets.resize(first + 1, before);
        rows.offsets.extend(part.offsets[1..].iter().map(|offset| before + offset));
        rows.targets.extend(part.targets);
        rows.values.extend(part.values);
    }
}

/// The quotient. Its states are numbered breadth first from the initial one; blocks that this does not reach come last.
pub fn extract(system: &System, refined: &Refined) -> Chain {
    let partition = &refined.partition;
    let mut number: Vec<Option<StateId>> = vec![None; partition.kinds.len()];
    let mut order: Vec<BlockId> = Vec::new();
    let mut chain = Chain::new(StateId(0));
    let mut visit = |block: BlockId, order: &mut Vec<BlockId>| {
        *number[block.index()].get_or_insert_with(|| {
            order.push(block);
            StateId::new(order.len() - 1)
        })
    };
    for start in [partition.block_of(&system.initial)].into_iter().chain(partition.blocks()) {
        visit(start, &mut order);
        while let Some(&block) = order.get(chain.imc.states()) {
            let class = &system.kinds[partition.kinds[block.index()] as usize].class;
            let edges = refined.edges[block.index()].iter();
            chain.push(class, edges.map(|&(action, target, weight)| (action, visit(target, &mut order), weight)));
        }
    }
    chain
}
