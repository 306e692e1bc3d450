//! Which types fit which.

use super::Flattener;
use super::expression::Typed;
use crate::altarica::print::show_type;
use crate::altarica::report::Checked;
use crate::model::{DomainId, Operator, SymbolId, Type, Value};
use crate::{Diagnostic, Span};

/// How many constants of a domain a message lists.
const LISTED_CONSTANTS: usize = 12;

/// Whether both are Boolean, both numbers or both symbolic.
pub(super) fn same_family(a: Type, b: Type) -> bool {
    use Type::*;
    matches!((a, b), (Boolean, Boolean) | (Integer | Real, Integer | Real) | (Symbol | Domain(_), Symbol | Domain(_)))
}

impl Flattener<'_, '_> {
    /// Whether the two types can have a value in common.
    pub(super) fn comparable(&self, a: Type, b: Type) -> bool {
        let size = |domain: DomainId| self.model[domain].values.len();
        match (a, b) {
            (Type::Domain(first), Type::Domain(second)) if size(first) > size(second) => self.comparable(b, a),
            (Type::Domain(first), Type::Domain(_)) => {
                self.model[first].values.iter().any(|&symbol| self.is_member(symbol, b))
            }
            _ => same_family(a, b),
        }
    }

    /// The expression at `span` as one of type `ty`.
    pub(super) fn fit(&mut self, typed: Typed, ty: Type, span: Span) -> Checked<Typed> {
        let narrowed = (typed.ty, ty) == (Type::Real, Type::Integer);
        if self.comparable(typed.ty, ty) && !narrowed {
            return Ok(typed);
        }
        if narrowed
            && let Some(real) = typed.as_literal()
            && let Ok(whole) = Operator::ToInteger.unary(real)
            && whole.as_real() == real.as_real()
        {
            return Ok(Typed::literal(whole, span));
        }
        let wanted = if ty == Type::Real { "a number".to_owned() } else { format!("`{}`", show_type(self.model, ty)) };
        let found = match typed.as_literal() {
            Some(Value::Symbol(symbol)) => format!("the constant `{}`", self.model[symbol]),
            _ => format!("`{}`", show_type(self.model, typed.ty)),
        };
        let mut error = Diagnostic::error(format!("expected {wanted}, found {found}"));
        let hint = match (typed.ty, ty) {
            (Type::Real, Type::Integer) => {
                Some("round it with `Integer(..)`, `floor(..)` or `ceil(..)`; `/` always gives a real")
            }
            (Type::Boolean, Type::Integer | Type::Real) => Some("`Integer(..)` makes it 0 or 1, and `#(..)` counts"),
            (_, Type::Boolean) => Some("compare it with a value"),
            _ => None,
        };
        error.hints.extend(hint.map(String::from));
        self.fail(span, error)
    }

    /// An error that shows two expressions with their types.
    pub(super) fn clash(&self, message: &str, first: (Type, Span), second: (Type, Span)) -> Diagnostic {
        [first, second].into_iter().fold(Diagnostic::error(message), |error, (ty, span)| {
            error.label(span, format!("this is of type `{}`", show_type(self.model, ty)))
        })
    }

    /// False only if `ty` is a domain that lacks the constant.
    pub(super) fn is_member(&self, symbol: SymbolId, ty: Type) -> bool {
        !matches!(ty, Type::Domain(domain) if !self.domain_members.contains(&(domain, symbol)))
    }

    pub(super) fn check_membership(&mut self, symbol: SymbolId, wanted: Option<Type>, span: Span) -> Checked<()> {
        let Some(Type::Domain(domain)) = wanted.filter(|&ty| !self.is_member(symbol, ty)) else { return Ok(()) };
        let (model, domain) = (&*self.model, &self.model[domain]);
        Err(self.report.error(span, || {
            let mut values: Vec<&str> =
                domain.values.iter().take(LISTED_CONSTANTS).map(|&id| model[id].as_str()).collect();
            values.extend((domain.values.len() > LISTED_CONSTANTS).then_some("..."));
            Diagnostic::error(format!("`{}` is not in the domain `{}`", model[symbol], domain.name))
                .note(format!("its constants are {}", values.join(", ")))
        }))
    }
}
