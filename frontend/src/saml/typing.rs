//! Resolves the names in an expression and checks its types.

use super::mistakes::Mistakes;
use super::scope::{Meaning, Scope};
use super::syntax::{Name, Term, TermKind};
use crate::model::{Expr, Model, Operator, Type};
use crate::read::limits::{MAX_ELEMENTS, too_many_elements};
use crate::{Diagnostic, Result, Span};

/// A type as SAML writes it.
pub fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Boolean => "bool",
        Type::Integer => "int",
        _ => "double",
    }
}

/// Turns terms into expressions. A term with a mistake gives `None`, and what contains it adds no message.
pub struct Typing {
    pub model: Model,
    pub scope: Scope,
    pub mistakes: Mistakes,
    /// Whether each constant has its value yet.
    pub known_constants: Vec<bool>,
    /// The formulas that have been read without a mistake.
    pub formulas: Vec<Option<Expr>>,
    /// The qualifier of the module that is being read.
    pub inside: Option<String>,
}

impl Typing {
    /// Notes a mistake and gives nothing.
    pub fn reject<T>(&mut self, diagnostic: Diagnostic) -> Result<Option<T>> {
        self.mistakes.add(diagnostic).map(|()| None)
    }

    pub fn resolve(&mut self, name: Name) -> Result<Option<Meaning>> {
        match self.scope.resolve(name, self.inside.as_deref()) {
            Ok(meaning) => Ok(Some(meaning)),
            Err(diagnostic) => self.reject(diagnostic),
        }
    }

    /// A term of any type.
    pub fn expr(&mut self, term: &Term) -> Result<Option<Expr>> {
        let span = term.span;
        match &term.kind {
            TermKind::Literal(value) => Ok(Some(Expr::literal(*value, span))),
            TermKind::Name(text) => {
                Ok(self.resolve(Name { text, span })?.and_then(|meaning| self.mention(meaning, span)))
            }
            TermKind::Apply(operator, operands) => self.application(*operator, operands, span),
        }
    }

    /// A term of type `ty`; an `int` serves as a `double`.
    pub fn typed(&mut self, term: &Term, ty: Type) -> Result<Option<Expr>> {
        let Some(expr) = self.expr(term)? else { return Ok(None) };
        self.fitted(expr, term.span, ty)
    }

    /// `expr`, written at `span`, if it has the type `ty`.
    pub fn fitted(&mut self, expr: Expr, span: Span, ty: Type) -> Result<Option<Expr>> {
        let (expected, hint) = match (ty, expr.ty()) {
            (Type::Real, Type::Integer) => return Ok(Some(expr)),
            (wanted, found) if wanted == found => return Ok(Some(expr)),
            (Type::Boolean, _) => ("a condition", "compare it, as in `x = 1`"),
            (_, Type::Boolean) => ("a number", "`condition ? 1 : 0` makes a number of a condition"),
            _ => ("an integer", "round it with `floor(..)` or `ceil(..)`"),
        };
        let found = type_name(expr.ty());
        let message = Diagnostic::error(format!("expected {expected}, found an expression of type `{found}`"));
        self.reject(message.label(span, format!("this has the type `{found}`")).hint(hint))
    }

    fn mention(&self, meaning: Meaning, span: Span) -> Option<Expr> {
        match meaning {
            Meaning::Constant(id) => {
                self.known_constants[id.index()].then(|| Expr::parameter(id, self.model[id].ty, span))
            }
            Meaning::Formula(index) => self.formulas[index].clone(),
            Meaning::Variable(id) => Some(Expr::variable(id, Type::Integer, span)),
        }
    }

    fn application(&mut self, operator: Operator, terms: &[Term], span: Span) -> Result<Option<Expr>> {
        let operands = terms.iter().map(|term| self.expr(term)).collect::<Result<Vec<_>>>()?;
        let Some(operands) = operands.into_iter().collect::<Option<Vec<Expr>>>() else { return Ok(None) };
        let mut fit = true;
        for (position, (operand, term)) in operands.iter().zip(terms).enumerate() {
            fit &= self.fitted(operand.clone(), term.span, operand_type(operator, &operands, position))?.is_some();
        }
        let expr = Expr::apply(operator, operands, span);
        if expr.size() as usize > MAX_ELEMENTS {
            return Err(too_many_elements(span));
        }
        Ok(fit.then_some(expr))
    }
}

/// The type that `operator` needs at `position`, where `Real` is any number.
fn operand_type(operator: Operator, operands: &[Expr], position: usize) -> Type {
    let like = |other: &Expr| if other.ty() == Type::Boolean { Type::Boolean } else { Type::Real };
    match operator {
        Operator::Not | Operator::And | Operator::Or => Type::Boolean,
        Operator::If if position.is_multiple_of(2) && position + 1 < operands.len() => Type::Boolean,
        Operator::If => like(&operands[1]),
        Operator::Equal | Operator::NotEqual => like(&operands[0]),
        Operator::Quotient | Operator::Remainder => Type::Integer,
        _ => Type::Real,
    }
}
