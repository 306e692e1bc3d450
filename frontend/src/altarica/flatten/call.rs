//! Calls: built-in operators, and declared operators and functions, which are expanded in place.

use super::expression::Typed;
use super::{Env, Flattener};
use crate::altarica::distribution::Distribution;
use crate::altarica::hierarchy::NodeId;
use crate::altarica::library::{ComponentId, Named};
use crate::altarica::names::Name;
use crate::altarica::print::BUILT_INS;
use crate::altarica::report::{Checked, all, hinted};
use crate::altarica::syntax::{self, Macro};
use crate::model::Operator;
use crate::{Diagnostic, Span, did_you_mean};

/// What a call gives for one argument.
pub(super) enum Argument {
    Value(Typed),
    /// A record or an instance.
    Object(NodeId),
}

impl Flattener<'_, '_> {
    pub(super) fn call(&mut self, name: Name, operands: &[syntax::Expr], span: Span, env: Env) -> Checked<Typed> {
        let library = self.library;
        if let Some(&(operator, _)) = library.operators.get(&name) {
            let (ty, value) = &operator.body;
            let ty = library.value_type(*ty, self.report)?;
            let typed = self.expand(operator, operands, span, env, |this, env| this.expression_of(value, env, ty))?;
            return Ok(Typed { ty, ..typed });
        }
        let text = &library.names[name];
        let Some(&(_, operator)) = BUILT_INS.iter().find(|(built_in, _)| *built_in == text) else {
            return Err(self.report.error(span, || match text {
                _ if Distribution::named(text).is_some() => {
                    Diagnostic::error(format!("`{text}` is a distribution, so it can only be the `delay` of an event"))
                }
                _ if library.functions.contains_key(&name) => {
                    Diagnostic::error(format!("`{text}` is a function, which is an instruction and has no value"))
                        .hint("declare an `operator`")
                }
                _ => {
                    let built_ins =
                        BUILT_INS.iter().map(|(name, _)| *name).chain(Distribution::NAMED.map(Distribution::name));
                    let hint = did_you_mean(text, library.spellings(&library.operators).chain(built_ins));
                    hinted(format!("cannot find the operator `{text}`"), hint)
                }
            }));
        };
        let wanted = match operator {
            Operator::Min | Operator::Max => operands.len().max(1),
            Operator::Quotient | Operator::Remainder | Operator::Pow => 2,
            _ => 1,
        };
        self.check_arity(text, wanted, operands, span)?;
        self.operation(operator, operands, span, env, None)
    }

    pub(super) fn check_arity(
        &mut self,
        name: &str,
        wanted: usize,
        operands: &[syntax::Expr],
        span: Span,
    ) -> Checked<()> {
        if operands.len() == wanted {
            return Ok(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        self.fail(span, Diagnostic::error(format!("`{name}` takes {wanted} argument{plural}, not {}", operands.len())))
    }

    /// Runs `body` where only the arguments of the call and the external parameters are visible.
    pub(super) fn expand<T, R>(
        &mut self,
        callee: &Macro<T>,
        operands: &[syntax::Expr],
        span: Span,
        env: Env,
        body: impl FnOnce(&mut Self, Env) -> Checked<R>,
    ) -> Checked<R> {
        let name = &self.library.names[callee.name.name];
        self.check_arity(name, callee.arguments.len(), operands, span)?;
        if self.calls.contains(&callee.name.span) {
            return self.fail(span, Diagnostic::error(format!("`{name}` calls itself, which AltaRica does not allow")));
        }
        let arguments = all(callee.arguments.iter().zip(operands).map(|(&(ty, formal), operand)| {
            let argument = match self.library.named(ty, self.report)? {
                Named::Value(ty) => Argument::Value(Typed { ty, ..self.expression_of(operand, env, ty)? }),
                Named::Component(class) => Argument::Object(self.instance_of(class, operand, env)?),
            };
            Ok((formal.name, argument))
        }))?;
        self.called.insert(callee.name.span);
        self.calls.push(callee.name.span);
        let result = body(self, Env { arguments: &arguments, ..Env::of(NodeId::GLOBAL) });
        self.calls.pop();
        result
    }

    /// The instance of `class`, or of something that extends it, that an expression names.
    pub(super) fn instance_of(&mut self, class: ComponentId, syntax: &syntax::Expr, env: Env) -> Checked<NodeId> {
        if let syntax::ExprKind::Path(parts) = &syntax.kind {
            let node =
                self.find(parts, env).map_err(|missing| self.report_missing(missing, parts, syntax.span, env))?;
            if self.tree[node]
                .object()
                .is_some_and(|object| object.class == Some(class) || object.extended.contains(&class))
            {
                return Ok(node);
            }
        }
        let message = format!("expected an instance of `{}`", self.library.component_name(class));
        self.fail(syntax.span, Diagnostic::error(message))
    }
}
