//! A SAML file as it is written.

use crate::Span;
use crate::model::{Operator, Type, Value};

/// An identifier, and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// An expression whose names are not resolved yet.
#[derive(Debug)]
pub struct Term<'a> {
    pub kind: TermKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum TermKind<'a> {
    Literal(Value),
    /// `name` or `Module.name`.
    Name(&'a str),
    Apply(Operator, Vec<Term<'a>>),
}

#[derive(Debug, Default)]
pub struct File<'a> {
    pub constants: Vec<Constant<'a>>,
    pub formulas: Vec<Formula<'a>>,
    pub modules: Vec<Module<'a>>,
}

#[derive(Debug)]
pub struct Constant<'a> {
    pub name: Name<'a>,
    pub ty: Type,
    pub value: Option<Term<'a>>,
}

#[derive(Debug)]
pub struct Formula<'a> {
    pub name: Name<'a>,
    pub value: Term<'a>,
}

#[derive(Debug)]
pub struct Module<'a> {
    pub name: Name<'a>,
    pub variables: Vec<Variable<'a>>,
    pub rules: Vec<Rule<'a>>,
}

#[derive(Debug)]
pub struct Variable<'a> {
    pub name: Name<'a>,
    pub low: Term<'a>,
    pub high: Term<'a>,
    pub initial: Term<'a>,
}

#[derive(Debug)]
pub struct Rule<'a> {
    pub guard: Term<'a>,
    pub choices: Vec<Choice<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Choice<'a> {
    pub outcomes: Vec<Outcome<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Outcome<'a> {
    pub probability: Term<'a>,
    pub updates: Vec<Update<'a>>,
}

/// `(target' = value)`.
#[derive(Debug)]
pub struct Update<'a> {
    pub target: Name<'a>,
    pub value: Term<'a>,
    pub span: Span,
}
