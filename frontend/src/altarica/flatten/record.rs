//! Whole records in assignments and comparisons, which are taken field by field.

use super::expression::Typed;
use super::{Entity, Env, Flattener};
use crate::Span;
use crate::altarica::hierarchy::NodeId;
use crate::altarica::library::ComponentId;
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, all};
use crate::altarica::syntax::{self, ComponentKind, ExprKind as Syntax};
use crate::model::{Operator, Value};

/// An instance of a record.
#[derive(Clone, Copy)]
pub(super) struct Record {
    node: NodeId,
    class: ComponentId,
}

impl Flattener<'_, '_> {
    /// The record that an expression names, if it names one.
    pub(super) fn record_of(&self, syntax: &syntax::Expr, env: Env) -> Option<Record> {
        let Syntax::Path(parts) = &syntax.kind else { return None };
        let node = self.find(parts, env).ok()?;
        let class = self.tree[node].object()?.class?;
        (self.library.component(class).kind == ComponentKind::Record).then_some(Record { node, class })
    }

    /// The path from a record to each of its variables.
    pub(super) fn fields(&self, record: Record) -> Vec<Vec<Name>> {
        let mut fields = Vec::new();
        let mut open = vec![(record.node, Vec::new())];
        while let Some((node, path)) = open.pop() {
            let longer = |child: NodeId| (child, [&path[..], &[self.tree[child].name]].concat());
            open.extend(self.tree[node].children().rev().map(longer));
            if matches!(self.entities[node.index()], Entity::Variable(_)) {
                fields.push(path);
            }
        }
        fields
    }

    /// One field of an expression whose value is a record of the same type as `like`.
    pub(super) fn field(&mut self, like: Record, syntax: &syntax::Expr, field: &[Name], env: Env) -> Checked<Typed> {
        let span = syntax.span;
        self.deeper(span, |this| {
            if let Syntax::Apply(Operator::If, operands) = &syntax.kind {
                return this.conditional(operands, span, env, |this, value| this.field(like, value, field, env));
            }
            let record = this.instance_of(like.class, syntax, env)?;
            let variable =
                this.tree.lookup(record, field).map_err(|missing| this.report_missing(missing, field, span, env))?;
            this.value_of(variable, span)
        })
    }

    pub(super) fn record_equality(
        &mut self,
        record: Record,
        sides: [&syntax::Expr; 2],
        span: Span,
        env: Env,
    ) -> Checked<Typed> {
        let mut equalities = all(self.fields(record).iter().map(|field| {
            let left = self.field(record, sides[0], field, env)?;
            let right = self.field(record, sides[1], field, env)?;
            let right = self.fit(right, left.ty, sides[1].span)?;
            self.combine(Operator::Equal, &[left, right], span)
        }))?;
        match equalities.len() {
            0 => Ok(Typed::literal(Value::Boolean(true), span)),
            1 => Ok(equalities.remove(0)),
            _ => self.combine(Operator::And, &equalities, span),
        }
    }
}
