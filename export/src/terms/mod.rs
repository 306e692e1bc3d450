//! Writes a model's expressions, flows and actions for PRISM or NuSMV.
//!
//! A value is *narrow* if both tools hold it exactly: a Boolean, a symbol, or an integer of 32
//! bits. Arithmetic on narrow values is written as it stands. Anything else becomes a table that
//! saftool computes, and a state variable with other values stores their position in its list.
//! Every term has the model's value in every reachable state, and some value in any other.

mod diagram;
mod operators;
mod tables;
mod term;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use saftool_frontend::flows::{FlowGroup, flow_groups};
use saftool_frontend::model::{
    Assignment, Expr, ExprKind, Hazard, Model, Operator, Outcome, ParameterId, SymbolId, Type, Value, VariableId,
    VariableKind,
};
use saftool_frontend::{Budget, Result, Span};
pub(crate) use term::{Dialect, Term};

use crate::names::{Names, Syntax};
use crate::text::join;
use tables::Tables;
use term::is_narrow;

/// A term with more characters gets a name before it is repeated.
const LONGEST_REPEATED: usize = 60;

/// A model whose reachable states are known to be free of errors, and the hazard to mark in it.
#[derive(Clone, Copy, Debug)]
pub struct Explored<'a> {
    /// The model.
    pub model: &'a Model,
    /// For each state variable, in ascending order, a set that holds every value that it takes.
    pub values: &'a [Vec<Value>],
    /// The hazard.
    pub hazard: &'a Hazard,
}

/// A parameter that some term mentions.
pub(crate) struct Constant {
    pub(crate) name: String,
    pub(crate) value: Value,
    pub(crate) definition: Term,
}

/// The translator of one model, with all that its terms need declared.
pub(crate) struct Terms<'a> {
    pub(crate) model: &'a Model,
    pub(crate) dialect: Dialect,
    pub(crate) names: Names,
    /// The symbols that some term mentions.
    pub(crate) symbols: BTreeMap<SymbolId, String>,
    /// Each comes after those that it mentions.
    pub(crate) constants: Vec<Constant>,
    /// Flows, observers and shared terms. Each comes after those that it mentions.
    pub(crate) definitions: Vec<(String, Term)>,
    values: &'a [Vec<Value>],
    groups: Rc<[FlowGroup]>,
    /// The identifier of each variable that has one, and whether it stores positions.
    variables: Vec<Option<(Term, bool)>>,
    parameters: FxHashMap<ParameterId, Term>,
    /// By address; the expression is kept so that its address stays its own.
    translated: FxHashMap<usize, (Expr, Option<Term>)>,
    shared: FxHashMap<String, Term>,
    tables: Tables,
    budget: &'a Budget,
}

