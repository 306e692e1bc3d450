//! Merges the cases of a long `switch` or `else if`.
//!
//! The specification guards each case with the negation of all before it, which is quadratic. Here
//! the cases that write one variable become one assignment, whose condition and value are `if` chains.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Assignment, Expr, ExprKind, Operator, Type, Value, VariableId};

/// Assignments to one variable, each with the position of its case. No case has two.
type Writers = Vec<(usize, Assignment)>;

/// Assignments that do what the first case whose condition holds does. `cases` has those of each
/// condition, and then perhaps those of the default.
pub(super) fn merged(conditions: &[Expr], cases: Vec<Vec<Assignment>>) -> impl Iterator<Item = Assignment> {
    let mut groups: BTreeMap<(VariableId, usize), Writers> = BTreeMap::new();
    for (case, assignments) in cases.into_iter().enumerate() {
        let mut written = FxHashMap::default();
        for assignment in assignments {
            let turn = *written.entry(assignment.target).and_modify(|turn| *turn += 1).or_insert(0);
            groups.entry((assignment.target, turn)).or_default().push((case, assignment));
        }
    }
    let exclusive = are_exclusive(conditions);
    groups.into_values().filter_map(move |writers| {
        let ((_, last), others) = writers.split_last()?;
        let values = others.iter().flat_map(|(case, one)| [conditions[*case].clone(), one.value.clone()]);
        let span = writers[0].1.span.to(last.span);
        let value = match others {
            [] => last.value.clone(),
            _ => Expr::apply(Operator::If, values.chain([last.value.clone()]).collect(), span),
        };
        let condition = Expr::apply(Operator::If, where_written(conditions, &writers, exclusive), span);
        Some(Assignment { condition, target: last.target, value, span })
    })
}

/// The operands of the `if` that tells whether one of `writers` acts.
fn where_written(conditions: &[Expr], writers: &Writers, exclusive: bool) -> Vec<Expr> {
    let default = writers.last().filter(|(case, _)| *case == conditions.len());
    let never = Expr::boolean(false);
    let (mut operands, mut next) = (Vec::new(), 0);
    for (case, writer) in writers {
        if !exclusive || default.is_some() {
            operands.extend(conditions[next..*case].iter().flat_map(|skipped| [skipped.clone(), never.clone()]));
        }
        operands.extend(conditions.get(*case).into_iter().chain([&writer.condition]).cloned());
        next = case + 1;
    }
    operands.extend(default.is_none().then_some(never));
    operands
}

/// Whether the conditions compare one expression with different constants, so that no two hold.
fn are_exclusive(conditions: &[Expr]) -> bool {
    let (mut subject, mut seen) = (None, FxHashSet::default());
    conditions.iter().all(|condition| {
        comparison(condition)
            .is_some_and(|(tested, value)| *subject.get_or_insert(tested) == tested && seen.insert(value))
    })
}

/// The sides of `expression == constant`. Reals are left out: `1` and `1.0` differ only as values.
fn comparison(condition: &Expr) -> Option<(&Expr, Value)> {
    let ExprKind::Apply(Operator::Equal, sides) = condition.kind() else { return None };
    match (sides[0].kind(), sides[1].kind()) {
        _ if sides.iter().any(|side| side.ty() == Type::Real) => None,
        (_, ExprKind::Literal(value)) => Some((&sides[0], *value)),
        (ExprKind::Literal(value), _) => Some((&sides[1], *value)),
        _ => None,
    }
}
