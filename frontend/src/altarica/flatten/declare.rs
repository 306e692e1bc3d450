//! Variables, parameters and observers.

use rustc_hash::FxHashMap;

use super::event::Declared;
use super::expression::{Reads, Typed};
use super::{Entity, Env, Flattener, Lazy, Override};
use crate::altarica::hierarchy::{Kind, NodeId, Setting};
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, Reported};
use crate::altarica::{exact, syntax};
use crate::model::{
    ExprKind, Observer, Operator, Parameter, ParameterId, Type, Value, Variable, VariableId, VariableKind,
};
use crate::{Diagnostic, Span, read};

/// So many bytes of a path count as one more node.
const BYTES_PER_NODE: usize = 64;

impl<'a> Flattener<'a, '_> {
    /// Enters every atom in the model, in the order of declaration and with no values yet.
    pub(super) fn name_atoms(&mut self) -> Checked<()> {
        let tree = self.tree;
        // The path and a dot, for each node that has members and is no root.
        let mut prefixes = FxHashMap::<NodeId, String>::default();
        for id in tree.ids() {
            let (node, Some(parent)) = (&tree[id], tree[id].parent) else { continue };
            let name = &self.library.names[node.name];
            let path = match prefixes.get(&parent) {
                Some(prefix) => [prefix, name].concat(),
                None if parent == NodeId::GLOBAL => self.external_path(node.name),
                None => name.to_owned(),
            };
            self.report.count_nodes(path.len() / BYTES_PER_NODE, node.span)?;
            if node.children().len() > 0 {
                prefixes.insert(id, [&path, "."].concat());
            }
            self.entities[id.index()] = self.enter(id, path);
        }
        Ok(())
    }

    /// An external parameter has its plain name, unless a member of the top block has that too.
    fn external_path(&self, name: Name) -> String {
        let names = self.library.names;
        let taken = |text: &str| names.find(text).is_some_and(|name| self.tree.child(NodeId::TOP, name).is_some());
        if !taken(&names[name]) {
            return names[name].to_owned();
        }
        let mut prefix = "external".to_owned();
        while taken(&prefix) {
            prefix.push('_');
        }
        format!("{prefix}.{}", &names[name])
    }

    fn enter(&mut self, id: NodeId, name: String) -> Entity {
        let (span, model) = (self.tree[id].span, &mut *self.model);
        let unset = Value::Boolean(false);
        match self.tree[id].kind {
            Kind::Variable { ty, .. } => {
                let kind =
                    if self.tree[id].setting(Name::RESET).is_some() { VariableKind::Flow } else { VariableKind::State };
                model.variables.push(Variable {
                    name,
                    kind,
                    ty,
                    default: unset,
                    default_definition: None,
                    range: None,
                    span,
                });
                Entity::Variable(VariableId::new(model.variables.len() - 1))
            }
            Kind::Parameter(ty) => {
                let definition = self.always.clone();
                self.parameters.push(Lazy::Pending);
                model.parameters.push(Parameter { name, ty, value: unset, definition, span });
                Entity::Parameter(ParameterId::new(model.parameters.len() - 1))
            }
            Kind::Observer(_) => {
                self.observers.push(Lazy::Pending);
                model.observers.push(Observer { name, expr: self.always.clone(), span });
                Entity::Observer(model.observers.len() as u32 - 1)
            }
            Kind::Event => {
                self.events.push(Declared::new(id, name));
                Entity::Event(self.events.len() as u32 - 1)
            }
            _ => Entity::None,
        }
    }

    pub(super) fn apply_overrides(&mut self, overrides: &'a [Override]) {
        for (pattern, value) in overrides {
            let names = self.model.parameters.iter().map(|parameter| parameter.name.as_str());
            match read::matching("parameter", pattern, names) {
                Ok(matches) => self.overrides.extend(matches.into_iter().map(|id| (ParameterId::new(id), value))),
                Err(error) => {
                    for error in error.diagnostics {
                        self.report.error(Span::NONE, || error);
                    }
                }
            }
        }
    }

    /// Gives an atom its value.
    pub(super) fn define(&mut self, node: NodeId) -> Checked<()> {
        match self.entities[node.index()] {
            Entity::Variable(variable) => self.define_variable(node, variable),
            Entity::Parameter(id) => self.parameter(node, id, self.tree[node].span),
            Entity::Observer(id) => self.observer(node, id, self.tree[node].span).map(drop),
            Entity::Event(_) | Entity::None => Ok(()),
        }
    }

    fn define_variable(&mut self, id: NodeId, variable: VariableId) -> Checked<()> {
        let (node, ty) = (&self.tree[id], self.model[variable].ty);
        let Some(setting) = node.setting(Name::INIT).or(node.setting(Name::RESET)) else {
            let error =
                Diagnostic::error(format!("the variable `{}` has no value to start from", self.model[variable].name));
            return self
                .fail(node.span, error.hint("add `(init = ...)` for a state variable, or `(reset = ...)` for a flow"));
        };
        if setting.name == Name::RESET && matches!(node.kind, Kind::Variable { state: true, .. }) {
            return self.fail(setting.value.span, Diagnostic::error("a state variable takes `init`, not `reset`"));
        }
        let (typed, default) = self.constant(setting.value, setting.into(), ty)?;
        if let (Some(low), Some(high), Type::Integer) = (node.setting(Name::LOW), node.setting(Name::HIGH), ty)
            && let (_, Value::Integer(low)) = self.constant(low.value, low.into(), ty)?
            && let (_, Value::Integer(high)) = self.constant(high.value, high.into(), ty)?
        {
            self.model.variables[variable.index()].range = Some(low..=high);
            if self.model.admit(variable, default).is_none() {
                return self
                    .fail(setting.value.span, Diagnostic::error(format!("this lies outside the range {low}..{high}")));
            }
        }
        let variable = &mut self.model.variables[variable.index()];
        variable.default = default;
        variable.default_definition = (typed.reads == Reads::Parameters).then_some(typed.expr);
        Ok(())
    }

    /// Gives a parameter that is used at `span` its value, unless it has one.
    pub(super) fn parameter(&mut self, node: NodeId, id: ParameterId, span: Span) -> Checked<()> {
        self.once(
            node,
            span,
            |this| &mut this.parameters[id.index()],
            |this, setting| {
                let ty = this.model[id].ty;
                let (typed, value) = match this.overrides.get(&id) {
                    Some(value) => this.constant(value, Env::of(NodeId::TOP), ty)?,
                    None => this.constant(setting.value, setting.into(), ty)?,
                };
                let parameter = &mut this.model.parameters[id.index()];
                (parameter.value, parameter.definition) = (value, typed.expr);
                Ok(())
            },
        )
    }

    /// The definition of an observer that is used at `span`.
    pub(super) fn observer(&mut self, node: NodeId, id: u32, span: Span) -> Checked<Typed> {
        self.once(
            node,
            span,
            |this| &mut this.observers[id as usize],
            |this, setting| {
                let Kind::Observer(ty) = this.tree[node].kind else { return Err(Reported) };
                let mut typed = this.expression_of(setting.value, setting.into(), ty)?;
                if ty == Type::Real && typed.expr.ty() != ty {
                    typed = this.combine(Operator::ToReal, &[typed], setting.value.span)?;
                }
                this.model.observers[id as usize].expr = typed.expr.clone();
                if matches!(typed.expr.kind(), ExprKind::Variable(_)) {
                    this.observed.insert(typed.expr.address());
                }
                Ok(Typed { ty, ..typed })
            },
        )
    }

    /// Computes from a node's definition what `slot` keeps, at its first use.
    fn once<T: Clone>(
        &mut self,
        node: NodeId,
        span: Span,
        slot: impl Fn(&mut Self) -> &mut Lazy<T>,
        compute: impl FnOnce(&mut Self, Setting) -> Checked<T>,
    ) -> Checked<T> {
        match slot(self) {
            Lazy::Done(done) => return done.clone(),
            Lazy::Started => {
                let name = self.tree.path(NodeId::TOP, node, self.library.names);
                let error = Diagnostic::error(format!("`{name}` is defined in terms of itself"));
                return self.fail(span, error.label(self.tree[node].span, "declared here"));
            }
            pending => *pending = Lazy::Started,
        }
        let done = compute(self, self.tree[node].setting(Name::VALUE).ok_or(Reported)?);
        *slot(self) = Lazy::Done(done.clone());
        done
    }

    /// An expression of type `ty` that reads no variable, and its value.
    pub(super) fn constant(&mut self, syntax: &syntax::Expr, env: Env, ty: Type) -> Checked<(Typed, Value)> {
        let typed = self.expression_of(syntax, env, ty)?;
        let value = self.evaluate(&typed, syntax.span)?.widened_to(ty);
        if let Value::Symbol(symbol) = value {
            self.check_membership(symbol, Some(ty), syntax.span)?;
        }
        Ok((typed, value))
    }

    pub(super) fn evaluate(&mut self, typed: &Typed, span: Span) -> Checked<Value> {
        match typed.expr.evaluate(self.model, &|_| None) {
            Ok(Some(value)) if typed.reads != Reads::Variables => Ok(value),
            Err(fault) => self.fail(span, Diagnostic::error(format!("this has no value: {fault}"))),
            Ok(_) => {
                let message =
                    format!("this must be constant, but it reads the variable `{}`", self.first_variable(typed));
                self.fail(span, Diagnostic::error(message))
            }
        }
    }

    /// The value of a number in a delay or an expectation.
    pub(super) fn number(&mut self, typed: &Typed, span: Span) -> Checked<f64> {
        self.evaluate(typed, span)?;
        exact::number(self.model, &typed.expr).ok_or(Reported)
    }

    pub(super) fn first_variable(&self, typed: &Typed) -> &str {
        let mut first = None;
        typed.expr.for_each_variable(&mut |variable| first = first.or(Some(variable)));
        first.map_or("", |variable| &self.model[variable].name)
    }
}
