//! Expressions as [`Term`]s. Flows are replaced by their definitions and never stored.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saftool_frontend::Result;
use saftool_frontend::flows::{FlowGroup, flow_groups};
use saftool_frontend::model::{Expr, ExprKind, Model, Operator, Type, Value, VariableId, VariableKind};

use super::{Flaw, FlawKind, Layout, Term};
use crate::dd::{Bdd, Diagrams, current};

/// A smaller expression is cheaper to encode again than to remember.
const SHARED_SIZE: u32 = 8;

/// Encodes the expressions of one model, and collects the states in which they go wrong.
pub struct Encoder<'a> {
    /// The store.
    pub diagrams: &'a Diagrams,
    /// The model.
    pub model: &'a Model,
    /// The bits of its variables.
    pub layout: &'a Layout,
    /// Errors of the conditions and flows encoded so far. They count in any reachable state.
    pub flaws: Vec<Flaw>,
    pub(super) terms: Vec<Option<Rc<Term>>>,
    pub(super) groups: Rc<[FlowGroup]>,
    pub(super) group_of: Vec<usize>,
    /// Nothing is remembered while a loop of flows is being solved, since its terms still grow.
    pub(super) open_loops: usize,
    shared: FxHashMap<usize, (Expr, Rc<Term>)>,
}

impl<'a> Encoder<'a> {
    /// Flows are solved when they are first read.
    pub fn new(diagrams: &'a Diagrams, model: &'a Model, layout: &'a Layout) -> Self {
        let groups: Rc<[FlowGroup]> = flow_groups(model).into();
        let mut group_of = vec![0; model.variables.len()];
        for (position, group) in groups.iter().enumerate() {
            group.variables.iter().for_each(|variable| group_of[variable.index()] = position);
        }
        let terms = vec![None; model.variables.len()];
        Encoder {
            diagrams,
            model,
            layout,
            flaws: Vec::new(),
            terms,
            groups,
            group_of,
            open_loops: 0,
            shared: FxHashMap::default(),
        }
    }

    /// The states in which a Boolean expression is true. Its faults are added to `flaws`.
    pub fn condition(&mut self, expr: &Expr) -> Result<Bdd> {
        let term = self.term(expr)?;
        let flaw = self.fault(expr, &term, &self.diagrams.constant(true))?;
        self.flaws.extend(flaw);
        Ok(term.when(self.diagrams, true))
    }

    /// The states among `within` in which `expr`, encoded as `term`, has no value.
    pub fn fault(&self, expr: &Expr, term: &Term, within: &Bdd) -> Result<Option<Flaw>> {
        let states = self.diagrams.minus(within, &term.defined(self.diagrams)?)?;
        Ok(Flaw::new(self.diagrams, states, FlawKind::Fault(expr.clone())))
    }

    /// The term of a variable.
    pub fn variable(&mut self, variable: VariableId) -> Result<Rc<Term>> {
        if self.terms[variable.index()].is_none() {
            match self.model[variable].kind {
                VariableKind::State => self.terms[variable.index()] = Some(Rc::new(self.stored(variable)?)),
                VariableKind::Flow => self.solve_group(self.group_of[variable.index()])?,
            }
        }
        Ok(self.terms[variable.index()].clone().unwrap_or_else(|| Rc::new(Term::UNKNOWN)))
    }

    /// The value of a variable in one state, unless it is a flow that nothing has read.
    pub fn value_at(&self, variable: VariableId, state: &[bool]) -> Option<Value> {
        match self.model[variable].kind {
            VariableKind::State => Some(self.layout.field(variable).read(state)),
            VariableKind::Flow => self.terms[variable.index()].as_ref()?.at(self.diagrams, state),
        }
    }

    /// The values of a flow, if something has read it.
    pub fn flow_values(&self, flow: VariableId) -> Option<Vec<Value>> {
        Some(self.terms[flow.index()].as_ref()?.cases.iter().map(|(value, _)| *value).collect())
    }

    fn stored(&self, variable: VariableId) -> Result<Term> {
        let (diagrams, field) = (self.diagrams, self.layout.field(variable));
        let last = field.values.len() - 1;
        let mut cases = Vec::with_capacity(last + 1);
        for code in 0..last {
            cases.push((field.values[code], field.holds(diagrams, code, current)?));
        }
        // The last value takes the unused codes too, so that the term has a value everywhere.
        let mut from_last = diagrams.constant(true);
        for (bit, set) in field.literals(last).rev() {
            let high = diagrams.cube([(current(bit), true)].into_iter())?;
            from_last = if set { diagrams.and(&high, &from_last)? } else { diagrams.or(&high, &from_last)? };
        }
        cases.push((field.values[last], from_last));
        Ok(Term { cases })
    }

    /// The term of an expression.
    pub fn term(&mut self, expr: &Expr) -> Result<Rc<Term>> {
        let (operator, operands) = match expr.kind() {
            ExprKind::Literal(value) => return Ok(Rc::new(Term::constant(self.diagrams, *value))),
            ExprKind::Parameter(id) => return Ok(Rc::new(Term::constant(self.diagrams, self.model[*id].value))),
            ExprKind::Variable(variable) => return self.variable(*variable),
            ExprKind::Apply(operator, operands) => (*operator, operands),
        };
        if let Some((_, known)) = self.shared.get(&expr.address()) {
            return Ok(known.clone());
        }
        let term = Rc::new(match operator {
            Operator::And | Operator::Or => self.junction(operands, operator == Operator::Or)?,
            Operator::If => self.cascade(operands, expr.ty())?,
            Operator::Count => self.count(operands, i64::MAX)?,
            Operator::Not => self.arithmetic(operator, operands, expr.span())?,
            _ if expr.ty() == Type::Boolean => self.comparison(operator, &operands[0], &operands[1])?,
            _ => self.arithmetic(operator, operands, expr.span())?,
        });
        if self.open_loops == 0 && expr.size() >= SHARED_SIZE {
            self.shared.insert(expr.address(), (expr.clone(), term.clone()));
        }
        Ok(term)
    }

    pub(super) fn terms(&mut self, operands: &[Expr]) -> Result<Vec<Rc<Term>>> {
        operands.iter().map(|operand| self.term(operand)).collect()
    }

    /// `or` if `deciding` is true, otherwise `and`.
    fn junction(&mut self, operands: &[Expr], deciding: bool) -> Result<Term> {
        let (diagrams, terms) = (self.diagrams, self.terms(operands)?);
        let decided = diagrams.any(terms.iter().map(|term| term.when(diagrams, deciding)))?;
        let neutral = diagrams.all(terms.iter().map(|term| term.when(diagrams, !deciding)))?;
        Ok(if deciding { Term::boolean(diagrams, decided, neutral) } else { Term::boolean(diagrams, neutral, decided) })
    }

    fn cascade(&mut self, operands: &[Expr], ty: Type) -> Result<Term> {
        let diagrams = self.diagrams;
        let (mut cases, mut rest) = (Vec::new(), diagrams.constant(true));
        for case in operands.chunks(2) {
            let mut taken = rest.clone();
            if let [condition, _] = case {
                let condition = self.term(condition)?;
                taken = diagrams.and(&rest, &condition.when(diagrams, true))?;
                rest = diagrams.and(&rest, &condition.when(diagrams, false))?;
            }
            if !diagrams.is_empty(&taken) {
                let value = self.term(&case[case.len() - 1])?.within(diagrams, &taken)?;
                cases.extend(value.cases.into_iter().map(|(value, states)| (value.widened_to(ty), states)));
            }
        }
        Term::gather(diagrams, cases)
    }
}
