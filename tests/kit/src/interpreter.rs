//! An explicit-state interpreter of models whose transitions interleave.

use std::collections::HashSet;

use saftool_frontend::model::{
    Assignment, Expr, Fault, Model, Timing, Transition, TransitionId, Value, VariableId, VariableKind,
};

/// The value of every variable, flows included, by its index.
pub type State = Vec<Value>;

/// Why a model has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// An expression has no value.
    Fault(Fault),
    /// An action gives this variable two values, or an assignment to this flow does not hold.
    Conflict(VariableId),
    /// This variable leaves its range or domain.
    OutOfRange(VariableId),
    /// Instantaneous transitions can go on for ever.
    Zeno,
    /// There are more states than the caller allows.
    TooLarge,
}

/// Steps through one model.
pub struct Interpreter<'a> {
    model: &'a Model,
    timed: bool,
    /// Flows that depend on each other, inputs first, each group with its assignments.
    groups: Vec<(Vec<usize>, Vec<&'a Assignment>)>,
}

impl<'a> Interpreter<'a> {
    /// Prepares the order in which flows are solved.
    pub fn new(model: &'a Model) -> Self {
        let with_assignments = |group: Vec<usize>| {
            let assignments = model.assertion.iter().filter(|a| group.contains(&a.target.index())).collect();
            (group, assignments)
        };
        let groups = flow_groups(model).into_iter().map(with_assignments).collect();
        Interpreter { model, timed: model.is_timed(), groups }
    }

    /// The state in which runs start.
    pub fn initial(&self) -> Result<State, Problem> {
        self.with_flows(self.model.variables.iter().map(|variable| variable.default).collect())
    }

    /// The value of an expression.
    pub fn value(&self, state: &State, expr: &Expr) -> Result<Value, Problem> {
        let value = expr.evaluate(self.model, &|variable| Some(state[variable.index()])).map_err(Problem::Fault)?;
        Ok(value.expect("every variable is known"))
    }

    /// Whether a Boolean expression is true.
    pub fn holds(&self, state: &State, expr: &Expr) -> Result<bool, Problem> {
        Ok(self.value(state, expr)?.is_true())
    }

    /// Whether a transition takes no time. In an untimed model none has priority, so none does.
    pub fn is_instantaneous(&self, transition: TransitionId) -> bool {
        self.timed && self.model[self.model[transition].event].timing() == Timing::Instantaneous
    }

    /// The transitions whose guard holds.
    pub fn enabled(&self, state: &State) -> Result<Vec<TransitionId>, Problem> {
        let mut enabled = Vec::new();
        for (index, transition) in self.model.transitions().iter().enumerate() {
            if self.holds(state, &transition.guard)? {
                enabled.push(TransitionId::new(index));
            }
        }
        Ok(enabled)
    }

    /// Whether no instantaneous transition is enabled.
    pub fn is_stable(&self, state: &State) -> Result<bool, Problem> {
        Ok(!self.enabled(state)?.iter().any(|&transition| self.is_instantaneous(transition)))
    }

    /// The transitions that can fire next: the instantaneous ones, if any is enabled.
    pub fn moves(&self, state: &State) -> Result<Vec<TransitionId>, Problem> {
        let enabled = self.enabled(state)?;
        let urgent: Vec<_> = enabled.iter().copied().filter(|&transition| self.is_instantaneous(transition)).collect();
        Ok(if urgent.is_empty() { enabled } else { urgent })
    }

    /// The state after a transition.
    pub fn fire(&self, state: &State, transition: TransitionId) -> Result<State, Problem> {
        let Transition { action, .. } = &self.model[transition];
        let mut written: Vec<Option<Value>> = vec![None; state.len()];
        for assignment in action {
            if let Some(value) = self.assigned(state, assignment)?
                && written[assignment.target.index()].replace(value).is_some_and(|other| other != value)
            {
                return Err(Problem::Conflict(assignment.target));
            }
        }
        self.with_flows(written.iter().zip(state).map(|(new, old)| new.unwrap_or(*old)).collect())
    }

