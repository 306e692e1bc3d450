//! Shares one symbolic reduction between models that differ only in exponential rates.
//!
//! The events whose rates hang on a varied parameter are reduced with their rates left open. A
//! reduction is filed under a hash of all else that the model holds, so it is never used for a
//! model that it does not fit, and an answer does not depend on which models came before.

use std::collections::HashMap;
use std::fmt::Debug;
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use saftool_bdd::{self as bdd, Quotient, Reduction, statics};
use saftool_frontend::model::{self as flat, Assignment, Delay, EventId, Expr, ExprKind, Hazard, Rate};
use saftool_frontend::{Budget, ErrorKind, Result};
use saftool_markov::{Objective, delays};
use sha2::{Digest, Sha256};

use super::plan::named_parameters;
use crate::{Context, Model, Probabilities, Query, probability};

/// No further reduction is kept once those kept have this many edges.
const KEPT_EDGES: usize = 20_000_000;

type Key = [u8; 32];

/// The reductions made so far.
#[derive(Default)]
pub(crate) struct Reductions(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    quotients: HashMap<Key, Arc<Quotient>>,
    edges: usize,
}

impl Reductions {
    /// As [`probability::solve`]. `varied` names the parameters that differ between calls.
    pub fn solve(
        &self,
        context: &Context,
        model: &Model,
        varied: &[&str],
        query: &Query,
        objective: Objective,
        budget: &Budget,
    ) -> Result<Probabilities> {
        let afresh = || probability::solve(context, model, query, objective, budget);
        let Some(flat) = model.flat().ok().filter(|flat| flat.is_timed()) else { return afresh() };
        let (hazard, question) = (model.hazard()?, query.question(model, objective)?);
        if query.phases.is_none()
            && let Some(solution) = statics::probability(flat, hazard, &question, budget)?
        {
            return Ok(Probabilities::new(&hazard.name, query, solution));
        }
        let (rates, groups): (Vec<Rate>, _) = open_groups(flat, varied).into_iter().unzip();
        let quotient = match self.quotient(flat, hazard, groups, budget) {
            // An event of rate 0 may be all that keeps this model from the error.
            Err(error) if error.kind == ErrorKind::Invalid && rates.contains(&Rate(0.0)) => return afresh(),
            quotient => quotient?,
        };
        let mut solution = delays::solve(quotient.with_rates(&rates), &question, &query.phase_choice(), budget)?;
        solution.stages.splice(..0, quotient.stages.iter().cloned());
        Ok(Probabilities::new(&hazard.name, query, solution))
    }

    pub fn clear(&self) {
        *self.kept() = Kept::default();
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.kept().quotients.len()
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn quotient(
        &self,
        model: &flat::Model,
        hazard: &Hazard,
        open_rates: Vec<Vec<EventId>>,
        budget: &Budget,
    ) -> Result<Arc<Quotient>> {
        let mut skeleton = model.clone();
        for event in open_rates.iter().flatten() {
            skeleton.events[event.index()].delay = Some(Delay::Exponential(Rate(1.0)));
        }
        let key = Fingerprint::of(&skeleton, hazard, &open_rates);
        if let Some(known) = self.kept().quotients.get(&key) {
            return Ok(known.clone());
        }
        // No lock is held here: a thread that waits inside rayon may take up another point.
        let reduction = Reduction { open_rates, ..Reduction::default() };
        let quotient = Arc::new(bdd::quotient(&skeleton, hazard, &reduction, budget)?);
        let mut kept = self.kept();
        if kept.edges < KEPT_EDGES && kept.quotients.insert(key, quotient.clone()).is_none() {
            kept.edges += quotient.imc.transitions() + quotient.open_steps.iter().map(|x| x.edges()).sum::<usize>();
        }
        Ok(quotient)
    }
}

/// The exponential events that hang on a varied parameter. Those of one rate form one group, so
/// that identical units still lump.
fn open_groups(model: &flat::Model, varied: &[&str]) -> Vec<(Rate, Vec<EventId>)> {
    let mut hangs = vec![false; model.parameters.len()];
    varied
        .iter()
        .flat_map(|name| named_parameters(model, name).unwrap_or_default())
        .for_each(|index| hangs[index] = true);
    loop {
        let follows = |&index: &usize| !hangs[index] && mentions(&model.parameters[index].definition, &hangs);
        let followers: Vec<usize> = (0..hangs.len()).filter(follows).collect();
        if followers.is_empty() {
            break;
        }
        followers.into_iter().for_each(|index| hangs[index] = true);
    }
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for (index, event) in model.events.iter().enumerate() {
        if let Some(Delay::Exponential(rate)) = event.delay
            && event.delay_arguments.iter().any(|argument| mentions(argument, &hangs))
        {
            let position = *positions.entry(rate.0.to_bits()).or_insert_with(|| {
                groups.push((rate, Vec::new()));
                groups.len() - 1
            });
            groups[position].1.push(EventId::new(index));
        }
    }
    groups
}

fn mentions(expr: &Expr, parameters: &[bool]) -> bool {
    match expr.kind() {
        ExprKind::Parameter(parameter) => parameters[parameter.index()],
        ExprKind::Apply(_, operands) => operands.iter().any(|operand| mentions(operand, parameters)),
        ExprKind::Literal(_) | ExprKind::Variable(_) => false,
    }
}

/// Hashes what a reduction depends on, with parameters replaced by their values.
struct Fingerprint<'a> {
    model: &'a flat::Model,
    hash: Sha256,
}

impl Fingerprint<'_> {
    fn of(model: &flat::Model, hazard: &Hazard, open_rates: &[Vec<EventId>]) -> Key {
        let mut print = Fingerprint { model, hash: Sha256::new() };
        print.fact((open_rates, hazard.transient, &model.domains));
        print.expr(&hazard.expr);
        model.variables.iter().for_each(|x| print.fact((x.kind, x.ty, x.default, &x.range)));
        model.events.iter().for_each(|x| print.fact((&x.delay, x.expectation, x.policy)));
        print.assignments(&model.assertion);
        for transition in model.transitions() {
            print.fact(transition.event);
            print.expr(&transition.guard);
            print.assignments(&transition.action);
        }
        print.hash.finalize().into()
    }

    fn fact(&mut self, fact: impl Debug) {
        // Writing to a hash cannot fail.
        let _ = write!(self.hash, "{fact:?};");
    }

    fn assignments(&mut self, assignments: &[Assignment]) {
        self.fact(assignments.len());
        for assignment in assignments {
            self.fact(assignment.target);
            self.expr(&assignment.condition);
            self.expr(&assignment.value);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr.kind() {
            ExprKind::Parameter(parameter) => self.fact(self.model[*parameter].value),
            ExprKind::Apply(operator, operands) => {
                self.fact((operator, operands.len()));
                operands.iter().for_each(|operand| self.expr(operand));
            }
            leaf => self.fact(leaf),
        }
    }
}
