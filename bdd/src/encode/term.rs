//! The symbolic value of an expression: for each value, the states in which it has it.

use std::collections::BTreeMap;

use saftool_frontend::Result;
use saftool_frontend::model::Value;

use crate::dd::{Bdd, Diagrams, LEAF_LEVEL, Level};

/// Disjoint sets of states, one for each value. In a state that none holds, the expression has
/// a fault, or hangs on a flow that is still unknown.
#[derive(Clone, PartialEq)]
pub struct Term {
    /// Values in ascending order, each with a set that is not empty.
    pub cases: Vec<(Value, Bdd)>,
}

impl Term {
    /// The term with no value anywhere.
    pub const UNKNOWN: Term = Term { cases: Vec::new() };

    /// One value everywhere.
    pub fn constant(diagrams: &Diagrams, value: Value) -> Term {
        Term { cases: vec![(value, diagrams.constant(true))] }
    }

    /// A Boolean term.
    pub fn boolean(diagrams: &Diagrams, holds: Bdd, fails: Bdd) -> Term {
        let cases = [(Value::Boolean(false), fails), (Value::Boolean(true), holds)];
        Term { cases: cases.into_iter().filter(|(_, states)| !diagrams.is_empty(states)).collect() }
    }

    /// Gathers disjoint cases, in which a value may come more than once.
    pub fn gather(diagrams: &Diagrams, cases: impl IntoIterator<Item = (Value, Bdd)>) -> Result<Term> {
        let mut by_value: BTreeMap<Value, Vec<Bdd>> = BTreeMap::new();
        for (value, states) in cases.into_iter().filter(|(_, states)| !diagrams.is_empty(states)) {
            by_value.entry(value).or_default().push(states);
        }
        let cases = by_value.into_iter().map(|(value, parts)| Ok((value, diagrams.any(parts)?)));
        Ok(Term { cases: cases.collect::<Result<_>>()? })
    }

    /// The states in which it has this value.
    pub fn is(&self, diagrams: &Diagrams, value: Value) -> Bdd {
        let found = self.cases.binary_search_by_key(&value, |(value, _)| *value);
        found.map_or_else(|_| diagrams.constant(false), |position| self.cases[position].1.clone())
    }

    /// The states in which a Boolean term is `value`.
    pub fn when(&self, diagrams: &Diagrams, value: bool) -> Bdd {
        self.is(diagrams, Value::Boolean(value))
    }

    /// The states in which it has a value.
    pub fn defined(&self, diagrams: &Diagrams) -> Result<Bdd> {
        diagrams.any(self.cases.iter().map(|(_, states)| states.clone()))
    }

    /// The term in `states`, with no value elsewhere.
    pub fn within(&self, diagrams: &Diagrams, states: &Bdd) -> Result<Term> {
        if diagrams.is_full(states) {
            return Ok(self.clone());
        }
        let mut cases = Vec::new();
        for (value, case) in &self.cases {
            let part = diagrams.and(case, states)?;
            if !diagrams.is_empty(&part) {
                cases.push((*value, part));
            }
        }
        Ok(Term { cases })
    }

    /// This term where it has a value, and `other` elsewhere.
    pub fn or_else(&self, diagrams: &Diagrams, other: &Term) -> Result<Term> {
        if self.cases.is_empty() {
            return Ok(other.clone());
        }
        let rest = other.within(diagrams, &diagrams.not(&self.defined(diagrams)?)?)?;
        Term::gather(diagrams, self.cases.iter().cloned().chain(rest.cases))
    }

    /// The states in which both terms have a value, and not the same.
    pub fn differs(&self, diagrams: &Diagrams, other: &Term) -> Result<Bdd> {
        let both = diagrams.and(&self.defined(diagrams)?, &other.defined(diagrams)?)?;
        if diagrams.is_empty(&both) {
            return Ok(both);
        }
        let equal = self.cases.iter().map(|(value, states)| diagrams.and(states, &other.is(diagrams, *value)));
        diagrams.minus(&both, &diagrams.any(equal.collect::<Result<Vec<_>>>()?)?)
    }

    /// The value in one state.
    pub fn at(&self, diagrams: &Diagrams, state: &[bool]) -> Option<Value> {
        self.cases.iter().find(|(_, states)| diagrams.contains(states, state)).map(|(value, _)| *value)
    }

    /// The first level that it tests.
    pub fn top(&self) -> Level {
        self.cases.iter().map(|(_, states)| states.top()).min().unwrap_or(LEAF_LEVEL)
    }
}
