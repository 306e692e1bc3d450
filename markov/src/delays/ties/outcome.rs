//! Where an instant ends, as a term over the nodes in which time goes on. Equal terms are one number.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::clocks::{Node, Rules};
use crate::Numbering;
use crate::delays::minimize::RoundedValues;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Hazard,
    Rest(Node),
    /// The adversary picks one of several terms, none of which is a choice.
    Choice(Vec<u32>),
    /// Chance picks one of several terms, none of which is random; each has its rounded probability.
    Random(Vec<(u32, u32)>),
}

/// The terms so far.
pub struct Outcomes<'a> {
    rules: &'a Rules<'a>,
    budget: &'a Budget,
    terms: Numbering<Term>,
    values: RoundedValues,
    chances: FxHashMap<u32, BTreeMap<u32, f64>>,
    /// `None` for a node that has no one outcome, or whose outcome is still being worked out.
    known: FxHashMap<Node, Option<u32>>,
}

impl<'a> Outcomes<'a> {
    pub fn new(rules: &'a Rules<'a>, budget: &'a Budget) -> Self {
        let (terms, values, chances, known) = Default::default();
        Outcomes { rules, budget, terms, values, chances, known }
    }

    /// Whether every race of the due clocks ends as their tie does. A loop in the instant counts as a difference.
    pub fn agree(&mut self, node: &Node) -> Result<bool> {
        let (race, tie) = (self.outcome(node), self.outcome(&node.tied()));
        self.budget.check()?;
        Ok(race.is_some() && race == tie)
    }

    fn outcome(&mut self, node: &Node) -> Option<u32> {
        if let Some(&known) = self.known.get(node) {
            return known;
        }
        self.budget.check().ok()?;
        self.known.insert(node.clone(), None);
        let outcome = self.work_out(node);
        self.known.insert(node.clone(), outcome);
        outcome
    }

    fn work_out(&mut self, node: &Node) -> Option<u32> {
        let (rules, imc) = (self.rules, self.rules.imc);
        let choices = imc.choices.row(node.state).map(|(target, ())| (target, None, None));
        let weights = imc.weights.row(node.state).map(|(target, weight)| (target, None, Some(weight)));
        let due = rules.armed_steps(node).map(|(to, label)| (to, Some(label), imc.labels[label.index()].expectation));
        let (mut options, mut random) = (Vec::new(), Vec::new());
        for (target, fired, weight) in choices.chain(weights).chain(due) {
            let term = self.outcome(&rules.enter(node, target, fired))?;
            match weight {
                Some(weight) => random.push((term, weight)),
                None => options.push(term),
            }
        }
        if !random.is_empty() {
            options.push(self.random(&random));
        }
        if options.is_empty() { self.rest(node) } else { Some(self.choice(&options)) }
    }

    /// The outcome of a node in which nothing may fire yet.
    fn rest(&mut self, node: &Node) -> Option<u32> {
        if self.rules.imc.hazard[node.state.index()] {
            return Some(self.terms.number(Term::Hazard));
        }
        let ends: Vec<_> = self.rules.racers(node).iter().map(|racer| self.outcome(racer)).collect();
        match ends.split_first() {
            None => Some(self.terms.number(Term::Rest(node.exact()))),
            Some((&first, others)) => first.filter(|_| others.iter().all(|&other| other == first)),
        }
    }

    fn choice(&mut self, options: &[u32]) -> u32 {
        let flatten = |&option: &u32| match &self.terms[option] {
            Term::Choice(inner) => inner.clone(),
            _ => vec![option],
        };
        let mut flat: Vec<u32> = options.iter().flat_map(flatten).collect();
        flat.sort_unstable();
        flat.dedup();
        if flat.len() == 1 { flat[0] } else { self.terms.number(Term::Choice(flat)) }
    }

    fn random(&mut self, branches: &[(u32, f64)]) -> u32 {
        let total: f64 = branches.iter().map(|(_, weight)| weight).sum();
        let mut flat = BTreeMap::new();
        for &(term, weight) in branches {
            let inner = self.chances.get(&term).cloned().unwrap_or_else(|| BTreeMap::from([(term, 1.0)]));
            inner.into_iter().for_each(|(term, chance)| *flat.entry(term).or_insert(0.0) += chance * weight / total);
        }
        let rounded: Vec<_> = flat.iter().map(|(&term, &chance)| (term, self.values.number(chance))).collect();
        if let [(only, _)] = rounded[..] {
            return only;
        }
        let term = self.terms.number(Term::Random(rounded));
        self.chances.insert(term, flat);
        term
    }
}
