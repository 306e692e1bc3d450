//! What a name in an expression means: an argument, a member, an external parameter or a symbolic
//! constant, in that order.

use super::call::Argument;
use super::expression::{Reads, Typed};
use super::{Entity, Env, Flattener};
use crate::altarica::hierarchy::{Missing, NodeId};
use crate::altarica::library::Named;
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, Reported, hinted};
use crate::altarica::syntax;
use crate::model::{Expr, SymbolId, Type, Value};
use crate::{Diagnostic, Span, did_you_mean};

impl Flattener<'_, '_> {
    /// The node that a path names.
    pub(super) fn find(&self, parts: &[Name], env: Env) -> Result<NodeId, Missing> {
        if let Some((_, Argument::Object(object))) = env.arguments.iter().find(|(name, _)| *name == parts[0]) {
            return self.tree.lookup(*object, &parts[1..]).map_err(|missing| match missing {
                Missing::Member(object, position) => Missing::Member(object, position + 1),
                Missing::Faulty => missing,
            });
        }
        self.tree.lookup(env.scope, parts).or_else(|missing| {
            let unknown = matches!(missing, Missing::Member(_, 0));
            let others = [NodeId::GLOBAL, env.inner].into_iter().filter(|&other| unknown && other != env.scope);
            let mut attempts = others.map(|other| self.tree.lookup(other, parts));
            attempts.find(|attempt| !matches!(attempt, Err(Missing::Member(..)))).unwrap_or(Err(missing))
        })
    }

    pub(super) fn report_missing(&mut self, missing: Missing, parts: &[Name], span: Span, env: Env) -> Reported {
        let names = self.library.names;
        let externals = self.tree[NodeId::GLOBAL].children().map(|external| self.tree[external].name);
        let others = env.arguments.iter().map(|(name, _)| *name).chain(externals).map(|name| &names[name]);
        let others = others.chain(self.model.symbols.iter().map(String::as_str)).chain(["true", "false"]);
        self.tree.report_missing(missing, (parts, span), others, names, self.report)
    }

    pub(super) fn reference(&mut self, parts: &[Name], span: Span, env: Env, wanted: Option<Type>) -> Checked<Typed> {
        if let Some(typed) = value_argument(parts, env) {
            self.report.count_elements(typed.expr.size() as usize - 1, span)?;
            return Ok(typed.clone());
        }
        let found = self.find(parts, env);
        let is_value = found.is_ok_and(|node| self.is_value(node));
        match (found, parts) {
            (Err(Missing::Faulty), _) => Err(self.report_missing(Missing::Faulty, parts, span, env)),
            (Ok(node), _) if is_value => self.value_of(node, span),
            (_, [name]) if self.constants.contains_key(name) => self.symbol(*name, wanted, span),
            (Ok(node), _) => self.value_of(node, span),
            (Err(_), [name]) if wanted == Some(Type::Symbol) => self.symbol(*name, wanted, span),
            (Err(_), _) if let Some(symbol) = self.qualified_constant(parts) => {
                self.check_membership(symbol, wanted, span).map(|()| Typed::literal(Value::Symbol(symbol), span))
            }
            (Err(_), [name]) if &self.library.names[*name] == "time" => {
                let error = Diagnostic::error("an expression cannot read the `time`");
                self.fail(span, error.hint("let an event with a `Dirac` delay set a variable"))
            }
            (Err(missing), _) => Err(self.report_missing(missing, parts, span, env)),
        }
    }

    fn is_value(&self, node: NodeId) -> bool {
        !matches!(self.entities[node.index()], Entity::None | Entity::Event(_))
    }

    pub(super) fn value_of(&mut self, node: NodeId, span: Span) -> Checked<Typed> {
        match self.entities[node.index()] {
            Entity::Variable(id) => Ok(Typed::leaf(Expr::variable(id, self.model[id].ty, span), Reads::Variables)),
            Entity::Parameter(id) => {
                self.parameter(node, id, span)?;
                Ok(Typed::leaf(Expr::parameter(id, self.model[id].ty, span), Reads::Parameters))
            }
            Entity::Observer(id) => {
                let typed = self.observer(node, id, span)?;
                self.report.count_elements(typed.expr.size() as usize, span).map(|()| typed)
            }
            Entity::Event(_) | Entity::None => {
                let name = self.model.sources.text(span).unwrap_or_default();
                let message = format!("`{name}` is {}, which has no value", self.tree[node].kind.noun());
                self.fail(span, Diagnostic::error(message))
            }
        }
    }

    /// A symbolic constant. Where any `Symbol` is wanted, it needs no domain.
    pub(super) fn symbol(&mut self, name: Name, wanted: Option<Type>, span: Span) -> Checked<Typed> {
        let text = &self.library.names[name];
        let symbol = match self.constants.get(&name) {
            Some(&symbol) => symbol,
            None if matches!(wanted, Some(Type::Domain(_))) => {
                let symbols = self.model.symbols.iter().map(String::as_str);
                let error = || hinted(format!("no domain has the constant `{text}`"), did_you_mean(text, symbols));
                return Err(self.report.error(span, error));
            }
            None => {
                self.model.symbols.push(text.to_owned());
                *self.constants.entry(name).or_insert(SymbolId::new(self.model.symbols.len() - 1))
            }
        };
        self.check_membership(symbol, wanted, span)?;
        Ok(Typed::literal(Value::Symbol(symbol), span))
    }

    /// `Domain.CONSTANT`, which no variable of the constant's name can hide.
    fn qualified_constant(&self, parts: &[Name]) -> Option<SymbolId> {
        let (constant, domain) = parts.split_last()?;
        let domain = self.library.names.find(&self.library.names.join(domain))?;
        let (Named::Value(ty @ Type::Domain(_)), _) = *self.library.types.get(&domain)? else { return None };
        self.constants.get(constant).copied().filter(|&symbol| self.is_member(symbol, ty))
    }

    /// Whether the expression can only be a symbolic constant.
    pub(super) fn is_bare_constant(&self, syntax: &syntax::Expr, env: Env) -> bool {
        match &syntax.kind {
            syntax::ExprKind::Symbol(_) => true,
            syntax::ExprKind::Path(parts) if parts.len() == 1 && value_argument(parts, env).is_none() => {
                !self.find(parts, env).is_ok_and(|node| self.is_value(node))
            }
            _ => false,
        }
    }
}

fn value_argument<'e>(parts: &[Name], env: Env<'e>) -> Option<&'e Typed> {
    env.arguments.iter().find_map(|(name, argument)| match argument {
        Argument::Value(typed) if parts == [*name] => Some(typed),
        _ => None,
    })
}
