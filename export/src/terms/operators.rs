//! The operators that PRISM and NuSMV compute exactly as saftool does, and how each writes them.

use rustc_hash::FxHashSet;
use saftool_frontend::Result;
use saftool_frontend::model::{Expr, ExprKind, Operator, Type, Value};

use super::term::{Bounds, is_narrow};
use super::{Dialect, Term, Terms};

impl Terms<'_> {
    /// The operator on narrow operands, or `None` if a table must stand for it.
    pub(super) fn native(&mut self, operator: Operator, operands: &[Expr], mut terms: Vec<Term>) -> Option<Term> {
        use Operator::*;
        let dialect = self.dialect;
        let integers = operands.iter().all(|operand| operand.ty() == Type::Integer);
        match operator {
            Not => Some(dialect.not(terms.first()?)),
            And => Some(dialect.all(terms)),
            Or => Some(dialect.any(terms)),
            If => Some(conditional(dialect, terms)),
            Equal => Some(Term::infix("=", &terms)),
            NotEqual => Some(Term::infix("!=", &terms)),
            Count => sum(&terms.iter().map(|term| dialect.indicator(term)).collect::<Vec<_>>()),
            _ if !integers => None,
            Less => Some(Term::infix("<", &terms)),
            LessOrEqual => Some(Term::infix("<=", &terms)),
            Greater => Some(Term::infix(">", &terms)),
            GreaterOrEqual => Some(Term::infix(">=", &terms)),
            Add => sum(&terms),
            Multiply => Some(Term::infix("*", &terms).within(fold_bounds(&terms, |a, b| a * b)?)),
            Negate => Some(negated(terms.first()?)),
            Abs => {
                let operand = self.shared(terms.pop()?);
                let opposite = negated(&operand);
                Some(self.extreme(Max, operand, opposite))
            }
            Min | Max => terms.into_iter().reduce(|left, right| self.extreme(operator, left, right)),
            Quotient | Remainder => {
                let (divisor, dividend) = (terms.pop()?, terms.pop()?);
                Some(self.divide(operator, dividend, divisor))
            }
            Ceil | Floor | ToInteger => terms.pop(),
            Divide | Exp | Log | Log10 | Pow | Sqrt | ToReal => None,
        }
    }

    fn extreme(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        let (function, sign, pick): (_, _, fn(i64, i64) -> i64) =
            if operator == Operator::Min { ("min", "<", i64::min) } else { ("max", ">", i64::max) };
        let bounds = (pick(left.bounds.0, right.bounds.0), pick(left.bounds.1, right.bounds.1));
        if self.dialect == Dialect::Prism {
            return Term::call(function, &[left, right]).within(bounds);
        }
        // NuSMV 2.5 has no such functions.
        let (left, right) = (self.shared(left), self.shared(right));
        self.dialect.either(&left.with(sign, &right), left, right).within(bounds)
    }

    /// `div` and `mod`, which round towards zero. NuSMV's do too; PRISM's round down.
    fn divide(&mut self, operator: Operator, dividend: Term, divisor: Term) -> Term {
        let (dialect, zero) = (self.dialect, Term::integer(0));
        let (dividend, mut divisor) = (self.shared(dividend), self.shared(divisor));
        if (divisor.bounds.0..=divisor.bounds.1).contains(&0) {
            // No reachable state divides by zero, but a symbolic tool looks at all states.
            divisor = dialect.either(&divisor.with("=", &zero), Term::integer(1), divisor);
        }
        let natural = dividend.bounds.0 >= 0 && divisor.bounds.0 >= 0;
        let ratio = [dividend.with("/", &divisor)];
        let truncated = || match natural {
            true => Term::call("floor", &ratio),
            false => {
                dialect.either(&ratio[0].with("<", &zero), Term::call("ceil", &ratio), Term::call("floor", &ratio))
            }
        };
        let term = match (dialect, operator) {
            (Dialect::NuSmv, Operator::Quotient) => ratio[0].clone(),
            (Dialect::NuSmv, _) => dividend.with("mod", &divisor),
            (Dialect::Prism, Operator::Quotient) => truncated(),
            (Dialect::Prism, _) if natural => Term::call("mod", &[dividend.clone(), divisor]),
            (Dialect::Prism, _) => dividend.with("-", &divisor.with("*", &truncated())),
        };
        let size = dividend.bounds.0.abs().max(dividend.bounds.1.abs());
        term.within((if natural { 0 } else { -size }, size))
    }

    /// A rate, a weight or a probability, for PRISM. Unlike a guard, it can bear a rounding.
    pub(crate) fn number(&mut self, expr: &Expr) -> Result<Term> {
        use Operator::*;
        if let Some(term) = self.narrow(expr)? {
            return Ok(term);
        }
        let model = self.model;
        let by_zero =
            |divisors: &[Expr]| divisors.iter().any(|it| it.constant(model).and_then(Value::as_real) == Some(0.0));
        let (operator, operands) = match expr.kind() {
            ExprKind::Parameter(parameter) => return self.parameter(*parameter),
            ExprKind::Apply(operator @ (Add | Multiply | Negate | Min | Max | If | ToReal | Divide), operands)
                if expr.ty() == Type::Real
                    && (*operator == If || operands.iter().all(|operand| operand.ty() != Type::Boolean))
                    && !(*operator == Divide && by_zero(&operands[1..])) =>
            {
                (*operator, operands)
            }
            _ => {
                let node = self.diagram(expr)?;
                let node = self.tables.diagrams.map(node, &|value| value.as_real().map(Value::Real))?;
                return Ok(self.table(node, Value::Real(0.0)));
            }
        };
        let terms = operands.iter().map(|operand| self.number(operand)).collect::<Result<Vec<_>>>()?;
        Ok(match operator {
            _ if terms.len() == 1 && operator != Negate => terms[0].clone(),
            Negate => negated(&terms[0]),
            If => conditional(self.dialect, terms),
            Min => Term::call("min", &terms),
            Max => Term::call("max", &terms),
            Multiply => Term::infix("*", &terms),
            Divide => Term::infix("/", &terms),
            _ => Term::sum(&terms),
        })
    }

    /// A constant that doubles would spoil, such as `1 - 0.999999999999`: its exact `value` while
    /// the file's parameters are the model's, and its formula once one is changed.
    pub(crate) fn cancelling(&mut self, expr: &Expr, value: f64) -> Result<Term> {
        let formula = self.number(expr)?;
        let (mut open, mut seen, mut unchanged) = (vec![expr], FxHashSet::default(), Vec::new());
        while let Some(expr) = open.pop() {
            match expr.kind() {
                ExprKind::Apply(_, operands) => open.extend(operands.iter()),
                ExprKind::Parameter(id) if seen.insert(*id) => {
                    let Some(name) = self.parameters.get(id) else { continue };
                    let declared = self.constants.iter().find(|constant| constant.name == name.bare());
                    unchanged.extend(declared.map(|constant| name.with("=", &constant.definition)));
                    open.push(&self.model[*id].definition);
                }
                _ => {}
            }
        }
        Ok(self.dialect.either(&self.dialect.all(unchanged), Term::real(value), formula))
    }
}

fn conditional(dialect: Dialect, mut terms: Vec<Term>) -> Term {
    let default = terms.pop().unwrap_or_else(|| dialect.boolean(false));
    dialect.cases(terms.chunks_exact(2).map(|case| (case[0].clone(), case[1].clone())).collect(), default)
}

fn negated(term: &Term) -> Term {
    Term::prefix("-", term).within((-term.bounds.1, -term.bounds.0))
}

fn sum(terms: &[Term]) -> Option<Term> {
    Some(Term::sum(terms).within(fold_bounds(terms, |a, b| a + b)?))
}

/// The bounds of a chain of one operator, unless some step of it may leave 32 bits.
fn fold_bounds(terms: &[Term], operator: fn(i64, i64) -> i64) -> Option<Bounds> {
    let (first, rest) = terms.split_first()?;
    rest.iter().map(|term| term.bounds).try_fold(first.bounds, |(a, b), (c, d)| {
        let corners = [operator(a, c), operator(a, d), operator(b, c), operator(b, d)];
        let narrow = corners.iter().all(|&corner| is_narrow(Value::Integer(corner)));
        corners.into_iter().min().zip(corners.into_iter().max()).filter(|_| narrow)
    })
}
