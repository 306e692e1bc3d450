//! Expressions and flows as circuits over the basic events.
//!
//! A value is a list of cases, each a constant and the signal under which the expression equals
//! it. Where no case holds it is unknown, which happens only while a loop of flows is solved.

use std::collections::BTreeMap;

use saftool_frontend::flows::FlowGroup;
use saftool_frontend::model::{Assignment, Expr, ExprKind, Fault, Model, Operator, Type, Value, VariableId};

use super::circuit::{Circuit, Signal};

/// Arithmetic and loops may cost this many gates before the model is left to reachability.
const EXTRA_GATES: usize = 1 << 21;

/// The values that something can take, in ascending order, and when it takes each.
pub type Cases = Vec<(Value, Signal)>;

/// Builds circuits for the expressions of one model. A method gives `None` if that grows too costly.
pub struct Translator<'a> {
    model: &'a Model,
    pub circuit: Circuit,
    values: Vec<Cases>,
    /// Each holds where the model may have an error.
    pub doubts: Vec<Signal>,
    allowance: usize,
    /// Whether a flow may still be unknown.
    in_loop: bool,
}

impl<'a> Translator<'a> {
    /// Every variable starts as the constant that is its default.
    pub fn new(model: &'a Model) -> Self {
        let values = model.variables.iter().map(|variable| vec![(variable.default, Signal::TRUE)]).collect();
        Translator {
            model,
            circuit: Circuit::default(),
            values,
            doubts: Vec::new(),
            allowance: EXTRA_GATES,
            in_loop: false,
        }
    }

    /// Gives a state variable the value of the one change that holds, and says where none does.
    pub fn switch(&mut self, variable: VariableId, changes: &[(Value, Signal)]) -> Signal {
        let untouched = !self.circuit.or(changes.iter().map(|change| change.1));
        let cases = changes.iter().copied().chain([(self.model[variable].default, untouched)]);
        self.values[variable.index()] = self.merged(cases);
        untouched
    }

    /// Where a Boolean expression is true.
    pub fn truth(&mut self, expr: &Expr) -> Option<Signal> {
        Some(self.rails(expr)?.0)
    }

    /// Gives the flows of a group their values. The groups that it reads have theirs.
    pub fn solve(&mut self, group: &FlowGroup) -> Option<()> {
        let model = self.model;
        let mut writers: BTreeMap<VariableId, Vec<&Assignment>> = BTreeMap::new();
        for assignment in group.assignments.iter().map(|&position| &model.assertion[position]) {
            writers.entry(assignment.target).or_default().push(assignment);
        }
        writers.keys().for_each(|flow| self.values[flow.index()].clear());
        self.in_loop = group.looped;
        // In any state, a round makes one more flow known or changes nothing.
        for _ in 0..writers.len() {
            for (&flow, assignments) in &writers {
                self.propagate(flow, assignments)?;
            }
        }
        self.in_loop = false;
        for (&flow, assignments) in &writers {
            if group.looped || !matches!(assignments[..], [only] if only.condition.is_literally(true)) {
                self.reset_if_unknown(flow);
            }
        }
        for assignments in writers.values() {
            if group.looped || !self.are_exclusive(assignments)? {
                assignments.iter().try_for_each(|assignment| self.doubt_unless_it_holds(assignment))?;
            }
        }
        Some(())
    }

    fn reset_if_unknown(&mut self, flow: VariableId) {
        let (mut cases, default) = (std::mem::take(&mut self.values[flow.index()]), self.model[flow].default);
        let known = self.circuit.or(cases.iter().map(|case| case.1));
        cases.push((default, !known));
        let mut cases = self.merged(cases);
        if let [first, second] = &mut cases[..] {
            // Two cases are each other's negation, unless an assignment fails to hold.
            let (reset, other) = if first.0 == default { (first, second) } else { (second, first) };
            reset.1 = !other.1;
        } else {
            self.doubts.push(self.circuit.at_least(2, cases.iter().map(|case| case.1)));
        }
        self.values[flow.index()] = cases;
    }

    /// Whether it is plain that no two of the assignments apply at once.
    fn are_exclusive(&mut self, assignments: &[&Assignment]) -> Option<bool> {
        Some(match assignments {
            [_] => true,
            [first, second] => self.truth(&first.condition)? == !self.truth(&second.condition)?,
            _ => false,
        })
    }

