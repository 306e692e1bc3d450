//! Pieces of PRISM or NuSMV text, each with what is known of its value.

use std::fmt;

use saftool_frontend::model::Value;

use crate::text::join;

/// The language that a term is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Prism,
    NuSmv,
}

/// The least and the greatest value of an integer.
pub(super) type Bounds = (i64, i64);

/// Whether both tools, whose integers have 32 bits, can hold a value.
pub(super) fn is_narrow(value: Value) -> bool {
    match value {
        Value::Integer(value) => value.unsigned_abs() < i32::MAX as u64,
        Value::Real(_) => false,
        Value::Boolean(_) | Value::Symbol(_) => true,
    }
}

/// An expression as text. It displays in parentheses unless it is one word, since the tools
/// disagree on precedence.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    text: String,
    compound: bool,
    /// The words that it has once every definition is expanded in it.
    pub(super) expanded: u64,
    /// Meaningful for an integer.
    pub(super) bounds: Bounds,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.compound { write!(f, "({})", self.text) } else { f.write_str(&self.text) }
    }
}

impl Term {
    /// An identifier.
    pub(crate) fn word(text: impl Into<String>) -> Term {
        Term { text: text.into(), compound: false, expanded: 1, bounds: (0, 0) }
    }

    pub(crate) fn integer(value: i64) -> Term {
        Term { compound: value < 0, bounds: (value, value), ..Term::word(value.to_string()) }
    }

    /// The shortest decimal that reads as `value`. Only PRISM has these.
    pub(crate) fn real(value: f64) -> Term {
        Term { compound: value < 0.0, ..Term::word(format!("{value:?}")) }
    }

    /// `a sign b sign c`, or the only operand.
    pub(crate) fn infix(sign: &str, operands: &[Term]) -> Term {
        match operands {
            [only] => only.clone(),
            _ => Term::made_of(join(operands, &format!(" {sign} ")), true, operands),
        }
    }

    /// `a + b - c`.
    pub(crate) fn sum(operands: &[Term]) -> Term {
        let [first, rest @ ..] = operands else { return Term::integer(0) };
        let signed = |term: &Term| match term.text.strip_prefix('-') {
            // An operand that starts with a minus is in parentheses, so this one is a negation.
            Some(subtracted) => format!(" - {subtracted}"),
            None => format!(" + {term}"),
        };
        match rest {
            [] => first.clone(),
            _ => Term::made_of(format!("{first}{}", join(rest.iter().map(signed), "")), true, operands),
        }
    }

    /// `self sign other`.
    pub(crate) fn with(&self, sign: &str, other: &Term) -> Term {
        Term::made_of(format!("{self} {sign} {other}"), true, [self, other])
    }

    pub(super) fn prefix(sign: &str, operand: &Term) -> Term {
        Term::made_of(format!("{sign}{operand}"), true, [operand])
    }

    pub(super) fn call(function: &str, operands: &[Term]) -> Term {
        Term::made_of(format!("{function}({})", join(operands.iter().map(Term::bare), ", ")), false, operands)
    }

    fn made_of<'a>(text: String, compound: bool, parts: impl IntoIterator<Item = &'a Term>) -> Term {
        let expanded = parts.into_iter().fold(1, |sum: u64, part| sum.saturating_add(part.expanded));
        Term { text, compound, expanded, bounds: (0, 0) }
    }

    /// The identifier that is defined as this term.
    pub(super) fn called(&self, name: &str) -> Term {
        Term { text: name.into(), compound: false, ..*self }
    }

    pub(super) fn within(self, bounds: Bounds) -> Term {
        Term { bounds, ..self }
    }

    /// The text with no parentheses around it.
    pub(crate) fn bare(&self) -> &str {
        &self.text
    }
}

impl Dialect {
    pub(crate) fn boolean(self, value: bool) -> Term {
        Term::word(self.literal(value))
    }

    fn literal(self, value: bool) -> &'static str {
        match (self, value) {
            (Dialect::Prism, true) => "true",
            (Dialect::Prism, false) => "false",
            (Dialect::NuSmv, true) => "TRUE",
            (Dialect::NuSmv, false) => "FALSE",
        }
    }

    /// Whether the term is the literal asked for.
    pub(crate) fn is(self, term: &Term, value: bool) -> bool {
        term.text == self.literal(value)
    }

    pub(crate) fn not(self, term: &Term) -> Term {
        match [false, true].into_iter().find(|&value| self.is(term, value)) {
            Some(value) => self.boolean(!value),
            None => match term.text.strip_prefix('!').filter(|operand| !operand.contains(' ')) {
                Some(word) if !word.starts_with('(') => term.called(word),
                _ => Term::prefix("!", term),
            },
        }
    }

    pub(crate) fn all(self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.junction("&", true, terms)
    }

    pub(crate) fn any(self, terms: impl IntoIterator<Item = Term>) -> Term {
        self.junction("|", false, terms)
    }

    fn junction(self, sign: &str, neutral: bool, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut terms: Vec<Term> = terms.into_iter().filter(|term| !self.is(term, neutral)).collect();
        terms.dedup();
        match () {
            _ if terms.is_empty() => self.boolean(neutral),
            _ if terms.iter().any(|term| self.is(term, !neutral)) => self.boolean(!neutral),
            _ => Term::infix(sign, &terms),
        }
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub(crate) fn either(self, condition: &Term, then: Term, otherwise: Term) -> Term {
        self.cases(vec![(condition.clone(), then)], otherwise)
    }

    /// The value of the first case whose condition holds, or else `default`.
    pub(crate) fn cases(self, mut cases: Vec<(Term, Term)>, mut default: Term) -> Term {
        cases.retain(|(condition, _)| !self.is(condition, false));
        if let Some(sure) = cases.iter().position(|(condition, _)| self.is(condition, true)) {
            default = cases.swap_remove(sure).1;
            cases.truncate(sure);
        }
        match &cases[..] {
            [] => return default,
            [(test, value)] if self.is(&default, false) => return self.all([test.clone(), value.clone()]),
            [(test, value)] if self.is(&default, true) => return self.any([self.not(test), value.clone()]),
            [(test, value)] if self.is(value, true) => return self.any([test.clone(), default]),
            [(test, value)] if self.is(value, false) => return self.all([self.not(test), default]),
            _ => {}
        }
        let arms = |between: &str, end: &str| join(cases.iter().map(|(a, b)| format!("{a} {between} {b}{end} ")), "");
        let text = match self {
            Dialect::Prism => format!("{}{default}", arms("?", " :")),
            Dialect::NuSmv => format!("case {}TRUE : {default}; esac", arms(":", ";")),
        };
        let hull = |(low, high): Bounds, (_, value): &(Term, Term)| (low.min(value.bounds.0), high.max(value.bounds.1));
        let parts = cases.iter().flat_map(|(condition, value)| [condition, value]).chain([&default]);
        Term::made_of(text, self == Dialect::Prism, parts).within(cases.iter().fold(default.bounds, hull))
    }

    /// 1 where `condition` holds, and 0 elsewhere.
    pub(crate) fn indicator(self, condition: &Term) -> Term {
        self.either(condition, Term::integer(1), Term::integer(0))
    }
}
