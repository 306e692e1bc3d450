//! Expressions, from the loosest operator to the tightest. Chains become one node, by a loop.

use nom::Parser;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::input::{Input, Parsed};
use super::{expect, joined, optional_semicolon, parenthesized, path, separated};
use crate::Diagnostic;
use crate::altarica::lexer::{Kind, Sign, number_value};
use crate::altarica::names::Name;
use crate::altarica::syntax::{Expr, ExprKind};
use crate::model::{Operator, Value};

pub(super) fn expression(input: Input) -> Parsed<Expr> {
    junction(input, Name::OR, Operator::Or, |input| junction(input, Name::AND, Operator::And, negation))
}

fn junction<'a>(
    start: Input<'a>,
    word: Name,
    operator: Operator,
    operand: fn(Input) -> Parsed<Expr>,
) -> Parsed<'a, Expr> {
    let (input, first) = operand(start)?;
    if !input.at(word) {
        return Ok((input, first));
    }
    let (input, mut operands) = separated(word, operand)(input.advance())?;
    operands.insert(0, first);
    Ok((input, Expr::apply(operator, operands, input.since(start))))
}

fn negation(input: Input) -> Parsed<Expr> {
    if input.at(Name::NOT) { prefixed(input, Operator::Not, negation) } else { comparison(input) }
}

fn relation(input: Input) -> Option<Operator> {
    Some(match input.kind() {
        Kind::Sign(Sign::Equal) => Operator::Equal,
        Kind::Sign(Sign::NotEqual) => Operator::NotEqual,
        Kind::Sign(Sign::Less) => Operator::Less,
        Kind::Sign(Sign::AtMost) => Operator::LessOrEqual,
        Kind::Sign(Sign::Greater) => Operator::Greater,
        Kind::Sign(Sign::AtLeast) => Operator::GreaterOrEqual,
        _ => return None,
    })
}

fn comparison(start: Input) -> Parsed<Expr> {
    let (input, left) = sum(start)?;
    let Some(operator) = relation(input) else { return Ok((input, left)) };
    let (input, right) = sum(input.advance())?;
    if relation(input).is_some() {
        let error = Diagnostic::error("comparisons cannot be chained").at(input.span());
        return input.fail(error.hint("join them with `and`, or add parentheses"));
    }
    Ok((input, Expr::apply(operator, vec![left, right], input.since(start))))
}

fn sum(start: Input) -> Parsed<Expr> {
    let continues = |input: Input| input.at(Sign::Plus) || input.at(Sign::Minus);
    let (mut input, first) = product(start)?;
    if !continues(input) {
        return Ok((input, first));
    }
    let mut terms = vec![first];
    while continues(input) {
        let (rest, term) = product(input.advance())?;
        terms.push(if input.at(Sign::Minus) { term.negative(rest.since(input)) } else { term });
        input = rest;
    }
    Ok((input, Expr::apply(Operator::Add, terms, input.since(start))))
}

fn product(start: Input) -> Parsed<Expr> {
    let (input, first) = unary(start)?;
    more_factors(start, input, first)
}

/// Each change between `*` and `/` is one more level.
fn more_factors<'a>(start: Input<'a>, input: Input<'a>, left: Expr) -> Parsed<'a, Expr> {
    let (sign, operator) = match input.kind() {
        Kind::Sign(Sign::Times) => (Sign::Times, Operator::Multiply),
        Kind::Sign(Sign::Slash) => (Sign::Slash, Operator::Divide),
        _ => return Ok((input, left)),
    };
    let (input, mut factors) = separated(sign, unary)(input.advance())?;
    factors.insert(0, left);
    let left = Expr::apply(operator, factors, input.since(start));
    if input.at(Sign::Times) || input.at(Sign::Slash) {
        return input.nested(|input| more_factors(start, input, left));
    }
    Ok((input, left))
}