    /// Every state of the runs that respect priority and ignore the length of delays, breadth first.
    pub fn reachable(&self, limit: usize) -> Result<Vec<State>, Problem> {
        let mut states = vec![self.initial()?];
        let mut seen: HashSet<State> = states.iter().cloned().collect();
        let mut next = 0;
        while let Some(state) = states.get(next).cloned() {
            for transition in self.moves(&state)? {
                let successor = self.fire(&state, transition)?;
                if seen.insert(successor.clone()) {
                    states.push(successor);
                }
            }
            if states.len() > limit {
                return Err(Problem::TooLarge);
            }
            next += 1;
        }
        Ok(states)
    }

    /// What an assignment writes, if its condition holds.
    fn assigned(&self, state: &State, assignment: &Assignment) -> Result<Option<Value>, Problem> {
        if !self.holds(state, &assignment.condition)? {
            return Ok(None);
        }
        self.admit(assignment.target, self.value(state, &assignment.value)?).map(Some)
    }

    fn admit(&self, variable: VariableId, value: Value) -> Result<Value, Problem> {
        self.model.admit(variable, value).ok_or(Problem::OutOfRange(variable))
    }

    /// The state with its flows solved afresh.
    fn with_flows(&self, mut state: State) -> Result<State, Problem> {
        for (flows, assignments) in &self.groups {
            let mut unknown = flows.clone();
            while let Some((flow, value)) = self.propagate(&state, &unknown, assignments)? {
                state[flow.index()] = value;
                unknown.retain(|&other| other != flow.index());
            }
            for flow in unknown {
                state[flow] = self.model.variables[flow].default;
            }
            for assignment in assignments {
                if self.assigned(&state, assignment)?.is_some_and(|value| value != state[assignment.target.index()]) {
                    return Err(Problem::Conflict(assignment.target));
                }
            }
        }
        Ok(state)
    }

    /// One unknown flow whose value follows from what is known.
    fn propagate(
        &self,
        state: &State,
        unknown: &[usize],
        assignments: &[&Assignment],
    ) -> Result<Option<(VariableId, Value)>, Problem> {
        let lookup = |variable: VariableId| (!unknown.contains(&variable.index())).then(|| state[variable.index()]);
        let evaluate = |expr: &Expr| expr.evaluate(self.model, &lookup).map_err(Problem::Fault);
        for assignment in assignments.iter().filter(|assignment| unknown.contains(&assignment.target.index())) {
            if evaluate(&assignment.condition)?.is_some_and(Value::is_true)
                && let Some(value) = evaluate(&assignment.value)?
            {
                return Ok(Some((assignment.target, self.admit(assignment.target, value)?)));
            }
        }
        Ok(None)
    }
}

/// The strongly connected groups of flows, inputs first, from the transitive closure of "reads".
fn flow_groups(model: &Model) -> Vec<Vec<usize>> {
    let count = model.variables.len();
    let mut reads: Vec<Vec<bool>> = (0..count).map(|row| (0..count).map(|column| row == column).collect()).collect();
    for assignment in &model.assertion {
        for expr in [&assignment.condition, &assignment.value] {
            expr.for_each_variable(&mut |read| reads[assignment.target.index()][read.index()] = true);
        }
    }
    for middle in 0..count {
        let onward = reads[middle].clone();
        for row in reads.iter_mut().filter(|row| row[middle]) {
            row.iter_mut().zip(&onward).for_each(|(cell, further)| *cell |= further);
        }
    }
    let group_of = |flow: usize| (0..count).filter(|&other| reads[flow][other] && reads[other][flow]).collect();
    let flows = (0..count).filter(|&variable| model.variables[variable].kind == VariableKind::Flow);
    let mut groups: Vec<Vec<usize>> = flows.map(group_of).collect();
    // A group reads more than any group that it reads.
    groups.sort_by_key(|group| (reads[group[0]].iter().filter(|&&read| read).count(), group[0]));
    groups.dedup();
    groups
}
