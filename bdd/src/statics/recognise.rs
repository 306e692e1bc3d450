//! Recognises a static model, and gives it as a fault tree.
//!
//! A basic event is a transition that is enabled exactly until it fires, and that sets variables
//! of its own to fixed values. So each happens at most once, whatever the others do. A repair is a
//! transition that is enabled exactly after one basic event, and undoes it.

use saftool_frontend::cone::influences;
use saftool_frontend::flows::flow_groups;
use saftool_frontend::model::{Hazard, Model, Transition, TransitionId, Value, VariableId};
use saftool_frontend::{Budget, Result};

use super::circuit::{Circuit, LeafId, Signal};
use super::forest::Forest;
use super::kernel::ANY_ORDER;
use super::translate::Translator;

/// The hazard's cone of influence, as a function of which basic events have occurred.
pub struct Tree {
    pub circuit: Circuit,
    /// The hazard.
    pub top: Signal,
    /// Holds wherever the model has an error. The tree means something only if it never does.
    doubt: Signal,
    /// The transition of each [`LeafId`].
    pub leaves: Vec<TransitionId>,
    /// The transitions that undo a basic event.
    pub repairs: Vec<TransitionId>,
}

impl Tree {
    /// Whether no set of basic events leads to a state with an error.
    pub fn is_free_of_errors(&self, budget: &Budget) -> Result<bool> {
        Ok(self.doubt == Signal::FALSE
            || Forest::compile(&self.circuit, self.doubt, &|_| false, ANY_ORDER, budget)?.is_false())
    }
}

/// The fault tree of the hazard, if every transition in its cone is a basic event or a repair.
pub fn recognise(model: &Model, hazard: &Hazard) -> Option<Tree> {
    if model.is_synchronous() {
        return None;
    }
    let inside = influences(model, &hazard.expr);
    let mut translator = Translator::new(model);
    let mut owners = vec![None; model.variables.len()];
    let (mut leaves, mut sizes, mut repairs) = (Vec::new(), Vec::new(), Vec::new());
    for (index, transition) in model.transitions().iter().enumerate() {
        let effect = effect(model, transition, &inside)?;
        if effect.iter().any(|&(variable, value)| value != model[variable].default) {
            let leaf = LeafId::new(leaves.len());
            let occurred = translator.circuit.leaf(leaf);
            for &(variable, value) in &effect {
                owners[variable.index()].replace(leaf).is_none().then_some(())?;
                translator.switch(variable, value, occurred);
            }
            leaves.push(TransitionId::new(index));
            sizes.push(effect.len());
        } else if !effect.is_empty() {
            repairs.push((TransitionId::new(index), effect));
        }
    }
    let groups = flow_groups(model);
    groups.iter().filter(|group| inside[group.variables[0].index()]).try_for_each(|group| translator.solve(group))?;
    for (index, &transition) in leaves.iter().enumerate() {
        let occurred = translator.circuit.leaf(LeafId::new(index));
        (translator.truth(&model[transition].guard)? == !occurred).then_some(())?;
    }
    for (transition, effect) in &repairs {
        let leaf = owners[effect[0].0.index()]?;
        let undoes =
            effect.len() == sizes[leaf.index()] && effect.iter().all(|set| owners[set.0.index()] == Some(leaf));
        (undoes && translator.truth(&model[*transition].guard)? == translator.circuit.leaf(leaf)).then_some(())?;
    }
    let top = translator.truth(&hazard.expr)?;
    let doubt = translator.circuit.or(translator.doubts);
    Some(Tree { circuit: translator.circuit, top, doubt, leaves, repairs: repairs.iter().map(|(id, _)| *id).collect() })
}

/// The fixed values that a transition gives to variables inside the cone, each variable once.
fn effect(model: &Model, transition: &Transition, inside: &[bool]) -> Option<Vec<(VariableId, Value)>> {
    let mut effect = Vec::new();
    for assignment in transition.action.iter().filter(|assignment| inside[assignment.target.index()]) {
        assignment.condition.constant(model)?.is_true().then_some(())?;
        effect.push((assignment.target, model.admit(assignment.target, assignment.value.constant(model)?)?));
    }
    effect.sort_unstable();
    effect.dedup();
    effect.windows(2).all(|pair| pair[0].0 != pair[1].0).then_some(effect)
}