fn unary(start: Input) -> Parsed<Expr> {
    match start.kind() {
        Kind::Sign(Sign::Minus) => prefixed(start, Operator::Negate, unary),
        Kind::Sign(Sign::Plus) => prefixed(start, Operator::Add, unary),
        // As an operand, as in `a == not b`.
        Kind::Word(Name::NOT) => start.nested(negation),
        _ => primary(start),
    }
}

/// A prefix operator and its operand. Parentheses around the operand add no level to its own.
fn prefixed<'a>(start: Input<'a>, operator: Operator, operand: fn(Input) -> Parsed<Expr>) -> Parsed<'a, Expr> {
    let input = start.advance();
    let (input, operand) = if input.at(Sign::Open) { operand(input)? } else { input.nested(operand)? };
    Ok((input, Expr::apply(operator, vec![operand], input.since(start))))
}

fn primary(start: Input) -> Parsed<Expr> {
    start.tick()?;
    let (input, kind) = match start.kind() {
        Kind::Sign(Sign::Open) => {
            return terminated(|input: _| Input::bracketed(input, expression), expect(Sign::Close))
                .parse(start.advance());
        }
        Kind::Number => match number_value(start.text()) {
            Ok(value) => (start.advance(), ExprKind::Literal(value)),
            Err(reason) => return start.fail(Diagnostic::error(reason).at(start.span())),
        },
        Kind::Word(word @ (Name::TRUE | Name::FALSE)) => {
            (start.advance(), ExprKind::Literal(Value::Boolean(word == Name::TRUE)))
        }
        Kind::Word(Name::IF) => start.nested(conditional)?,
        Kind::Word(Name::SWITCH) if start.advance().at(Sign::OpenBrace) => start.advance().advance().nested(switch)?,
        Kind::Sign(Sign::OpenBracket) => start.nested(curve)?,
        Kind::Sign(Sign::Count) => {
            let (input, operands) = start.advance().nested(parenthesized(expression))?;
            (input, ExprKind::Apply(Operator::Count, operands))
        }
        _ if start.at_name() => reference(start)?,
        _ => return start.expected("an expression"),
    };
    Ok((input, Expr { kind, span: input.since(start) }))
}

fn reference(input: Input) -> Parsed<ExprKind> {
    let (input, path) = path(input)?;
    if !input.at(Sign::Open) {
        return Ok((input, ExprKind::Path(path.parts)));
    }
    let (input, operands) = input.nested(parenthesized(expression))?;
    Ok((input, ExprKind::Call(joined(input, &path).name, operands)))
}

fn conditional(mut input: Input) -> Parsed<ExprKind> {
    let mut operands = Vec::new();
    while input.at(Name::IF) {
        let case = separated_pair(expression, expect(Name::THEN), expression);
        let (rest, (condition, value)) = terminated(case, expect(Name::ELSE)).parse(input.advance())?;
        operands.extend([condition, value]);
        input = rest;
    }
    let (input, default) = expression(input)?;
    operands.push(default);
    Ok((input, ExprKind::Apply(Operator::If, operands)))
}

fn switch(mut input: Input) -> Parsed<ExprKind> {
    let value = |input| delimited(expect(Sign::Colon), expression, optional_semicolon).parse(input);
    let mut operands = Vec::new();
    while input.at(Name::CASE) {
        let (rest, (condition, value)) = (expression, value).parse(input.advance())?;
        operands.extend([condition, value]);
        input = rest;
    }
    if !input.at(Name::DEFAULT) {
        return input.expected("`case` or `default`");
    }
    let (input, default) = terminated(value, expect(Sign::CloseBrace)).parse(input.advance())?;
    if operands.is_empty() {
        return Ok((input, default.kind));
    }
    operands.push(default);
    Ok((input, ExprKind::Apply(Operator::If, operands)))
}

fn curve(input: Input) -> Parsed<ExprKind> {
    let point = |input| (expression, preceded(expect(Sign::Colon), expression)).parse(input);
    let (input, points) =
        terminated(separated(Sign::Comma, point), expect(Sign::CloseBracket)).parse(input.advance())?;
    Ok((input, ExprKind::Curve(points.into_iter().flat_map(<[Expr; 2]>::from).collect())))
}
