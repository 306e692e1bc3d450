//! Which transitions the firing of another may enable, judged by the variables alone.

use rustc_hash::FxHashMap;
use saftool_frontend::model::{Model, Transition, VariableId};
use saftool_frontend::{Budget, Result};

/// Some transitions, by the variables that their guards read, even through flows.
pub(super) struct Watchers<'a> {
    transitions: &'a [Transition],
    readers: FxHashMap<VariableId, Vec<usize>>,
}

impl<'a> Watchers<'a> {
    /// Watches the transitions whose positions `watched` picks.
    pub(super) fn new(model: &'a Model, watched: impl Fn(usize) -> bool, budget: &Budget) -> Result<Watchers<'a>> {
        let mut inputs = vec![Vec::new(); model.variables.len()];
        for assignment in &model.assertion {
            for expr in [&assignment.condition, &assignment.value] {
                expr.for_each_variable(&mut |read| inputs[assignment.target.index()].push(read));
            }
        }
        let mut readers: FxHashMap<VariableId, Vec<usize>> = FxHashMap::default();
        for (position, transition) in model.transitions().iter().enumerate().filter(|(position, _)| watched(*position))
        {
            budget.check()?;
            let mut open = Vec::new();
            transition.guard.for_each_variable(&mut |read| open.push(read));
            while let Some(variable) = open.pop() {
                let list = readers.entry(variable).or_default();
                if list.last() != Some(&position) {
                    list.push(position);
                    open.extend(&inputs[variable.index()]);
                }
            }
        }
        Ok(Watchers { transitions: model.transitions(), readers })
    }

    /// The watched transitions that may be disabled before the one at `position` fires, and enabled after.
    pub(super) fn woken(&self, position: usize) -> Vec<usize> {
        let fired = &self.transitions[position];
        let reading = fired.action.iter().filter_map(|assignment| self.readers.get(&assignment.target)).flatten();
        let mut woken: Vec<usize> = reading.copied().collect();
        woken.sort_unstable();
        woken.dedup();
        woken.retain(|&other| self.transitions[other].guard != fired.guard);
        woken
    }
}
