//! Expressions compiled for a state held as an array of 64-bit words.
//!
//! A [`Term`] has the value, or the fault, that [`Expr::evaluate`] gives. Boolean logic over plain
//! comparisons, which is most of a safety model, becomes a short-circuit chain of jumps.

use saftool_frontend::model::{Expr, ExprKind, Fault, Model, Operator, SymbolId, Type, Value, VariableId};

/// A value without its type. Equal values of one type are equal words.
pub(super) type Word = i64;

pub(super) fn encode(value: Value) -> Word {
    match value {
        Value::Boolean(value) => value.into(),
        Value::Integer(value) => value,
        Value::Real(value) => (value + 0.0).to_bits() as Word,
        Value::Symbol(symbol) => symbol.0.into(),
    }
}

pub(super) fn decode(word: Word, ty: Type) -> Value {
    match ty {
        Type::Boolean => Value::Boolean(word != 0),
        Type::Integer => Value::Integer(word),
        Type::Real => Value::Real(f64::from_bits(word as u64)),
        Type::Symbol | Type::Domain(_) => Value::Symbol(SymbolId(word as u32)),
    }
}

/// The value of every variable.
#[derive(Clone, Debug)]
pub(super) struct Valuation {
    pub words: Vec<Word>,
    /// True only for members of the flow loop that is being solved.
    pub unknown: Vec<bool>,
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Unknown,
    Fault(Fault),
}

/// Whether a variable lies in `low..=low + width`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    variable: VariableId,
    low: Word,
    width: u64,
}

impl Test {
    #[inline]
    fn holds(self, values: &Valuation) -> bool {
        values.words[self.variable.index()].wrapping_sub(self.low) as u64 <= self.width
    }
}

/// A test, and the jump that follows if it fails or holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    test: Test,
    next: [u32; 2],
}

/// The two ends of a chain of jumps.
const ENDS: [u32; 2] = [u32::MAX - 1, u32::MAX];

#[derive(Clone, Debug)]
pub(super) enum Term {
    Constant(Word),
    Variable(VariableId),
    Test(Test),
    Jumps { start: u32, jumps: Box<[Jump]> },
    Compound(Box<Compound>),
}

#[derive(Clone, Debug)]
pub(super) enum Compound {
    /// A variable of the flow loop that is being solved.
    Member(VariableId),
    /// `and` or `or`, with the value of an operand that decides it.
    Junction(Word, Vec<Term>),
    If(Vec<(Term, Term)>, Term),
    Apply(Operator, Vec<(Term, Type)>),
}

impl Term {
    #[inline(always)]
    pub fn evaluate(&self, values: &Valuation) -> Result<Word, Stop> {
        // Two tests in place of one `match`, whose table of jumps took a tenth of a simulation.
        if let Term::Test(test) = self {
            return Ok(test.holds(values).into());
        }
        if let Term::Constant(word) = self {
            return Ok(*word);
        }
        self.evaluate_any(values)
    }

    fn evaluate_any(&self, values: &Valuation) -> Result<Word, Stop> {
        match self {
            Term::Constant(word) => Ok(*word),
            Term::Variable(variable) => Ok(values.words[variable.index()]),
            Term::Test(test) => Ok(test.holds(values).into()),
            Term::Jumps { start, jumps } => {
                let mut at = *start;
                while let Some(jump) = jumps.get(at as usize) {
                    at = jump.next[1];
                    if !jump.test.holds(values) {
                        // Keeps this a branch, which the processor predicts, and not a chain of loads.
                        std::hint::cold_path();
                        at = jump.next[0];
                    }
                }
                Ok((at == ENDS[1]).into())
            }
            Term::Compound(compound) => compound.evaluate(values),
        }
    }
}

impl Compound {
    fn evaluate(&self, values: &Valuation) -> Result<Word, Stop> {
        match self {
            Compound::Member(variable) if values.unknown[variable.index()] => Err(Stop::Unknown),
            Compound::Member(variable) => Ok(values.words[variable.index()]),
            Compound::Junction(deciding, operands) => {
                let mut result = Ok(1 - deciding);
                for operand in operands {
                    match operand.evaluate(values) {
                        Ok(word) if word == *deciding => return Ok(word),
                        Err(stop) if result.is_ok() || stop == Stop::Unknown => result = Err(stop),
                        _ => {}
                    }
                }
                result
            }
            Compound::If(cases, default) => {
                for (condition, value) in cases {
                    if condition.evaluate(values)? != 0 {
                        return value.evaluate(values);
                    }
                }
                default.evaluate(values)
            }
            Compound::Apply(operator, operands) => {
                let mut arguments = smallvec::SmallVec::<[Value; 8]>::new();
                let mut fault = None;
                for (operand, ty) in operands {
                    match operand.evaluate(values) {
                        Ok(word) => arguments.push(decode(word, *ty)),
                        Err(Stop::Fault(found)) => fault = fault.or(Some(found)),
                        Err(Stop::Unknown) => return Err(Stop::Unknown),
                    }
                }
                fault.map_or_else(|| operator.apply(&arguments), Err).map(encode).map_err(Stop::Fault)
            }
        }
    }
}

/// Compiles the expressions of one model.
#[derive(Clone, Copy)]
pub(super) struct Compiler<'a> {
    pub model: &'a Model,
    /// The variables that may be unknown, in ascending order.
    pub members: &'a [VariableId],
}

