//! Arithmetic and comparisons on [`Term`]s.
//!
//! They run on values, case by case, so integers, reals and symbols share one encoding and one
//! definition of each operator.

use std::cmp::Reverse;
use std::rc::Rc;

use saftool_frontend::model::{Expr, ExprKind, Operator, Value};
use saftool_frontend::{Diagnostic, Error, Result, Span};

use super::{Encoder, Term};
use crate::dd::Bdd;

/// The most pairs of values that one operator may combine.
const MOST_PAIRS: usize = 1 << 24;
/// No sum of integers below this size overflows, so they add up the same in any order.
const SMALL: u64 = 1 << 32;

impl Encoder<'_> {
    /// How many operands are true, with every count above `cap` reported as `cap`.
    pub(super) fn count(&mut self, operands: &[Expr], cap: i64) -> Result<Term> {
        let (diagrams, mut terms) = (self.diagrams, self.terms(operands)?);
        // From the bottom of the order up, each operand only adds nodes on top.
        terms.sort_by_cached_key(|term| Reverse(term.top()));
        let mut exactly = vec![diagrams.constant(true)];
        for term in &terms {
            let holds = term.when(diagrams, true);
            let mut raised: Vec<Bdd> = [diagrams.constant(false)].into_iter().chain(exactly.iter().cloned()).collect();
            if exactly.len() as i64 > cap {
                let top = exactly.len() - 1;
                raised[top] = diagrams.or(&raised[top], &exactly[top])?;
            } else {
                exactly.push(diagrams.constant(false));
            }
            exactly = exactly
                .iter()
                .zip(&raised)
                .map(|(same, raised)| diagrams.ite(&holds, raised, same))
                .collect::<Result<_>>()?;
        }
        let defined = diagrams.all(terms.iter().map(|term| term.defined(diagrams)).collect::<Result<Vec<_>>>()?)?;
        Term::gather(diagrams, (0..).map(Value::Integer).zip(exactly))?.within(diagrams, &defined)
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, operands: &[Expr], span: Span) -> Result<Term> {
        let mut terms = self.terms(operands)?;
        if let [only] = &terms[..] {
            let cases =
                only.cases.iter().filter_map(|(value, states)| Some((operator.unary(*value).ok()?, states.clone())));
            return Term::gather(self.diagrams, cases);
        }
        if operator == Operator::Add && terms.len() > 2 && terms.iter().all(|term| extremes(term).is_some()) {
            terms.sort_by_cached_key(|term| Reverse(term.top()));
        }
        terms[1..].iter().try_fold(Term::clone(&terms[0]), |result, term| self.combine(operator, &result, term, span))
    }

    /// Merges the two sorted lists of cases, where pairing them all would be quadratic.
    pub(super) fn comparison(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Result<Term> {
        let diagrams = self.diagrams;
        let (mut many, mut few) = (self.compared(left, right)?, self.compared(right, left)?);
        let swapped = many.cases.len() < few.cases.len();
        if swapped {
            std::mem::swap(&mut many, &mut few);
        }
        let is = |operator: Operator, a, b| operator.binary(a, b).is_ok_and(Value::is_true);
        let holds_for = |many: i64, few: i64| {
            let [left, right] = if swapped { [few, many] } else { [many, few] }.map(Value::Integer);
            is(operator, left, right)
        };
        let union = |cases: &[(Value, Bdd)]| diagrams.any(cases.iter().map(|(_, states)| states.clone()));
        let (defined, mut below, mut rest) = (many.defined(diagrams)?, diagrams.constant(false), &many.cases[..]);
        let mut holds = Vec::new();
        for (pivot, states) in &few.cases {
            let (less, from_pivot) =
                rest.split_at(rest.partition_point(|(value, _)| is(Operator::Less, *value, *pivot)));
            let equal =
                union(&from_pivot[..from_pivot.partition_point(|(value, _)| is(Operator::Equal, *value, *pivot))])?;
            (below, rest) = (diagrams.or(&below, &union(less)?)?, from_pivot);
            let up_to =
                [(0, &below), (1, &equal)].into_iter().filter(|&(side, _)| holds_for(side, 1) != holds_for(2, 1));
            let exceptions = diagrams.any(up_to.map(|(_, states)| states.clone()))?;
            let fitting = if holds_for(2, 1) { diagrams.minus(&defined, &exceptions)? } else { exceptions };
            holds.push(diagrams.and(states, &fitting)?);
        }
        let holds = diagrams.any(holds)?;
        let fails = diagrams.minus(&diagrams.and(&defined, &few.defined(diagrams)?)?, &holds)?;
        Ok(Term::boolean(diagrams, holds, fails))
    }

    /// One side of a comparison. A count or a sum need only be right about which side of the
    /// constant on the other it is.
    fn compared(&mut self, side: &Expr, other: &Expr) -> Result<Rc<Term>> {
        if let ExprKind::Apply(operator @ (Operator::Count | Operator::Add), operands) = side.kind()
            && let Some(Value::Integer(bound)) = other.constant(self.model)
            && bound.unsigned_abs() < SMALL
        {
            if *operator == Operator::Count {
                return Ok(Rc::new(self.count(operands, (bound + 1).max(0))?));
            }
            let terms = self.terms(operands)?;
            if terms.iter().all(|term| extremes(term).is_some()) {
                return Ok(Rc::new(self.sum_near(terms, bound, side.span())?));
            }
        }
        self.term(side)
    }

    /// A term that compares with `bound` as the sum of `terms` does. A partial sum that the
    /// remaining terms cannot bring back to the bound is cut off.
    fn sum_near(&self, mut terms: Vec<Rc<Term>>, bound: i64, span: Span) -> Result<Term> {
        terms.sort_by_cached_key(|term| Reverse(term.top()));
        let range = |term: &Term| extremes(term).unwrap_or_default();
        let cut = |term: &Term, [low, high]: [i64; 2]| {
            let cases = term.cases.iter().map(|(value, states)| {
                ((*value).clamp(Value::Integer(bound - 1 - high), Value::Integer(bound + 1 - low)), states.clone())
            });
            Term::gather(self.diagrams, cases)
        };
        let mut rest = [0, 1].map(|end| terms.iter().map(|term| range(term)[end]).sum::<i64>());
        let mut sum = Term::constant(self.diagrams, Value::Integer(0));
        for term in &terms {
            rest = [0, 1].map(|end| rest[end] - range(term)[end]);
            let ends = [sum.cases.first(), sum.cases.last()].map(|case| case.and_then(integer).unwrap_or(0));
            let term = cut(term, [0, 1].map(|end| rest[end] + ends[end]))?;
            sum = cut(&self.combine(Operator::Add, &sum, &term, span)?, rest)?;
        }
        Ok(sum)
    }

    fn combine(&self, operator: Operator, left: &Term, right: &Term, span: Span) -> Result<Term> {
        let diagrams = self.diagrams;
        if left.cases.len().saturating_mul(right.cases.len()) > MOST_PAIRS {
            let message = format!("this expression combines more than {MOST_PAIRS} pairs of values");
            let hint = "give its variables fewer values, or use `saftool simulate`";
            return Err(Error::limit(Diagnostic::error(message).at(span).hint(hint)));
        }
        let (few, many, swapped) =
            if left.cases.len() <= right.cases.len() { (left, right, false) } else { (right, left, true) };
        let mut cases = Vec::new();
        for (fixed, states) in &few.cases {
            let apply = |value| if swapped { operator.binary(value, *fixed) } else { operator.binary(*fixed, value) };
            let results = many.cases.iter().filter_map(|(value, states)| Some((apply(*value).ok()?, states.clone())));
            cases.extend(Term::gather(diagrams, results)?.within(diagrams, states)?.cases);
        }
        Term::gather(diagrams, cases)
    }
}

fn integer(case: &(Value, Bdd)) -> Option<i64> {
    if let Value::Integer(value) = case.0 { Some(value) } else { None }
}

/// The least and the greatest value of a term, if they are small integers.
fn extremes(term: &Term) -> Option<[i64; 2]> {
    let small = |case| integer(case).filter(|value| value.unsigned_abs() < SMALL);
    Some([small(term.cases.first()?)?, small(term.cases.last()?)?])
}
