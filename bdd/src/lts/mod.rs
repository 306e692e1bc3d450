//! Plain labelled transition systems, minimised by divergence-blind branching bisimulation.

mod explicit;
mod symbolic;
#[cfg(test)]
mod tests;

pub use explicit::{Lts, minimize};
use saftool_frontend::{Budget, Result, Stage};
use saftool_markov::LabelId;
pub use symbolic::{Role, SymbolicLts, minimize_symbolic};

use crate::Count;
use crate::bisimulation::{Action, ActionId, Kind, Mode, Step, System, extract, refine_fully};
use crate::dd::{Forest, Relation, Relations, Tree};
use crate::reach::Gate;

/// A minimised system.
#[derive(Clone, Debug)]
pub struct Minimized {
    /// One state for each block, reachable or not.
    pub quotient: Lts,
    /// The states of the system.
    pub states: Count,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// A system with one relation for each action.
struct Encoded {
    initial: Vec<bool>,
    relations: Relations,
    /// `None` is the internal action.
    by_action: Vec<(Option<LabelId>, Relation)>,
    actions: Vec<String>,
    forest: Forest,
    /// The set of states, in `forest`.
    set: Tree,
    states: Count,
}

impl Encoded {
    fn minimize(self, budget: &Budget) -> Result<Minimized> {
        let timer = budget.begin("bisimulation");
        let free = Mode::of(Gate::Urgent);
        let mut system = System {
            bits: self.initial.len() as u32,
            initial: self.initial,
            relations: self.relations,
            steps: Vec::new(),
            actions: Vec::new(),
            forest: self.forest,
            states: self.set,
            kinds: vec![Kind::default(), Kind { mode: free, ..Kind::default() }],
        };
        for (label, whole) in self.by_action {
            let action = ActionId::new(system.actions.len());
            system.actions.push((label.map_or(Action::Internal, Action::Label), free));
            system.steps.extend(system.relations.split(whole).into_iter().map(|relation| Step {
                relation,
                action,
                weight: 0.0,
            }));
        }
        system.sort_steps();
        let imc = extract(&system, &refine_fully(&system, budget)?).imc;
        let edges = imc.state_ids().flat_map(|source| {
            let internal = imc.choices.row(source).map(move |(target, ())| (source, None, target));
            internal.chain(imc.steps.row(source).map(move |(target, label)| (source, Some(label), target)))
        });
        let quotient =
            Lts { initial: imc.initial, states: imc.states(), actions: self.actions, edges: edges.collect() };
        let stage = Stage { states: Some(self.states.to_string()), blocks: Some(quotient.states), ..timer.finish() };
        Ok(Minimized { quotient, states: self.states, stages: vec![stage] })
    }
}
