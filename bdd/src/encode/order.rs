//! Variable orders from the dependency graph.
//!
//! Variables that one transition, one assignment or one subexpression mentions should lie close
//! together. The order of declaration and a depth-first walk from the hazard are each improved by
//! FORCE (Aloul, Markov and Sakallah 2003), and the results ranked by the total span of those groups.
//! Walks that take the heaviest or the lightest input first (Minato, Ishiura and Yajima 1990) come last.

use saftool_frontend::model::{Assignment, Dynamics, Expr, ExprKind, Model, Type, VariableId, VariableKind};

const FORCE_ROUNDS: usize = 24;
/// A variable that meets this many others, and most of them, selects what they do: it goes first.
const HUB_NEIGHBOURS: usize = 8;

/// Different orders of the state variables that something writes, the most promising first.
pub fn orders(model: &Model, root: Option<&Expr>) -> Vec<Vec<VariableId>> {
    let graph = Hypergraph::new(model, root);
    let declared = graph.declared();
    let walked = graph.walk(|_| 0.0);
    let mut candidates = vec![graph.force(&declared), graph.force(&walked)];
    candidates.splice(0..0, [declared, walked]);
    // A modeller's order is usually good, so another must be clearly better to come before it.
    let cost = |position: usize, order: &[usize]| graph.span(order) * if position == 0 { 0.8 } else { 1.0 };
    let mut ranked: Vec<_> = candidates.into_iter().enumerate().map(|(at, order)| (cost(at, &order), order)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut orders: Vec<Vec<VariableId>> = Vec::new();
    // These suit the logic of the hazard, whose size spans say little about.
    let weights = graph.weights();
    let by_weight = [-1.0, 1.0].map(|sign| graph.walk(|vertex| sign * weights[vertex]));
    for order in ranked.into_iter().map(|(_, order)| order).chain(by_weight) {
        let stored = order.into_iter().filter(|&vertex| graph.stored[vertex]);
        let order = graph
            .hubs
            .iter()
            .copied()
            .chain(stored.filter(|vertex| !graph.hubs.contains(vertex)))
            .map(VariableId::new)
            .collect();
        if !orders.contains(&order) {
            orders.push(order);
        }
    }
    orders
}

/// The first vertices are the variables; the rest are subexpressions.
struct Hypergraph {
    variables: usize,
    /// Whether a vertex is a state variable that something writes.
    stored: Vec<bool>,
    /// Whether a variable is written at all; the others are constants.
    written: Vec<bool>,
    edges: Vec<Vec<usize>>,
    /// What each vertex is computed from, in the order written.
    inputs: Vec<Vec<usize>>,
    root: Option<usize>,
    hubs: Vec<usize>,
}

impl Hypergraph {
    fn new(model: &Model, root: Option<&Expr>) -> Self {
        let steps: Vec<(Vec<&Expr>, Vec<&Assignment>)> = match &model.dynamics {
            Dynamics::Interleaved(transitions) => transitions
                .iter()
                .map(|transition| (vec![&transition.guard], transition.action.iter().collect()))
                .collect(),
            Dynamics::Synchronous(modules) => (modules.iter().flat_map(|module| &module.rules))
                .map(|rule| {
                    let outcomes = rule.choices.iter().flatten();
                    let read = outcomes.clone().map(|outcome| &outcome.probability).chain([&rule.guard]);
                    (read.collect(), outcomes.flat_map(|outcome| &outcome.action).collect())
                })
                .collect(),
        };
        let variables = model.variables.len();
        let mut written = vec![false; variables];
        for assignment in steps.iter().flat_map(|(_, action)| action.iter().copied()).chain(&model.assertion) {
            written[assignment.target.index()] = true;
        }
        let stored = model
            .variables
            .iter()
            .zip(&written)
            .map(|(variable, &written)| written && variable.kind == VariableKind::State);
        let (stored, inputs) = (stored.collect(), vec![Vec::new(); variables]);
        let mut graph =
            Hypergraph { variables, stored, written, edges: Vec::new(), inputs, root: None, hubs: Vec::new() };
        model.assertion.iter().for_each(|assignment| graph.add_step(&[], &[assignment]));
        let flow_edges = graph.edges.len();
        steps.iter().for_each(|(read, action)| graph.add_step(read, action));
        graph.hubs = graph.find_hubs(flow_edges);
        graph.root = root.and_then(|root| graph.vertex(root, true));
        for edge in &mut graph.edges {
            edge.retain(|vertex| !graph.hubs.contains(vertex));
            edge.sort_unstable();
            edge.dedup();
        }
        graph.edges.retain(|edge| edge.len() > 1);
        graph
    }

    fn add_step(&mut self, read: &[&Expr], action: &[&Assignment]) {
        let mut edge = Vec::new();
        read.iter().for_each(|expr| self.operands(expr, &mut edge));
        let first = action.first().map(|assignment| assignment.target.index());
        first.into_iter().for_each(|first| self.inputs[first].extend(&edge));
        for assignment in action {
            let (target, mut sources) = (assignment.target.index(), Vec::new());
            self.operands(&assignment.condition, &mut sources);
            self.operands(&assignment.value, &mut sources);
            self.inputs[target].extend(&sources);
            first.into_iter().filter(|&first| first != target).for_each(|first| self.inputs[first].push(target));
            sources.push(target);
            edge.extend(&sources);
            // In a wide step, what one assignment copies must lie near its target.
            self.edges.extend((action.len() > 4).then_some(sources));
        }
        self.edges.push(edge);
    }

    /// Adds the vertices that stand for the parts of `expr`.
    fn operands(&mut self, expr: &Expr, into: &mut Vec<usize>) {
        match expr.kind() {
            ExprKind::Apply(_, operands) => {
                into.extend(operands.iter().filter_map(|operand| self.vertex(operand, false)))
            }
            _ => into.extend(self.vertex(expr, false)),
        }
    }

    /// The vertex of an expression: that of its only variable, or a new one joined to its parts.
    fn vertex(&mut self, expr: &Expr, always_new: bool) -> Option<usize> {
        let mut parts = Vec::new();
        match expr.kind() {
            ExprKind::Variable(variable) if self.written[variable.index()] => parts.push(variable.index()),
            ExprKind::Apply(..) => self.operands(expr, &mut parts),
            _ => {}
        }
        parts.dedup();
        if parts.len() <= 1 && !always_new {
            return parts.pop();
        }
        let vertex = self.inputs.len();
        // The operands of a count or a sum are as well off in any order.
        if expr.ty() == Type::Boolean || parts.len() <= 4 {
            self.edges.push(parts.iter().copied().chain([vertex]).collect());
        }
        self.inputs.push(parts);
        self.stored.push(false);
        Some(vertex)
    }

    /// The variables that share a step with many others, each of which meets few.
    fn find_hubs(&self, first_edge: usize) -> Vec<usize> {
        let mut neighbours = vec![Vec::new(); self.variables];
        for edge in &self.edges[first_edge..] {
            let mut members: Vec<usize> = edge.iter().copied().filter(|&vertex| self.stored[vertex]).collect();
            members.sort_unstable();
            members.dedup();
            if members.len() <= 4 {
                members.iter().for_each(|&member| neighbours[member].extend(&members));
            }
        }
        let distinct = |mut list: Vec<usize>| {
            list.sort_unstable();
            list.dedup();
            list.len()
        };
        let degrees: Vec<usize> = neighbours.into_iter().map(distinct).collect();
        let stored = self.stored.iter().filter(|&&stored| stored).count();
        let least = HUB_NEIGHBOURS.max(stored / 3).max(3 * degrees.iter().sum::<usize>() / stored.max(1));
        (0..self.variables).filter(|&variable| degrees[variable] >= least).collect()
    }

    /// The variables as declared, each subexpression after the middle one of its parts.
    fn declared(&self) -> Vec<usize> {
        let mut place: Vec<usize> = (0..self.variables).collect();
        for parts in &self.inputs[self.variables..] {
            place.push(parts.get(parts.len() / 2).map_or(0, |&part| place[part]));
        }
        let mut order: Vec<usize> = (0..place.len()).collect();
        order.sort_by_key(|&vertex| place[vertex]);
        order
    }

    /// For each vertex, the state variables that it is computed from, counted as in a tree. A loop of flows counts once.
    fn weights(&self) -> Vec<f64> {
        let (mut weights, mut seen) = (vec![1.0; self.inputs.len()], self.stored.clone());
        let mut stack: Vec<(usize, bool)> = (0..weights.len()).map(|vertex| (vertex, false)).collect();
        while let Some((vertex, has_inputs)) = stack.pop() {
            if has_inputs {
                weights[vertex] = self.inputs[vertex].iter().map(|&input| weights[input]).sum();
            } else if !std::mem::replace(&mut seen[vertex], true) {
                stack.push((vertex, true));
                stack.extend(self.inputs[vertex].iter().map(|&input| (input, false)));
            }
        }
        weights
    }

    /// The vertices as a depth-first walk meets them, which takes the inputs of each by ascending `rank`.
    fn walk(&self, rank: impl Fn(usize) -> f64) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.inputs.len()]);
        let mut stack: Vec<usize> = (0..self.inputs.len()).rev().chain(self.root).collect();
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                order.push(vertex);
                if !self.hubs.contains(&vertex) {
                    let first = stack.len();
                    stack.extend(self.inputs[vertex].iter().rev());
                    stack[first..].sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
                }
            }
        }
        order
    }

    /// Moves each vertex to the centre of its edges, again and again, and keeps the best order seen.
    fn force(&self, start: &[usize]) -> Vec<usize> {
        let mut order = start.to_vec();
        let mut best = (self.span(&order), order.clone());
        let mut position = vec![0.0; order.len()];
        for _ in 0..FORCE_ROUNDS {
            order.iter().enumerate().for_each(|(at, &vertex)| position[vertex] = at as f64);
            let mut pull: Vec<(f64, f64)> = position.iter().map(|at| (at * 1e-3, 1e-3)).collect();
            for edge in &self.edges {
                let weight = 1.0 / edge.len() as f64;
                let centre = edge.iter().map(|&vertex| position[vertex]).sum::<f64>() * weight;
                edge.iter()
                    .for_each(|&vertex| pull[vertex] = (pull[vertex].0 + centre * weight, pull[vertex].1 + weight));
            }
            order.sort_by(|&a, &b| (pull[a].0 / pull[a].1).total_cmp(&(pull[b].0 / pull[b].1)));
            let span = self.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
        }
        best.1
    }

    /// How many stored variables the edges reach across, in all.
    fn span(&self, order: &[usize]) -> f64 {
        let (mut place, mut stored) = (vec![0; order.len()], 0);
        for &vertex in order {
            stored += usize::from(self.stored[vertex]);
            place[vertex] = stored;
        }
        let width = |edge: &Vec<usize>| {
            let places = edge.iter().map(|&vertex| place[vertex]);
            places.clone().max().unwrap_or(0) - places.min().unwrap_or(0)
        };
        self.edges.iter().map(width).sum::<usize>() as f64
    }
}