    fn propagate(&mut self, flow: VariableId, assignments: &[&Assignment]) -> Option<()> {
        let mut cases = Vec::new();
        for assignment in assignments {
            if self.in_loop {
                self.spend(assignment.condition.size() as usize + assignment.value.size() as usize)?;
            }
            cases.extend(self.assigned(assignment)?);
        }
        self.values[flow.index()] = self.merged(cases);
        Some(())
    }

    /// What an assignment gives its target, where its condition holds.
    fn assigned(&mut self, assignment: &Assignment) -> Option<Cases> {
        let condition = self.truth(&assignment.condition)?;
        let mut cases = Vec::new();
        for (value, signal) in self.cases(&assignment.value)? {
            let signal = self.circuit.and([condition, signal]);
            match self.model.admit(assignment.target, value) {
                Some(value) => cases.push((value, signal)),
                None => self.doubts.push(signal),
            }
        }
        Some(cases)
    }

    fn doubt_unless_it_holds(&mut self, assignment: &Assignment) -> Option<()> {
        let given = self.assigned(assignment)?;
        self.spend(given.len() * self.values[assignment.target.index()].len())?;
        for (value, signal) in given {
            let others = self.values[assignment.target.index()].iter().filter(|case| case.0 != value);
            let differs = self.circuit.or(others.map(|case| case.1));
            self.doubts.push(self.circuit.and([signal, differs]));
        }
        Some(())
    }

    /// Where a Boolean expression is known to be true, and where it is known to be false.
    fn rails(&mut self, expr: &Expr) -> Option<(Signal, Signal)> {
        match expr.kind() {
            ExprKind::Variable(variable) => Some(rails_of(&self.values[variable.index()])),
            ExprKind::Apply(Operator::Not, operands) => self.rails(&operands[0]).map(|(yes, no)| (no, yes)),
            ExprKind::Apply(Operator::And, operands) => {
                let (yes, no) = self.all_rails(operands)?;
                Some((self.circuit.and(yes), self.circuit.or(no)))
            }
            ExprKind::Apply(Operator::Or, operands) => {
                let (yes, no) = self.all_rails(operands)?;
                Some((self.circuit.or(yes), self.circuit.and(no)))
            }
            ExprKind::Apply(operator, operands) => {
                if let Some((counted, holds)) = self.comparison_of_count(*operator, operands) {
                    return self.threshold(counted, &holds);
                }
                let (yes, no) = rails_of(&self.applied(expr, *operator, operands)?);
                Some((yes, if self.in_loop { no } else { !yes }))
            }
            _ => Some(rails_of(&self.cases(expr)?)),
        }
    }

    fn all_rails(&mut self, operands: &[Expr]) -> Option<(Vec<Signal>, Vec<Signal>)> {
        operands.iter().map(|operand| self.rails(operand)).collect()
    }

