//! Recognises a static model, and gives it as a fault tree.
//!
//! A basic event is a transition that sets variables to fixed values, and that is enabled exactly
//! while no basic event has set any of them. So each happens at most once, in any order. Two that
//! share a variable are *rivals*, and exclude each other; the rest are independent. A repair is a
//! transition that is enabled exactly after one basic event without rivals, and undoes it.

use std::collections::BTreeMap;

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
    /// The hazard, where no two rivals have both occurred.
    pub top: Signal,
    /// Holds wherever the model has an error. The tree means something only if it never does.
    doubt: Signal,
    /// The transition of each [`LeafId`].
    pub leaves: Vec<TransitionId>,
    /// The transitions that undo a basic event.
    pub repairs: Vec<TransitionId>,
    /// For each leaf, whether it has a rival.
    pub contested: Vec<bool>,
}

impl Tree {
    /// Whether each event happens at most once, whatever the others do.
    pub fn is_independent(&self) -> bool {
        self.repairs.is_empty() && !self.contested.contains(&true)
    }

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
    let (mut leaves, mut repairs) = (Vec::new(), Vec::new());
    for (id, transition) in (0..).map(TransitionId).zip(model.transitions()) {
        let effect = effect(model, transition, &inside)?;
        if effect.iter().any(|&(variable, value)| value != model[variable].default) {
            leaves.push((id, effect));
        } else if !effect.is_empty() {
            repairs.push((id, effect));
        }
    }
    let mut translator = Translator::new(model);
    let occurred: Vec<Signal> = (0..leaves.len()).map(|leaf| translator.circuit.leaf(LeafId::new(leaf))).collect();
    let mut writers: BTreeMap<VariableId, Vec<(usize, Value)>> = BTreeMap::new();
    for (leaf, (_, effect)) in leaves.iter().enumerate() {
        effect.iter().for_each(|&(variable, value)| writers.entry(variable).or_default().push((leaf, value)));
    }
    let (mut untouched, mut clashes) = (BTreeMap::new(), Vec::new());
    for (&variable, writers) in &writers {
        let changes: Vec<_> = writers.iter().map(|&(leaf, value)| (value, occurred[leaf])).collect();
        untouched.insert(variable, translator.switch(variable, &changes));
        clashes.push(translator.circuit.at_least(2, changes.iter().map(|change| change.1)));
    }
    let groups = flow_groups(model);
    groups.iter().filter(|group| inside[group.variables[0].index()]).try_for_each(|group| translator.solve(group))?;
    for (transition, effect) in &leaves {
        let ready = translator.circuit.and(effect.iter().map(|set| untouched[&set.0]));
        (translator.truth(&model[*transition].guard)? == ready).then_some(())?;
    }
    let contested: Vec<bool> =
        leaves.iter().map(|(_, effect)| effect.iter().any(|set| writers[&set.0].len() > 1)).collect();
    for (transition, effect) in &repairs {
        let leaf = writers.get(&effect[0].0)?[0].0;
        let undoes = !contested[leaf] && effect.iter().map(|set| set.0).eq(leaves[leaf].1.iter().map(|set| set.0));
        (undoes && translator.truth(&model[*transition].guard)? == occurred[leaf]).then_some(())?;
    }
    let (hazard, mut circuit) = (translator.truth(&hazard.expr)?, translator.circuit);
    let (possible, doubt) = (!circuit.or(clashes), circuit.or(translator.doubts));
    let [top, doubt] = [hazard, doubt].map(|signal| circuit.and([signal, possible]));
    let [leaves, repairs] = [leaves, repairs].map(|listed| listed.iter().map(|(id, _)| *id).collect());
    Some(Tree { circuit, top, doubt, leaves, repairs, contested })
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
