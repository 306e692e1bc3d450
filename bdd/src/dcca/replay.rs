//! Turns a run into steps, each with the variables in the hazard's cone that it changes.

use std::collections::{BTreeMap, BTreeSet};

use saftool_frontend::cone::influences;
use saftool_frontend::flows::{FlowGroup, flow_groups};
use saftool_frontend::model::{Assignment, Hazard, Model, TransitionId, Value, VariableId};

use super::Step;

/// One step of a run, as a search finds it.
pub enum Move {
    /// A transition of the whole model.
    Fire(TransitionId),
    /// The state variables after a synchronous step.
    Enter(Vec<(VariableId, Value)>),
}

/// Replays runs that are known to meet no error. Only the flows that a step affects are solved anew.
pub struct Replay<'a> {
    model: &'a Model,
    inside: Vec<bool>,
    groups: Vec<FlowGroup>,
    /// For each variable, the groups that read it.
    readers: Vec<Vec<usize>>,
    /// The initial state between runs. Only a flow that is being solved is `None`.
    values: Vec<Option<Value>>,
}

/// The variables that have been written, with the values that they had before.
type Journal = BTreeMap<VariableId, Option<Value>>;

impl<'a> Replay<'a> {
    pub fn new(model: &'a Model, hazard: &Hazard) -> Self {
        let inside = influences(model, &hazard.expr);
        let mut groups = flow_groups(model);
        groups.retain(|group| inside[group.variables[0].index()]);
        let mut readers = vec![Vec::new(); model.variables.len()];
        for (index, group) in groups.iter().enumerate() {
            let assignments = group.assignments.iter().map(|&position| &model.assertion[position]);
            for expr in assignments.flat_map(|assignment| [&assignment.condition, &assignment.value]) {
                expr.for_each_variable(&mut |variable| readers[variable.index()].push(index));
            }
        }
        let values = model.variables.iter().map(|variable| Some(variable.default)).collect();
        let mut replay = Replay { model, inside, groups, readers, values };
        (0..replay.groups.len()).for_each(|group| replay.solve(group));
        replay
    }

    pub fn steps(&mut self, run: Vec<Move>) -> Vec<Step> {
        let (mut steps, mut initial) = (Vec::new(), Journal::new());
        for step in run {
            let (transition, writes) = match step {
                Move::Enter(values) => (None, values),
                Move::Fire(id) => (Some(id), self.model[id].action.iter().filter_map(|set| self.write(set)).collect()),
            };
            let mut changes = Vec::new();
            for (variable, before) in self.apply(writes) {
                initial.entry(variable).or_insert(before);
                let after = self.values[variable.index()].filter(|&after| Some(after) != before);
                changes.extend(after.map(|after| (variable, after)));
            }
            steps.push(Step { transition, changes });
        }
        initial.into_iter().for_each(|(variable, value)| self.values[variable.index()] = value);
        steps
    }

    fn apply(&mut self, writes: Vec<(VariableId, Value)>) -> Journal {
        let (mut journal, mut stale) = (Journal::new(), BTreeSet::<usize>::new());
        for (variable, value) in writes.into_iter().filter(|write| self.inside[write.0.index()]) {
            journal.entry(variable).or_insert(self.values[variable.index()].replace(value));
            stale.extend(&self.readers[variable.index()]);
        }
        while let Some(group) = stale.pop_first() {
            journal.extend(self.groups[group].variables.iter().map(|&flow| (flow, self.values[flow.index()])));
            self.solve(group);
            for flow in self.groups[group].variables.iter().filter(|&flow| journal[flow] != self.values[flow.index()]) {
                stale.extend(self.readers[flow.index()].iter().filter(|&&reader| reader > group));
            }
        }
        journal
    }

    fn solve(&mut self, group: usize) {
        let group = &self.groups[group];
        group.variables.iter().for_each(|flow| self.values[flow.index()] = None);
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for assignment in group.assignments.iter().map(|&position| &self.model.assertion[position]) {
                if self.values[assignment.target.index()].is_none()
                    && let Some((flow, value)) = self.write(assignment)
                {
                    (self.values[flow.index()], progress) = (Some(value), true);
                }
            }
        }
        for &flow in &group.variables {
            self.values[flow.index()].get_or_insert(self.model[flow].default);
        }
    }

    /// What an assignment writes, if it applies and its value is known.
    fn write(&self, assignment: &Assignment) -> Option<(VariableId, Value)> {
        let lookup = |variable: VariableId| self.values[variable.index()];
        assignment.condition.evaluate(self.model, &lookup).ok()??.is_true().then_some(())?;
        let value = assignment.value.evaluate(self.model, &lookup).ok()??;
        Some((assignment.target, self.model.admit(assignment.target, value)?))
    }
}
