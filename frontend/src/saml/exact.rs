//! Constant arithmetic in exact fractions.
//!
//! In doubles `1 - 0.7 - 0.3` is 6e-17, an outcome that the author ruled out, and `1 - 0.999999999999`
//! is off in its fifth digit. Where doubles stray like that, a constant part of an expression is
//! replaced by its exact value, rounded once. So is a side of a comparison, where the last digit
//! decides. Any other part stays as it is written.

use dashu_ratio::RBig;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::tokens::plain_number;
use crate::fraction::{apply, decimal, nearest, rounded_once};
use crate::model::{Expr, ExprKind, Model, Operator, ParameterId, Type, Value};

/// The exact value of each constant that has one.
pub struct Fractions(pub Vec<Option<RBig>>);

impl Fractions {
    /// Those of a model that has been read.
    pub fn of(model: &Model) -> Fractions {
        let mut mentions: DiGraph<(), ()> = DiGraph::new();
        let nodes: Vec<NodeIndex> = model.parameters.iter().map(|_| mentions.add_node(())).collect();
        for (constant, &node) in model.parameters.iter().zip(&nodes) {
            for other in constants_in(&constant.definition) {
                mentions.add_edge(node, nodes[other.index()], ());
            }
        }
        let mut fractions = Fractions(vec![None; nodes.len()]);
        for index in kosaraju_scc(&mentions).into_iter().flatten().map(NodeIndex::index) {
            fractions.0[index] = fractions.walk(model, &model.parameters[index].definition).1;
        }
        fractions
    }

    /// The expression with its straying parts replaced, and its exact value if it has one.
    pub fn mend(&self, model: &Model, expr: &Expr) -> (Expr, Option<RBig>) {
        let (mended, exact) = self.walk(model, expr);
        (rounded_once(model, mended, exact.as_ref()), exact)
    }

    fn walk(&self, model: &Model, expr: &Expr) -> (Expr, Option<RBig>) {
        let exact = match expr.kind() {
            ExprKind::Literal(Value::Integer(value)) => Some(RBig::from(*value)),
            ExprKind::Literal(Value::Real(_)) => {
                // A literal that was mended earlier has the place of what it replaced.
                let digits = model
                    .sources
                    .text(expr.span())
                    .filter(|text| text.starts_with(|c: char| c.is_ascii_digit() || c == '.'));
                digits.and_then(|text| decimal(&plain_number(text)))
            }
            ExprKind::Literal(_) | ExprKind::Variable(_) => None,
            ExprKind::Parameter(id) => self.0[id.index()].clone(),
            ExprKind::Apply(operator, operands) => return self.application(model, expr, *operator, operands),
        };
        (expr.clone(), exact)
    }

    fn application(&self, model: &Model, expr: &Expr, operator: Operator, operands: &[Expr]) -> (Expr, Option<RBig>) {
        let (parts, values): (Vec<_>, Vec<_>) = operands.iter().map(|operand| self.walk(model, operand)).unzip();
        if let Some(exact) = apply(operator, &values) {
            return (expr.clone(), Some(exact));
        }
        let round = |(part, exact): (Expr, &Option<RBig>)| match nearest(&part, exact.as_ref()) {
            Some(nearest) if expr.ty() == Type::Boolean && nearest.constant(model) != part.constant(model) => nearest,
            _ => rounded_once(model, part, exact.as_ref()),
        };
        let parts: Vec<Expr> = parts.into_iter().zip(&values).map(round).collect();
        let unchanged = parts.iter().zip(operands).all(|(part, operand)| part.address() == operand.address());
        let expr = if unchanged { expr.clone() } else { Expr::apply(operator, parts, expr.span()) };
        let whole = match expr.ty() {
            Type::Integer if values.iter().all(Option::is_some) => expr.constant(model),
            _ => None,
        };
        (expr, if let Some(Value::Integer(whole)) = whole { Some(RBig::from(whole)) } else { None })
    }
}

/// Each mention of a constant.
pub fn constants_in(expr: &Expr) -> Vec<ParameterId> {
    let (mut open, mut found) = (vec![expr], Vec::new());
    while let Some(expr) = open.pop() {
        match expr.kind() {
            ExprKind::Parameter(id) => found.push(*id),
            ExprKind::Apply(_, operands) => open.extend(operands),
            ExprKind::Literal(_) | ExprKind::Variable(_) => {}
        }
    }
    found
}
