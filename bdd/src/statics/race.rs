//! Builds the BDD of a module under several variable orders at once, and keeps the first to finish.
//!
//! Work is counted in steps, not seconds, so the winner is the same on any number of threads.

use std::cmp::Reverse;

use rayon::prelude::*;
use saftool_frontend::{Budget, Result};

use super::kernel::{ANY_ORDER, Diagram, Edge, Functions, Level, Outcome};
use super::order::{Heuristic, order};
use super::part::{Part, Threshold};

/// The steps that the order of the model gets before any other is tried.
const HEAD_START: u64 = 1 << 12;
/// By how much less work than the first the second attempt gets, and each after it.
const DIVISORS: [u64; 3] = [1, 4, 8];

/// The BDD of a part, and the input at each of its levels. With a `max_order`, it may be wrong
/// where more inputs than that, apart from the `free` ones, are true.
pub fn race(part: &Part, free: &[bool], max_order: u32, budget: &Budget) -> Result<(Diagram, Vec<usize>)> {
    let attempt = |inputs: Vec<usize>, max_order| Attempt::new(part, inputs, free, max_order, budget);
    let mut attempts = vec![attempt(order(part, Heuristic::Written), ANY_ORDER)];
    let mut share = HEAD_START + 2 * part.inputs.len() as u64;
    attempts[0].advance(share).map_err(|error| *error)?;
    if !attempts[0].is_finished() {
        // Truncation pays for a low order. For a high one it repeats the work for each order below.
        let orders = [ANY_ORDER].into_iter().chain(Some(max_order).filter(|&order| (order as usize) < free.len()));
        for (heuristic, max_order) in orders.flat_map(|order| Heuristic::ALL.map(|heuristic| (heuristic, order))) {
            let inputs = order(part, heuristic);
            if attempts.iter().all(|other| other.inputs != inputs || other.max_order != max_order) {
                attempts.push(attempt(inputs, max_order));
            }
        }
    }
    loop {
        if let Some(winner) = attempts.iter().filter(|it| it.is_finished()).min_by_key(|it| it.steps()) {
            return Ok(winner.result());
        }
        share += share / 4;
        round(&mut attempts, share)?;
        budget.progress(|| format!("{} of {} gates", attempts[0].costs.len(), part.gates.len()));
    }
}

/// Lets the attempt that was furthest on equal terms make `share` steps in all, and the others fewer.
fn round(attempts: &mut Vec<Attempt>, share: u64) -> Result<()> {
    let equal = attempts.iter().map(Attempt::steps).min().unwrap_or(0);
    attempts.sort_by_key(|attempt| {
        let done = &attempt.costs[..attempt.costs.partition_point(|&steps| steps <= equal)];
        (Reverse(done.len()), done.last().copied())
    });
    let outcomes: Vec<_> =
        attempts.par_iter_mut().enumerate().map(|(rank, it)| it.advance(share / DIVISORS[rank.min(2)])).collect();
    match outcomes.into_iter().find_map(Result::err) {
        Some(error) if attempts.len() == 1 => Err(*error),
        // The memory of the last may be enough for the others.
        Some(_) if !attempts.iter().any(Attempt::is_finished) => {
            attempts.pop();
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The construction under one order, which can pause.
pub struct Attempt<'a> {
    part: &'a Part,
    inputs: Vec<usize>,
    max_order: u32,
    functions: Functions,
    /// The function of each input, and of each gate that is done.
    done: Vec<Edge>,
    /// The steps made by the time that each gate was done.
    costs: Vec<u64>,
}

impl<'a> Attempt<'a> {
    pub fn new(part: &'a Part, inputs: Vec<usize>, free: &[bool], max_order: u32, budget: &Budget) -> Self {
        let mut functions = Functions::new(inputs.iter().map(|&input| free[input]).collect(), budget);
        let mut done = vec![Edge::ZERO; inputs.len()];
        for (level, &input) in inputs.iter().enumerate() {
            done[input] = functions.decide(level as Level, Edge::ZERO, Edge::ONE);
        }
        Attempt { part, inputs, max_order, functions, done, costs: Vec::new() }
    }

    /// Goes on until it is finished or has made `steps` in all.
    pub fn advance(&mut self, steps: u64) -> Outcome<()> {
        self.functions.pause_at = steps;
        while let Some(gate) = self.part.gates.get(self.costs.len()) {
            let Some(function) = self.threshold(gate)? else { break };
            self.done.push(function);
            self.costs.push(self.steps());
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.functions.store().steps()
    }

    pub fn is_finished(&self) -> bool {
        self.costs.len() == self.part.gates.len()
    }

    pub fn result(&self) -> (Diagram, Vec<usize>) {
        (Diagram::extract(self.functions.store(), self.done[self.done.len() - 1]), self.inputs.clone())
    }

    fn threshold(&mut self, gate: &Threshold) -> Outcome<Option<Edge>> {
        let mut operands: Vec<Edge> =
            gate.wires.iter().map(|wire| self.done[wire.source].negated_if(wire.negated)).collect();
        // From the bottom up, an operand mostly lies above what is built, and costs only its own size.
        operands.sort_by_key(|&edge| std::cmp::Reverse(self.functions.store().node(edge).level));
        let mut at_least = vec![Edge::ZERO; gate.least + 1];
        at_least[0] = Edge::ONE;
        for (taken, &operand) in operands.iter().enumerate() {
            let useful = gate.least.saturating_sub(operands.len() - taken - 1).max(1);
            for count in (useful..=gate.least.min(taken + 1)).rev() {
                let Some(with) = self.functions.and(operand, at_least[count - 1], self.max_order)? else {
                    return Ok(None);
                };
                let Some(either) = self.functions.or(with, at_least[count], self.max_order)? else { return Ok(None) };
                at_least[count] = either;
            }
        }
        Ok(Some(at_least[gate.least]))
    }
}