impl Compiler<'_> {
    /// Compiles an expression whose value is wanted as one of type `ty`.
    pub fn compile_as(self, expr: &Expr, ty: Type) -> Term {
        match self.compile(expr) {
            term if ty != Type::Real || expr.ty() == Type::Real => term,
            Term::Constant(word) => Term::Constant(encode(Value::Real(word as f64))),
            term => Term::Compound(Box::new(Compound::Apply(Operator::ToReal, vec![(term, expr.ty())]))),
        }
    }

    pub fn compile(self, expr: &Expr) -> Term {
        match expr.kind() {
            ExprKind::Literal(value) => Term::Constant(encode(*value)),
            ExprKind::Parameter(parameter) => Term::Constant(encode(self.model[*parameter].value)),
            ExprKind::Variable(variable) => match self.known_variable(expr) {
                Some(variable) => Term::Variable(variable),
                None => Term::Compound(Box::new(Compound::Member(*variable))),
            },
            ExprKind::Apply(operator, operands) => {
                self.as_jumps(expr).unwrap_or_else(|| self.compound(*operator, operands, expr.ty()))
            }
        }
    }

    fn compound(self, operator: Operator, operands: &[Expr], ty: Type) -> Term {
        let compiled = || operands.iter().map(|operand| self.compile(operand));
        let compound = match (operator, operands) {
            (Operator::And | Operator::Or, _) => {
                Compound::Junction((operator == Operator::Or).into(), compiled().collect())
            }
            (Operator::If, [cases @ .., default]) => Compound::If(
                cases.chunks_exact(2).map(|case| (self.compile(&case[0]), self.compile_as(&case[1], ty))).collect(),
                self.compile_as(default, ty),
            ),
            _ => Compound::Apply(operator, compiled().zip(operands.iter().map(Expr::ty)).collect()),
        };
        if let Compound::Apply(_, operands) = &compound
            && operands.iter().all(|(operand, _)| matches!(operand, Term::Constant(_)))
            && let Ok(word) = compound.evaluate(&Valuation { words: Vec::new(), unknown: Vec::new() })
        {
            return Term::Constant(word);
        }
        Term::Compound(Box::new(compound))
    }

    fn as_jumps(self, expr: &Expr) -> Option<Term> {
        let mut jumps = Vec::new();
        let start = self.jump(expr, ENDS, &mut jumps)?;
        Some(match jumps[..] {
            _ if ENDS.contains(&start) => Term::Constant((start == ENDS[1]).into()),
            [Jump { test, next: ENDS }] => Term::Test(test),
            _ => Term::Jumps { start, jumps: jumps.into() },
        })
    }

    /// Appends jumps that end at `next[0]` if `expr` is false and at `next[1]` if it is true, and
    /// gives the first. `None` if the expression is more than logic over tests.
    fn jump(self, expr: &Expr, next: [u32; 2], jumps: &mut Vec<Jump>) -> Option<u32> {
        if expr.ty() != Type::Boolean {
            return None;
        }
        let [no, yes] = next;
        let test = match expr.kind() {
            ExprKind::Literal(_) | ExprKind::Parameter(_) => {
                return Some(next[usize::from(expr.constant(self.model)?.is_true())]);
            }
            ExprKind::Variable(_) => Test { variable: self.known_variable(expr)?, low: 1, width: 0 },
            ExprKind::Apply(operator, operands) => match (operator, &operands[..]) {
                (Operator::Not, [operand]) => return self.jump(operand, [yes, no], jumps),
                (Operator::And, _) => return operands.iter().try_rfold(yes, |rest, x| self.jump(x, [no, rest], jumps)),
                (Operator::Or, _) => return operands.iter().try_rfold(no, |rest, x| self.jump(x, [rest, yes], jumps)),
                (Operator::If, [cases @ .., default]) => {
                    let default = self.jump(default, next, jumps)?;
                    return cases.chunks_exact(2).try_rfold(default, |rest, case| {
                        let value = self.jump(&case[1], next, jumps)?;
                        self.jump(&case[0], [rest, value], jumps)
                    });
                }
                (_, [left, right]) => self.comparison(*operator, left, right)?,
                _ => return None,
            },
        };
        jumps.push(Jump { test, next });
        Some(jumps.len() as u32 - 1)
    }

    /// `variable operator constant` as a test. The range wraps round, so `!=` is one too.
    fn comparison(self, operator: Operator, left: &Expr, right: &Expr) -> Option<Test> {
        let variable = self.known_variable(left).filter(|_| left.ty() != Type::Real && right.ty() != Type::Real)?;
        let constant = encode(right.constant(self.model)?);
        let (low, high) = match operator {
            Operator::Equal => (constant, constant),
            Operator::NotEqual => (constant.wrapping_add(1), constant.wrapping_sub(1)),
            Operator::Less => (Word::MIN, constant.checked_sub(1)?),
            Operator::LessOrEqual => (Word::MIN, constant),
            Operator::Greater => (constant.checked_add(1)?, Word::MAX),
            Operator::GreaterOrEqual => (constant, Word::MAX),
            _ => return None,
        };
        Some(Test { variable, low, width: high.wrapping_sub(low) as u64 })
    }

    fn known_variable(self, expr: &Expr) -> Option<VariableId> {
        match expr.kind() {
            ExprKind::Variable(variable) if self.members.binary_search(variable).is_err() => Some(*variable),
            _ => None,
        }
    }
}
