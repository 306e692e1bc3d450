//! From expressions and flow loops to decision diagrams, and from those to terms.
//!
//! The inputs of a diagram are the largest parts of the expression that the tool can compute, so
//! `#(a, b, c) / 3 > 0.5` becomes one comparison of the count.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saftool_frontend::flows::FlowGroup;
use saftool_frontend::model::{Expr, ExprKind, Operator, Type, Value, VariableId, VariableKind};
use saftool_frontend::{Budget, Result, Span};

use super::diagram::{Combine, Diagrams, Node, NodeId, UNKNOWN};
use super::{Term, Terms};

/// An integer term with more values than this is taken apart, not tested.
const WIDEST_INPUT: i64 = 1 << 16;

/// The flows of a loop, as far as they are known.
type Unsolved = FxHashMap<VariableId, NodeId>;

pub(super) struct Tables {
    pub(super) diagrams: Diagrams,
    /// What the diagrams test: a term, and its values in ascending order.
    inputs: Vec<(Term, Vec<Value>)>,
    input_of_text: FxHashMap<String, usize>,
    /// The flows that have a diagram.
    pub(super) solved: FxHashMap<VariableId, NodeId>,
    /// By address; the expression is kept so that its address stays its own.
    tabulated: FxHashMap<usize, (Expr, NodeId)>,
    written: FxHashMap<NodeId, Term>,
}

impl Tables {
    pub(super) fn new(budget: &Budget) -> Tables {
        let (inputs, input_of_text, solved, tabulated, written) = Default::default();
        Tables { diagrams: Diagrams::new(budget), inputs, input_of_text, solved, tabulated, written }
    }

    /// The diagram that is `leaves[i]` where `term` is `values[i]`.
    fn input(&mut self, term: &Term, values: &[Value], leaves: &[Value]) -> Result<NodeId> {
        let input = *self.input_of_text.entry(term.bare().into()).or_insert_with(|| {
            self.inputs.push((term.clone(), values.to_vec()));
            self.inputs.len() - 1
        });
        let leaf = |value: &Value| values.binary_search(value).ok().map(|position| leaves[position]);
        let children = self.inputs[input].1.iter().map(|value| self.diagrams.leaf(leaf(value))).collect();
        self.diagrams.test(input, children)
    }
}