impl<'a> Terms<'a> {
    /// Names the state variables and defines the flows and observers. `own` are identifiers that
    /// the writer keeps for itself.
    pub(crate) fn new(explored: Explored<'a>, dialect: Dialect, own: &[&str], budget: &'a Budget) -> Result<Terms<'a>> {
        let Explored { model, values, hazard } = explored;
        let wanted = (model.variables.iter().map(|variable| &variable.name))
            .chain(&model.symbols)
            .chain(model.parameters.iter().map(|parameter| &parameter.name))
            .chain(model.observers.iter().map(|observer| &observer.name))
            .chain(model.events.iter().map(|event| &event.name))
            .chain(model.modules().iter().map(|module| &module.name));
        let syntax = if dialect == Dialect::Prism { Syntax::Prism } else { Syntax::NuSmv };
        let mut terms = Terms {
            model,
            dialect,
            names: Names::new(syntax, own, wanted.map(String::as_str)),
            symbols: BTreeMap::new(),
            constants: Vec::new(),
            definitions: Vec::new(),
            values,
            groups: flow_groups(model).into(),
            variables: vec![None; model.variables.len()],
            parameters: FxHashMap::default(),
            translated: FxHashMap::default(),
            shared: FxHashMap::default(),
            tables: Tables::new(budget),
            budget,
        };
        terms.states().for_each(|variable| terms.name_state(variable));
        Rc::clone(&terms.groups).iter().try_for_each(|group| terms.define_flows(group))?;
        for observer in &model.observers {
            let is_own = observer.expr == hazard.expr && own.contains(&observer.name.as_str());
            if let Some(term) = terms.narrow(&observer.expr)?.filter(|_| !is_own) {
                let name = terms.names.claim(&observer.name);
                let term = terms.define_as(name, term);
                terms.translated.insert(observer.expr.address(), (observer.expr.clone(), Some(term)));
            }
        }
        Ok(terms)
    }

    /// The state variables.
    pub(crate) fn states(&self) -> impl Iterator<Item = VariableId> + use<'a> {
        let model = self.model;
        model.variable_ids().filter(move |&variable| model[variable].kind == VariableKind::State)
    }

    fn name_state(&mut self, variable: VariableId) {
        let values = &self.values[variable.index()];
        let by_position = !values.iter().all(|&value| is_narrow(value));
        let bounds = match values[..] {
            _ if by_position => (0, values.len() as i64 - 1),
            [Value::Integer(only)] => (only, only),
            [Value::Integer(low), .., Value::Integer(high)] => (low, high),
            _ => (0, 0),
        };
        let term = Term::word(self.names.claim(&self.model[variable].name)).within(bounds);
        self.variables[variable.index()] = Some((term, by_position));
    }

    fn define_flows(&mut self, group: &FlowGroup) -> Result<()> {
        let model = self.model;
        if !group.looped
            && let Some(term) = self.flow_as_written(group)?
        {
            self.define_flow(group.variables[0], term);
            return Ok(());
        }
        self.solve(group)?;
        for &flow in &group.variables {
            let node = self.tables.solved[&flow];
            if model[flow].ty != Type::Real && self.tables.diagrams.all(node, is_narrow) {
                let term = self.table(node, model[flow].default);
                self.define_flow(flow, term);
            }
        }
        Ok(())
    }

    fn flow_as_written(&mut self, group: &FlowGroup) -> Result<Option<Term>> {
        let reset = self.model[group.variables[0]].default;
        if !is_narrow(reset) {
            return Ok(None);
        }
        let mut cases = Vec::new();
        for assignment in group.assignments.iter().map(|&position| &self.model.assertion[position]) {
            let Some(value) = self.narrow(&assignment.value)? else { return Ok(None) };
            cases.push((self.condition(&assignment.condition)?, value));
        }
        let reset = self.literal(reset);
        Ok(Some(self.dialect.cases(cases, reset)))
    }

    fn define_flow(&mut self, flow: VariableId, term: Term) {
        let name = self.names.claim(&self.model[flow].name);
        self.variables[flow.index()] = Some((self.define_as(name, term), false));
    }

    /// Defines an identifier like `stem`, unless the term is a Boolean literal.
    pub(crate) fn define(&mut self, stem: &str, term: Term) -> Term {
        if self.dialect.is(&term, true) || self.dialect.is(&term, false) {
            return term;
        }
        let name = self.names.fresh(stem);
        self.define_as(name, term)
    }

    fn define_as(&mut self, name: String, term: Term) -> Term {
        let word = term.called(&name);
        self.definitions.push((name, term));
        word
    }

    /// The term, or a name for it if it is long: the text stays linear however often it is used.
    pub(crate) fn shared(&mut self, term: Term) -> Term {
        if term.bare().len() <= LONGEST_REPEATED || !term.bare().contains(' ') {
            return term;
        }
        if let Some(name) = self.shared.get(term.bare()) {
            return name.clone();
        }
        let name = self.define("part", term.clone());
        self.shared.insert(term.bare().into(), name.clone());
        name
    }

    /// The identifier of a state variable or a narrow flow.
    pub(crate) fn variable(&self, variable: VariableId) -> Term {
        self.variables[variable.index()].as_ref().map_or_else(|| Term::integer(0), |(term, _)| term.clone())
    }

    fn is_by_position(&self, variable: VariableId) -> bool {
        matches!(self.variables[variable.index()], Some((_, true)))
    }

    /// The values that a variable has in the file, in ascending order.
    pub(crate) fn stored_values(&self, variable: VariableId) -> Vec<Value> {
        let values = &self.values[variable.index()];
        let positions = (0..values.len() as i64).map(Value::Integer);
        if self.is_by_position(variable) { positions.collect() } else { values.clone() }
    }

    /// What the positions that a variable stores stand for, if it stores positions.
    pub(crate) fn remark(&self, variable: VariableId) -> Option<String> {
        let values = self.values[variable.index()].iter().map(|&value| self.model.show(value));
        self.is_by_position(variable).then(|| format!("the position in: {}", join(values, ", ")))
    }

    /// What a state variable stores for a value, if it ever has that value.
    fn storing(&self, variable: VariableId) -> impl Fn(Value) -> Option<Value> + use<'a> {
        let (values, ty) = (&self.values[variable.index()], self.model[variable].ty);
        let by_position = self.is_by_position(variable);
        move |value| {
            let position = values.binary_search(&value.widened_to(ty)).ok()?;
            Some(if by_position { Value::Integer(position as i64) } else { value })
        }
    }

    fn initial_value(&self, variable: VariableId) -> Value {
        let default = self.model[variable].default;
        self.storing(variable)(default).unwrap_or(default)
    }

    /// What a state variable stores at first.
    pub(crate) fn initial(&mut self, variable: VariableId) -> Term {
        self.literal(self.initial_value(variable))
    }

    pub(crate) fn literal(&mut self, value: Value) -> Term {
        match value {
            Value::Boolean(value) => self.dialect.boolean(value),
            Value::Integer(number) if is_narrow(value) => Term::integer(number),
            Value::Integer(number) => Term::real(number as f64),
            Value::Real(number) => Term::real(number),
            Value::Symbol(symbol) => {
                Term::word(self.symbols.entry(symbol).or_insert_with(|| self.names.claim(&self.model[symbol])).as_str())
            }
        }
    }

    fn parameter(&mut self, id: ParameterId) -> Result<Term> {
        if let Some(term) = self.parameters.get(&id) {
            return Ok(term.clone());
        }
        let parameter = &self.model[id];
        let definition = match parameter.ty {
            Type::Real if is_real_arithmetic(&parameter.definition) => self.number(&parameter.definition)?,
            _ => self.literal(parameter.value),
        };
        let name = self.names.claim(&parameter.name);
        let term = definition.called(&name);
        self.constants.push(Constant { name, value: parameter.value, definition });
        self.parameters.insert(id, term.clone());
        Ok(term)
    }

    /// A Boolean expression.
    pub(crate) fn condition(&mut self, expr: &Expr) -> Result<Term> {
        Ok(self.narrow(expr)?.unwrap_or_else(|| self.dialect.boolean(false)))
    }

    /// The term of an expression, unless it may have a value that is not narrow.
    fn narrow(&mut self, expr: &Expr) -> Result<Option<Term>> {
        if expr.ty() == Type::Real {
            return Ok(None);
        }
        if let Some((_, term)) = self.translated.get(&expr.address()) {
            return Ok(term.clone().map(|term| self.shared(term)));
        }
        let (operator, operands) = match expr.kind() {
            ExprKind::Literal(value) => return Ok(is_narrow(*value).then(|| self.literal(*value))),
            ExprKind::Parameter(id) => {
                return is_narrow(self.model[*id].value).then(|| self.parameter(*id)).transpose();
            }
            ExprKind::Variable(variable) => {
                let named = self.variables[variable.index()].clone();
                return Ok(named.and_then(|(term, by_position)| (!by_position).then_some(term)));
            }
            ExprKind::Apply(operator, operands) => (*operator, operands),
        };
        self.budget.check()?;
        let terms = operands.iter().map(|operand| self.narrow(operand)).collect::<Result<Option<Vec<_>>>>()?;
        let mut term = terms.and_then(|terms| self.native(operator, operands, terms));
        if term.is_none() {
            let node = self.apply(operator, operands, expr.ty(), &FxHashMap::default())?;
            let fallback = match expr.ty() {
                Type::Boolean => Value::Boolean(false),
                Type::Integer => Value::Integer(0),
                _ => Value::Symbol(SymbolId(0)),
            };
            term = self.tables.diagrams.all(node, is_narrow).then(|| self.table(node, fallback));
        }
        self.translated.insert(expr.address(), (expr.clone(), term.clone()));
        Ok(term)
    }

    /// What each variable that an action may write stores after it.
    pub(crate) fn successors(&mut self, action: &[Assignment]) -> Result<Vec<(VariableId, Term)>> {
        let mut cases: BTreeMap<VariableId, Vec<(Term, Term)>> = BTreeMap::new();
        for Assignment { condition, target, value, .. } in action {
            let value = match self.narrow(value)?.filter(|_| !self.is_by_position(*target)) {
                Some(term) => term,
                None => {
                    let (node, storing) = (self.diagram(value)?, self.storing(*target));
                    let node = self.tables.diagrams.map(node, &storing)?;
                    self.table(node, self.initial_value(*target))
                }
            };
            cases.entry(*target).or_default().push((self.condition(condition)?, value));
        }
        Ok(cases
            .into_iter()
            .map(|(target, cases)| (target, self.dialect.cases(cases, self.variable(target))))
            .collect())
    }

    /// The most words that a definition has once those that it mentions are expanded.
    pub(crate) fn longest_expansion(&self) -> u64 {
        self.definitions.iter().map(|(_, term)| term.expanded).max().unwrap_or(0)
    }
}

/// Where an outcome has a probability above zero.
pub(crate) fn possible(outcome: &Outcome) -> Expr {
    let zero = Expr::literal(Value::Real(0.0), Span::NONE);
    Expr::apply(Operator::Greater, vec![outcome.probability.clone(), zero], Span::NONE)
}

/// Whether no part of a number can become a definition, which a PRISM constant must not mention.
fn is_real_arithmetic(expr: &Expr) -> bool {
    match expr.kind() {
        ExprKind::Apply(_, operands) => expr.ty() == Type::Real && operands.iter().all(is_real_arithmetic),
        _ => true,
    }
}
