//! Expressions.

use super::xml::{Element, Xml};
use crate::Result;
use crate::altarica::Distribution;
use crate::altarica::lexer::number_value;
use crate::altarica::syntax::{Expr, ExprKind};
use crate::model::{Operator, Type, Value};

/// The element of each operator but [`Operator::If`]. The schema has none for the last three: they
/// are saftool's own.
pub const ELEMENTS: [(&str, Operator); 28] = [
    ("not", Operator::Not),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("eq", Operator::Equal),
    ("dif", Operator::NotEqual),
    ("lt", Operator::Less),
    ("leq", Operator::LessOrEqual),
    ("gt", Operator::Greater),
    ("geq", Operator::GreaterOrEqual),
    ("add", Operator::Add),
    ("neg", Operator::Negate),
    ("mul", Operator::Multiply),
    ("div", Operator::Divide),
    ("mod", Operator::Remainder),
    ("min", Operator::Min),
    ("max", Operator::Max),
    ("count", Operator::Count),
    ("abs", Operator::Abs),
    ("ceil", Operator::Ceil),
    ("floor", Operator::Floor),
    ("exp", Operator::Exp),
    ("log", Operator::Log),
    ("log10", Operator::Log10),
    ("pow", Operator::Pow),
    ("sqrt", Operator::Sqrt),
    ("quotient", Operator::Quotient),
    ("to-real", Operator::ToReal),
    ("to-integer", Operator::ToInteger),
];

const OTHERS: [&str; 12] = [
    "ite",
    "sub",
    "plus",
    "minus",
    "curve",
    "variable",
    "parameter",
    "observer",
    "Boolean",
    "Integer",
    "Real",
    "Symbol",
];

/// How many operands an operator takes; `None` is one or more.
fn arity(operator: Operator) -> Option<usize> {
    use Operator::*;
    match operator {
        And | Or | If | Add | Multiply | Divide | Min | Max | Count => None,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Quotient | Remainder | Pow => Some(2),
        Not | Negate | Abs | Ceil | Floor | Exp | Log | Log10 | Sqrt | ToReal | ToInteger => Some(1),
    }
}

impl<'a> Xml<'a> {
    /// The next child of `parent`, which must be an expression.
    pub fn operand(&mut self, parent: &Element) -> Result<Expr> {
        let element = self.required(parent, "an expression")?;
        self.expression(element)
    }

    fn expression(&mut self, element: Element<'a>) -> Result<Expr> {
        let span = element.span;
        let kind = match element.name() {
            "variable" | "parameter" | "observer" | "event" => ExprKind::Path(self.path(&element)?.parts),
            "Symbol" => ExprKind::Symbol(self.ident(&element, "value")?.name),
            "Boolean" | "Integer" | "Real" => ExprKind::Literal(literal(&element)?),
            _ => return self.nested(span, |xml| xml.operation(element)).map(|kind| Expr { kind, span }),
        };
        self.close(&element).map(|()| Expr { kind, span })
    }

    fn operation(&mut self, element: Element<'a>) -> Result<ExprKind> {
        let operator = match element.name() {
            "ite" => return self.conditional(element),
            "curve" => return self.curve(&element),
            "plus" | "sub" | "minus" => Operator::Add,
            name if Distribution::named(name).is_some() => {
                return Ok(ExprKind::Call(self.names.intern(name), self.children(Self::expression)?));
            }
            name => match ELEMENTS.iter().find(|(known, _)| *known == name) {
                Some(&(_, operator)) => operator,
                None => {
                    let known = ELEMENTS
                        .iter()
                        .map(|(name, _)| *name)
                        .chain(OTHERS)
                        .chain(Distribution::NAMED.map(Distribution::name));
                    return Err(element.unexpected("an expression", known));
                }
            },
        };
        let mut operands = self.children(Self::expression)?;
        let wanted = arity(operator).unwrap_or(operands.len().max(1));
        if operands.len() != wanted {
            return Err(element.error(format!(
                "`<{}>` has {} operands, but takes {wanted}",
                element.name(),
                operands.len()
            )));
        }
        if matches!(element.name(), "sub" | "minus") {
            // With one operand it is the sign; with more, all after the first are taken away.
            let taken = operands.split_off(usize::from(operands.len() > 1));
            operands.extend(taken.into_iter().map(|operand| operand.negative(element.span)));
        }
        Ok(ExprKind::Apply(operator, operands))
    }

    /// An `ite` in the place of `else` continues the chain, which may be of any length.
    fn conditional(&mut self, mut element: Element<'a>) -> Result<ExprKind> {
        let (mut operands, mut open) = (Vec::new(), Vec::new());
        while element.name() == "ite" {
            operands.extend([self.operand(&element)?, self.operand(&element)?]);
            let next = self.required(&element, "an expression")?;
            open.push(std::mem::replace(&mut element, next));
        }
        operands.push(self.expression(element)?);
        open.iter().rev().try_for_each(|element| self.close(element))?;
        Ok(ExprKind::Apply(Operator::If, operands))
    }

    fn curve(&mut self, element: &Element) -> Result<ExprKind> {
        let points = self.children(|xml, point| {
            if point.name() != "point" {
                return Err(point.unexpected("`<point>`", []));
            }
            let numbers = [xml.operand(&point)?, xml.operand(&point)?];
            xml.close(&point).map(|()| numbers)
        })?;
        if points.is_empty() {
            return Err(element.error("a curve needs at least one `<point>`"));
        }
        Ok(ExprKind::Curve(points.into_iter().flatten().collect()))
    }
}

fn literal(element: &Element) -> Result<Value> {
    let text = element.attribute("value")?;
    let value = match element.name() {
        "Boolean" => text.parse().map(Value::Boolean).map_err(|_| "this is neither `true` nor `false`"),
        "Integer" => text.parse().map(Value::Integer).map_err(|_| "this is not an integer of 64 bits"),
        _ => number_value(&text).map(|number| number.widened_to(Type::Real)),
    };
    value.map_err(|reason| element.error(reason))
}