impl Terms<'_> {
    /// The diagram of an expression that reads only solved flows.
    pub(super) fn diagram(&mut self, expr: &Expr) -> Result<NodeId> {
        if let Some(&(_, node)) = self.tables.tabulated.get(&expr.address()) {
            return Ok(node);
        }
        let node = match expr.kind() {
            ExprKind::Literal(value) => self.tables.diagrams.leaf(Some(*value)),
            ExprKind::Parameter(parameter) => self.tables.diagrams.leaf(Some(self.model[*parameter].value)),
            ExprKind::Variable(variable) => self.variable_diagram(*variable)?,
            ExprKind::Apply(operator, operands) => match (expr.constant(self.model), self.as_input(expr)?) {
                (Some(value), _) => self.tables.diagrams.leaf(Some(value)),
                (None, Some(node)) => node,
                (None, None) => self.apply(*operator, operands, expr.ty(), &Unsolved::default())?,
            },
        };
        self.tables.tabulated.insert(expr.address(), (expr.clone(), node));
        Ok(node)
    }

    fn variable_diagram(&mut self, variable: VariableId) -> Result<NodeId> {
        if self.model[variable].kind == VariableKind::State {
            let (stored, term) = (self.stored_values(variable), self.variable(variable));
            return self.tables.input(&term, &stored, &self.values[variable.index()]);
        }
        if let Some(node) = self.as_input(&Expr::variable(variable, self.model[variable].ty, Span::NONE))? {
            return Ok(node);
        }
        if !self.tables.solved.contains_key(&variable) {
            let groups = Rc::clone(&self.groups);
            groups
                .iter()
                .filter(|group| group.variables.contains(&variable))
                .try_for_each(|group| self.solve(group))?;
        }
        Ok(self.tables.solved.get(&variable).copied().unwrap_or(UNKNOWN))
    }

    /// The diagram that tests an expression as a whole, if it has a term and few values.
    fn as_input(&mut self, expr: &Expr) -> Result<Option<NodeId>> {
        let Some(term) = self.narrow(expr)? else { return Ok(None) };
        let (low, high) = term.bounds;
        let mut values: Vec<Value> = match expr.ty() {
            Type::Boolean => vec![Value::Boolean(false), Value::Boolean(true)],
            Type::Integer if high - low < WIDEST_INPUT => (low..=high).map(Value::Integer).collect(),
            Type::Domain(domain) => self.model[domain].values.iter().copied().map(Value::Symbol).collect(),
            _ => return Ok(None),
        };
        values.sort_unstable();
        let term = self.shared(term);
        self.tables.input(&term, &values, &values).map(Some)
    }

    /// The diagram of an expression that may read flows of a loop.
    fn partial(&mut self, expr: &Expr, unsolved: &Unsolved) -> Result<NodeId> {
        let mut reads_loop = false;
        if !unsolved.is_empty() {
            expr.for_each_variable(&mut |variable| reads_loop |= unsolved.contains_key(&variable));
        }
        match expr.kind() {
            ExprKind::Variable(variable) if reads_loop => Ok(unsolved[variable]),
            ExprKind::Apply(operator, operands) if reads_loop => self.apply(*operator, operands, expr.ty(), unsolved),
            _ => self.diagram(expr),
        }
    }

    /// The diagram of an operator with a result of type `ty`, from those of its operands.
    pub(super) fn apply(&mut self, op: Operator, operands: &[Expr], ty: Type, unsolved: &Unsolved) -> Result<NodeId> {
        let mut nodes = operands.iter().map(|operand| self.partial(operand, unsolved)).collect::<Result<Vec<_>>>()?;
        let diagrams = &mut self.tables.diagrams;
        if op == Operator::If {
            let mut result = nodes.pop().unwrap_or(UNKNOWN);
            for case in nodes.chunks_exact(2).rev() {
                let then = diagrams.combine(Combine::Where(true), case[0], case[1])?;
                let otherwise = diagrams.combine(Combine::Where(false), case[0], result)?;
                result = diagrams.combine(Combine::OrElse, then, otherwise)?;
            }
            return diagrams.map(result, &|value| Some(value.widened_to(ty)));
        }
        if nodes.len() == 1 || op == Operator::Count {
            for node in &mut nodes {
                *node = diagrams.map(*node, &|value| op.unary(value).ok())?;
            }
        }
        let how = Combine::Apply(if op == Operator::Count { Operator::Add } else { op });
        let mut nodes = nodes.into_iter();
        let first = nodes.next().unwrap_or(UNKNOWN);
        nodes.try_fold(first, |left, right| diagrams.combine(how, left, right))
    }

    /// Finds the diagram of each flow of a group. Values only ever become known, so the passes end; two
    /// assignments that disagree are an error that exploration has ruled out.
    pub(super) fn solve(&mut self, group: &FlowGroup) -> Result<()> {
        let model = self.model;
        let mut flows: Unsolved = group.variables.iter().map(|&flow| (flow, UNKNOWN)).collect();
        let mut order = group.assignments.clone();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for assignment in order.iter().map(|&position| &model.assertion[position]) {
                let condition = self.partial(&assignment.condition, &flows)?;
                let value = self.partial(&assignment.value, &flows)?;
                let diagrams = &mut self.tables.diagrams;
                let mut given = diagrams.combine(Combine::Where(true), condition, value)?;
                if model[assignment.target].ty != Type::Boolean {
                    given = diagrams.map(given, &|value| model.admit(assignment.target, value))?;
                }
                let known = diagrams.combine(Combine::OrElse, flows[&assignment.target], given)?;
                changed |= flows.insert(assignment.target, known) != Some(known);
            }
            // Values travel both ways along a chain of connections.
            order.reverse();
        }
        for (flow, known) in flows {
            let reset = self.tables.diagrams.leaf(Some(model[flow].default));
            let value = self.tables.diagrams.combine(Combine::OrElse, known, reset)?;
            self.tables.solved.insert(flow, value);
        }
        Ok(())
    }

    /// The term of a diagram. Where the diagram is unknown any value will do, such as `fallback`.
    pub(super) fn table(&mut self, root: NodeId, fallback: Value) -> Term {
        if let Some(term) = self.tables.written.get(&root) {
            return term.clone();
        }
        let (input, children) = match self.tables.diagrams.node(root) {
            Node::Leaf(value) => return self.literal(value.unwrap_or(fallback)),
            Node::Test(input, children) => (input, children),
        };
        let mut runs: Vec<(usize, NodeId)> = Vec::new();
        for (position, &child) in children.iter().enumerate().filter(|(_, child)| **child != UNKNOWN) {
            let is_symbol = matches!(self.tables.inputs[input].1[position], Value::Symbol(_));
            runs.pop_if(|(_, last)| *last == child && !is_symbol);
            runs.push((position, child));
        }
        if self.tables.inputs[input].1[0] == Value::Boolean(false) {
            runs.reverse();
        }
        let last = runs.pop().map_or(UNKNOWN, |(_, child)| child);
        let mut cases = Vec::new();
        for (position, child) in runs {
            let (tested, values) = &self.tables.inputs[input];
            let test = match (tested.clone(), values[position]) {
                (tested, Value::Boolean(_)) => tested,
                (_, Value::Symbol(_)) if child == last => continue,
                (tested, value @ Value::Symbol(_)) => tested.with("=", &self.literal(value)),
                (tested, value) => tested.with("<=", &self.literal(value)),
            };
            cases.push((test, self.branch(child, fallback)));
        }
        let default = self.branch(last, fallback);
        let term = self.dialect.cases(cases, default);
        self.tables.written.insert(root, term.clone());
        term
    }

    /// A part of a table, which gets a name if it is long since other parts may need it too.
    fn branch(&mut self, node: NodeId, fallback: Value) -> Term {
        let term = self.table(node, fallback);
        let term = self.shared(term);
        self.tables.written.entry(node).and_modify(|written| *written = term.clone());
        term
    }
}
