//! The grammar of expressions. From the loosest: `? :`, `=>`, `|`, `&`, `!`, comparisons, `+ -`, `* /`, unary `-`.

use super::cursor::Cursor;
use super::syntax::{Name, Term, TermKind};
use super::tokens::{Kind, plain_number};
use crate::model::{Operator, Value};
use crate::{Diagnostic, Result, Span, did_you_mean};

const COMPARISONS: [(&str, Operator); 6] = [
    ("=", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<", Operator::Less),
    ("<=", Operator::LessOrEqual),
    (">", Operator::Greater),
    (">=", Operator::GreaterOrEqual),
];

/// Each function with the number of its arguments; `None` is any number.
const FUNCTIONS: [(&str, Operator, Option<usize>); 9] = [
    ("min", Operator::Min, None),
    ("max", Operator::Max, None),
    ("floor", Operator::Floor, Some(1)),
    ("ceil", Operator::Ceil, Some(1)),
    ("abs", Operator::Abs, Some(1)),
    ("exp", Operator::Exp, Some(1)),
    ("pow", Operator::Pow, Some(2)),
    ("div", Operator::Quotient, Some(2)),
    ("mod", Operator::Remainder, Some(2)),
];

/// One operand alone, or the operator applied to several.
fn chain(operator: Operator, mut operands: Vec<Term>) -> Term {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let span = operands.iter().map(|operand| operand.span).reduce(Span::to).unwrap_or(Span::NONE);
    Term { kind: TermKind::Apply(operator, operands), span }
}

fn prefixed(operator: Operator, sign: Span, operand: Term) -> Term {
    Term { span: sign.to(operand.span), kind: TermKind::Apply(operator, vec![operand]) }
}

impl<'a> Cursor<'a> {
    /// A text that holds one expression and nothing else.
    pub fn whole_term(&mut self) -> Result<Term<'a>> {
        let term = self.term()?;
        if self.at_end() { Ok(term) } else { Err(self.unexpected("an operator").into()) }
    }

    pub fn term(&mut self) -> Result<Term<'a>> {
        let mut cases = vec![self.implication()?];
        while self.eat("?")? {
            cases.push(self.nested(Self::term)?);
            self.expect(":")?;
            cases.push(self.implication()?);
        }
        Ok(chain(Operator::If, cases))
    }

    fn implication(&mut self) -> Result<Term<'a>> {
        let mut operands = Vec::new();
        loop {
            let operand = self.junction(Operator::Or, ["|", "or"], Self::conjunction)?;
            if !self.eat("=>")? {
                operands.push(operand);
                return Ok(chain(Operator::Or, operands));
            }
            operands.push(prefixed(Operator::Not, operand.span, operand));
        }
    }

    fn conjunction(&mut self) -> Result<Term<'a>> {
        self.junction(Operator::And, ["&", "and"], Self::negation)
    }

    fn junction(
        &mut self,
        operator: Operator,
        [symbol, word]: [&str; 2],
        operand: fn(&mut Self) -> Result<Term<'a>>,
    ) -> Result<Term<'a>> {
        let mut operands = vec![operand(self)?];
        while self.eat(symbol)? || self.eat(word)? {
            operands.push(operand(self)?);
        }
        Ok(chain(operator, operands))
    }

    fn negation(&mut self) -> Result<Term<'a>> {
        if self.eat("!")? || self.eat("not")? {
            return Ok(prefixed(Operator::Not, self.last, self.nested(Self::negation)?));
        }
        let left = self.sum()?;
        let Some(operator) = self.comparison() else { return Ok(left) };
        self.advance()?;
        let right = self.sum()?;
        if self.comparison().is_some() {
            let message = Diagnostic::error("comparisons cannot be chained").at(self.here());
            return Err(message.hint("write `a < b & b < c`, or use parentheses").into());
        }
        Ok(chain(operator, vec![left, right]))
    }

    fn comparison(&self) -> Option<Operator> {
        COMPARISONS.iter().find(|(symbol, _)| self.at(symbol)).map(|&(_, operator)| operator)
    }

    fn sum(&mut self) -> Result<Term<'a>> {
        let mut operands = vec![self.product()?];
        loop {
            if self.eat("+")? {
                operands.push(self.product()?);
            } else if self.eat("-")? {
                operands.push(prefixed(Operator::Negate, self.last, self.product()?));
            } else {
                return Ok(chain(Operator::Add, operands));
            }
        }
    }

    fn product(&mut self) -> Result<Term<'a>> {
        let first = self.signed()?;
        self.factors(first)
    }

    /// A run of one operator is one node; each change of operator nests.
    fn factors(&mut self, first: Term<'a>) -> Result<Term<'a>> {
        let (symbol, operator) = if self.at("*") { ("*", Operator::Multiply) } else { ("/", Operator::Divide) };
        let mut operands = vec![first];
        while self.eat(symbol)? {
            operands.push(self.signed()?);
        }
        let run = chain(operator, operands);
        if self.at("*") || self.at("/") { self.nested(|cursor| cursor.factors(run)) } else { Ok(run) }
    }

    fn signed(&mut self) -> Result<Term<'a>> {
        if self.eat("-")? { Ok(prefixed(Operator::Negate, self.last, self.nested(Self::signed)?)) } else { self.atom() }
    }

    fn atom(&mut self) -> Result<Term<'a>> {
        let start = self.here();
        if self.eat("(")? {
            let mut inner = self.nested(Self::term)?;
            let whole = start.to(self.expect(")")?);
            // The span of a number stays its digits, which exact arithmetic reads again.
            if matches!(inner.kind, TermKind::Apply(..)) {
                inner.span = whole;
            }
            return Ok(inner);
        }
        let literal = match self.next.kind {
            Kind::Number => Some(self.number()?),
            _ => self.next.text.parse().ok().map(Value::Boolean),
        };
        if let Some(value) = literal {
            return Ok(Term { kind: TermKind::Literal(value), span: self.advance()? });
        }
        let name = self.path("an expression")?;
        if self.at("'") {
            let message = Diagnostic::error(format!("the next value of `{}` cannot be read", name.text));
            return Err(message
                .at(name.span.to(self.here()))
                .hint("an update is written `(x' = 1)`, after `->`")
                .into());
        }
        if self.at("(") && !self.at_line_start() {
            return self.call(name);
        }
        Ok(Term { kind: TermKind::Name(name.text), span: name.span })
    }

    fn number(&self) -> Result<Value> {
        let text = plain_number(self.next.text);
        let value = if text.bytes().all(|byte| byte.is_ascii_digit()) {
            text.parse().ok().map(Value::Integer)
        } else {
            let is_zero = text.split(['e', 'E']).take(1).all(|digits| digits.chars().all(|c| c == '0' || c == '.'));
            text.parse().ok().filter(|real: &f64| real.is_normal() || is_zero).map(Value::Real)
        };
        value.ok_or_else(|| {
            let note = "an `int` has 64 bits, and a `double` lies between about 1e-308 and 1e308";
            Diagnostic::error("this number is out of range").at(self.here()).note(note).into()
        })
    }

    fn call(&mut self, name: Name<'a>) -> Result<Term<'a>> {
        let Some(&(_, operator, count)) = FUNCTIONS.iter().find(|(known, ..)| *known == name.text) else {
            let names = FUNCTIONS.map(|(known, ..)| known);
            let hint = did_you_mean(name.text, names).unwrap_or(format!("the functions are {}", names.join(", ")));
            let message = Diagnostic::error(format!("there is no function `{}`", name.text));
            return Err(message.at(name.span).hint(hint).into());
        };
        self.expect("(")?;
        let mut arguments = vec![self.nested(Self::term)?];
        while self.eat(",")? {
            arguments.push(self.nested(Self::term)?);
        }
        let span = name.span.to(self.expect(")")?);
        if let Some(count) = count.filter(|&count| count != arguments.len()) {
            let takes = if count == 1 { "one argument" } else { "two arguments" };
            let message = format!("`{}` takes {takes}, but has {}", name.text, arguments.len());
            return Err(Diagnostic::error(message).at(span).into());
        }
        Ok(Term { kind: TermKind::Apply(operator, arguments), span })
    }
}
