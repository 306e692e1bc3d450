//! Writes parts of a model as AltaRica text, which reads back as the same tree.

use super::distribution::Distribution;
use super::{lexer, names};
use crate::model::{Delay, Expr, ExprKind, Model, Operator, Type, Value};

/// The operators that are written as a call.
pub(crate) const BUILT_INS: [(&str, Operator); 15] = [
    ("min", Operator::Min),
    ("max", Operator::Max),
    ("abs", Operator::Abs),
    ("ceil", Operator::Ceil),
    ("floor", Operator::Floor),
    ("div", Operator::Quotient),
    ("mod", Operator::Remainder),
    ("exp", Operator::Exp),
    ("log", Operator::Log),
    ("log10", Operator::Log10),
    ("pow", Operator::Pow),
    ("sqrt", Operator::Sqrt),
    ("Real", Operator::ToReal),
    ("Integer", Operator::ToInteger),
    ("#", Operator::Count),
];

/// How tightly a form binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// `if ... then ... else`.
    Conditional,
    /// `or`.
    Or,
    /// `and`.
    And,
    /// `not`.
    Not,
    /// `==`, `<` and the like.
    Comparison,
    /// `+` and `-`.
    Sum,
    /// `*` and `/`.
    Product,
    /// A minus sign.
    Sign,
    /// A name, a literal or a call.
    Atom,
}

/// An expression as AltaRica text.
pub fn show(model: &Model, expr: &Expr) -> String {
    let mut printer = Printer { model, text: String::new() };
    printer.form(expr);
    printer.text
}

/// A delay as AltaRica text.
pub fn show_delay(delay: &Delay) -> String {
    let (distribution, numbers) = Distribution::of(delay);
    distribution.show(&numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>())
}

/// The name of a type.
pub fn show_type(model: &Model, ty: Type) -> &str {
    match ty {
        Type::Boolean => "Boolean",
        Type::Integer => "Integer",
        Type::Real => "Real",
        Type::Symbol => "Symbol",
        Type::Domain(domain) => &model[domain].name,
    }
}

/// Whether AltaRica text can spell this path.
pub fn is_path(path: &str) -> bool {
    path.split('.').flat_map(|part| part.split("::")).all(|word| lexer::is_word(word) && !names::is_reserved(word))
}

/// The binding of an infix operator, and its sign.
fn infix(operator: Operator) -> Option<(Binding, &'static str)> {
    Some(match operator {
        Operator::Or => (Binding::Or, " or "),
        Operator::And => (Binding::And, " and "),
        Operator::Equal => (Binding::Comparison, " == "),
        Operator::NotEqual => (Binding::Comparison, " != "),
        Operator::Less => (Binding::Comparison, " < "),
        Operator::LessOrEqual => (Binding::Comparison, " <= "),
        Operator::Greater => (Binding::Comparison, " > "),
        Operator::GreaterOrEqual => (Binding::Comparison, " >= "),
        Operator::Add => (Binding::Sum, " + "),
        Operator::Multiply => (Binding::Product, " * "),
        Operator::Divide => (Binding::Product, " / "),
        _ => return None,
    })
}

fn binding(expr: &Expr) -> Binding {
    match expr.kind() {
        ExprKind::Apply(Operator::If, _) => Binding::Conditional,
        ExprKind::Apply(Operator::Not, _) => Binding::Not,
        ExprKind::Apply(Operator::Negate, _) => Binding::Sign,
        ExprKind::Apply(operator, _) => infix(*operator).map_or(Binding::Atom, |(binding, _)| binding),
        ExprKind::Literal(value) if value.as_real().is_some_and(|number| number < 0.0) => Binding::Sign,
        _ => Binding::Atom,
    }
}

struct Printer<'a> {
    model: &'a Model,
    text: String,
}

impl Printer<'_> {
    /// Writes `before`, then the expression, in parentheses unless it binds tighter than `outer`.
    fn operand(&mut self, before: &str, expr: &Expr, outer: Binding) {
        let bracketed = binding(expr) <= outer;
        self.text.push_str(before);
        self.text.extend(bracketed.then_some('('));
        self.form(expr);
        self.text.extend(bracketed.then_some(')'));
    }

    fn form(&mut self, expr: &Expr) {
        match expr.kind() {
            // Its digits alone would be read as a real.
            ExprKind::Literal(Value::Integer(i64::MIN)) => self.text.push_str(&format!("({} - 1)", i64::MIN + 1)),
            ExprKind::Literal(value) => self.text.push_str(&self.model.show(*value)),
            ExprKind::Variable(id) => self.text.push_str(&self.model[*id].name),
            ExprKind::Parameter(id) => self.text.push_str(&self.model[*id].name),
            ExprKind::Apply(operator, operands) => self.operation(*operator, operands),
        }
    }

    fn operation(&mut self, operator: Operator, operands: &[Expr]) {
        match (operator, operands, infix(operator)) {
            (Operator::Not, [operand], _) => self.operand("not ", operand, Binding::Comparison),
            (Operator::Negate, [operand], _) => self.operand("-", operand, Binding::Sign),
            (Operator::If, [cases @ .., default], _) => {
                for case in cases.chunks_exact(2) {
                    self.operand("if ", &case[0], Binding::Conditional);
                    self.operand(" then ", &case[1], Binding::Conditional);
                    self.text.push_str(" else ");
                }
                self.operand("", default, Binding::Conditional);
            }
            (_, [first, rest @ ..], Some((binding, sign))) => {
                self.operand("", first, binding);
                for operand in rest {
                    match subtrahend(operand).filter(|_| operator == Operator::Add) {
                        Some(negated) => self.operand(" - ", &negated, binding),
                        None => self.operand(sign, operand, binding),
                    }
                }
            }
            _ => {
                self.text.extend(BUILT_INS.iter().find(|(_, built_in)| *built_in == operator).map(|(name, _)| *name));
                self.text.push('(');
                for (position, operand) in operands.iter().enumerate() {
                    self.text.extend((position > 0).then_some(", "));
                    self.form(operand);
                }
                self.text.push(')');
            }
        }
    }
}

/// What is taken away by adding `term`, if that is a negation or a negative number.
fn subtrahend(term: &Expr) -> Option<Expr> {
    match term.kind() {
        ExprKind::Apply(Operator::Negate, operands) => operands.first().cloned(),
        ExprKind::Literal(value) if binding(term) == Binding::Sign => {
            Operator::Negate.unary(*value).ok().map(|value| Expr::literal(value, term.span()))
        }
        _ => None,
    }
}