    /// For `#(...)` compared with a constant: the operands, and the outcome for each count.
    fn comparison_of_count<'e>(&self, operator: Operator, operands: &'e [Expr]) -> Option<(&'e [Expr], Vec<bool>)> {
        let [_, _] = operands else { return None };
        (0..2).find_map(|side| {
            let ExprKind::Apply(Operator::Count, counted) = operands[side].kind() else { return None };
            let mut values = [operands[1 - side].constant(self.model)?; 2];
            let outcome = |count: usize| {
                values[side] = Value::Integer(count as i64);
                operator.apply(&values).ok().map(Value::is_true)
            };
            Some((&counted[..], (0..=counted.len()).map(outcome).collect::<Option<_>>()?))
        })
    }

    fn threshold(&mut self, counted: &[Expr], holds: &[bool]) -> Option<(Signal, Signal)> {
        let (yes, known) = self.counted(counted)?;
        let (mut start, mut ranges) = (0, Vec::new());
        for run in holds.chunk_by(|a, b| a == b) {
            if run[0] {
                ranges.push(self.between(start, start + run.len(), &yes));
            }
            start += run.len();
        }
        let holds = self.circuit.or(ranges);
        Some((self.circuit.and([known, holds]), self.circuit.and([known, !holds])))
    }

    /// Where each operand of `#` is true, and where all of them are known.
    fn counted(&mut self, operands: &[Expr]) -> Option<(Vec<Signal>, Signal)> {
        let (yes, no) = self.all_rails(operands)?;
        let known: Vec<Signal> = yes.iter().zip(no).map(|(&yes, no)| self.circuit.or([yes, no])).collect();
        Some((yes, self.circuit.and(known)))
    }

    /// At least `low` of the inputs, and fewer than `high`.
    fn between(&mut self, low: usize, high: usize, inputs: &[Signal]) -> Signal {
        let [low, high] = [low, high].map(|least| self.circuit.at_least(least, inputs.iter().copied()));
        self.circuit.and([low, !high])
    }

    fn cases(&mut self, expr: &Expr) -> Option<Cases> {
        match expr.kind() {
            ExprKind::Literal(value) => Some(vec![(*value, Signal::TRUE)]),
            ExprKind::Parameter(parameter) => Some(vec![(self.model[*parameter].value, Signal::TRUE)]),
            ExprKind::Variable(variable) => Some(self.values[variable.index()].clone()),
            ExprKind::Apply(..) if expr.ty() == Type::Boolean => {
                let (yes, no) = self.rails(expr)?;
                Some(self.merged([(Value::Boolean(false), no), (Value::Boolean(true), yes)]))
            }
            ExprKind::Apply(operator, operands) => self.applied(expr, *operator, operands),
        }
    }

    fn applied(&mut self, expr: &Expr, operator: Operator, operands: &[Expr]) -> Option<Cases> {
        match (operator, operands) {
            (Operator::If, _) => self.branches(operands, expr.ty()),
            (Operator::Count, _) => {
                self.spend(operands.len() * operands.len())?;
                let (yes, known) = self.counted(operands)?;
                let exactly = |count: usize| {
                    let signal = self.between(count, count + 1, &yes);
                    (Value::Integer(count as i64), self.circuit.and([known, signal]))
                };
                let cases: Cases = (0..=operands.len()).map(exactly).collect();
                Some(self.merged(cases))
            }
            (_, [only]) => {
                let results = self.cases(only)?.into_iter().map(|(value, signal)| (operator.unary(value), signal));
                Some(self.without_faults(results.collect()))
            }
            _ => {
                let (first, rest) = operands.split_first()?;
                let first = self.cases(first)?;
                rest.iter().try_fold(first, |left, right| self.combined(operator, &left, right))
            }
        }
    }

    fn combined(&mut self, operator: Operator, left: &Cases, right: &Expr) -> Option<Cases> {
        let right = self.cases(right)?;
        self.spend((left.len() * right.len()).saturating_sub(4))?;
        let mut results = Vec::new();
        for (&(a, where_a), &(b, where_b)) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            results.push((operator.binary(a, b), self.circuit.and([where_a, where_b])));
        }
        Some(self.without_faults(results))
    }

    fn branches(&mut self, operands: &[Expr], ty: Type) -> Option<Cases> {
        let (mut reached, mut cases) = (Signal::TRUE, Vec::new());
        for branch in operands.chunks(2) {
            let (yes, no) = if branch.len() == 2 { self.rails(&branch[0])? } else { (Signal::TRUE, Signal::FALSE) };
            let earlier = self.doubts.len();
            for (value, signal) in self.cases(branch.last()?)? {
                cases.push((value.widened_to(ty), self.circuit.and([reached, yes, signal])));
            }
            for doubt in &mut self.doubts[earlier..] {
                *doubt = self.circuit.and([reached, yes, *doubt]);
            }
            reached = self.circuit.and([reached, no]);
        }
        Some(self.merged(cases))
    }

    fn without_faults(&mut self, results: Vec<(Result<Value, Fault>, Signal)>) -> Cases {
        self.doubts.extend(results.iter().filter(|result| result.0.is_err()).map(|result| result.1));
        self.merged(results.into_iter().filter_map(|(value, signal)| Some((value.ok()?, signal))))
    }

    /// One case for each value that is possible.
    fn merged(&mut self, cases: impl IntoIterator<Item = (Value, Signal)>) -> Cases {
        let mut cases: Cases = cases.into_iter().filter(|case| case.1 != Signal::FALSE).collect();
        cases.sort_by_key(|case| case.0);
        let either = |same: &[(Value, Signal)]| (same[0].0, self.circuit.or(same.iter().map(|case| case.1)));
        cases.chunk_by(|a, b| a.0 == b.0).map(either).collect()
    }

    fn spend(&mut self, gates: usize) -> Option<()> {
        self.allowance = self.allowance.checked_sub(gates)?;
        Some(())
    }
}

fn rails_of(cases: &Cases) -> (Signal, Signal) {
    let signal = |value| cases.iter().find(|case| case.0 == Value::Boolean(value)).map_or(Signal::FALSE, |case| case.1);
    (signal(true), signal(false))
}
