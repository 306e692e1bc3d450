//! Composes a chain with a time constraint and hides the constraint's labels.
//!
//! A state of the product is a state of the chain and a reading of the clocks. Urgency is applied
//! at once: where a label is due, rates are dropped. Labels outside the group stay visible, with
//! the meaning that [`Imc`] gives them, so the result can be woven again.

use saftool_frontend::{Budget, Result};

use super::elapse::{Elapse, Guards, Reading};
use super::labels::{LabelSet, enabled, has_no_weight, length_of, lets_time_pass, push_due, push_step, stuck};
use super::twins::Twins;
use crate::Numbering;
use crate::{Imc, LabelId, StateId};

/// How many states are built between two looks at the budget.
pub const CHECK_INTERVAL: usize = 1 << 10;

/// The reachable product. `may_be_due` holds the labels that can fire in a state that lasts no time.
pub fn compose(imc: &Imc, mut clocks: Elapse, may_be_due: &LabelSet, twins: &Twins, budget: &Budget) -> Result<Imc> {
    let guards = imc.state_ids().map(|state| clocks.guards(enabled(imc, state))).collect();
    let result = Imc { labels: imc.labels.clone(), ..Imc::new(StateId(0), Vec::new()) };
    let mut product = Product { imc, clocks, guards, may_be_due, twins, pairs: Numbering::default(), result };
    product.pairs.number((imc.initial, Elapse::START));
    while let Some(&(state, reading)) = product.pairs.keys().get(product.result.states()) {
        let source = StateId::new(product.result.states());
        if source.index().is_multiple_of(CHECK_INTERVAL) {
            budget.check()?;
            budget.progress(|| format!("{} states", source.0));
        }
        product.expand(Pair { source, state, reading })?;
    }
    Ok(product.result)
}

struct Product<'a> {
    imc: &'a Imc,
    clocks: Elapse<'a>,
    guards: Vec<Guards>,
    may_be_due: &'a LabelSet,
    twins: &'a Twins,
    pairs: Numbering<(StateId, Reading)>,
    result: Imc,
}

/// A state of the product, and what it is made of.
#[derive(Clone, Copy)]
struct Pair {
    source: StateId,
    state: StateId,
    reading: Reading,
}

impl Product<'_> {
    fn expand(&mut self, pair: Pair) -> Result<()> {
        let (imc, Pair { source, state, reading }) = (self.imc, pair);
        let draw = imc.steps.row(state).find_map(|(_, label)| self.clocks.draw(reading, label));
        let due = imc.steps.row(state).map(|(_, label)| label).find(|&label| self.clocks.is_due(reading, label));
        let hazard = imc.hazard[state.index()] && draw.is_none() && due.is_none();
        self.result.hazard.push(hazard);
        if let Some(outcomes) = draw {
            for (outcome, chance) in outcomes {
                self.result.weights.push(source, self.pairs.state((state, outcome)), chance);
            }
            self.keep_labels(pair, |_| false);
        } else if due.is_none() && lets_time_pass(imc, state) {
            self.pass_time(pair);
        } else {
            self.tie(pair);
            if let Some(label) = due.filter(|_| self.result.is_stable(source)) {
                return Err(stuck(&imc.labels[label.index()]));
            }
            let (may_be_due, clocks) = (self.may_be_due, &self.clocks);
            let may_leave = || imc.steps.row(state).any(|(_, label)| !clocks.owns(label) && may_be_due.contains(label));
            if !hazard || may_leave() {
                self.keep_labels(pair, |label| may_be_due.contains(label));
            }
        }
        Ok(())
    }

    fn pass_time(&mut self, pair: Pair) {
        let passage = self.clocks.pass(pair.reading, self.guards[pair.state.index()]);
        let aged = Pair { reading: passage.aged, ..pair };
        for (target, rate) in self.imc.rates.row(pair.state) {
            let target = self.arrive(aged, target);
            self.result.rates.push(pair.source, target, rate);
        }
        let labels = &self.imc.labels;
        let is_stuck = |id: LabelId| has_no_weight(&labels[id.index()]) && length_of(&labels[id.index()]).is_some();
        for tick in passage.ticks {
            let mut steps = self.imc.steps.row(pair.state).filter(|&(_, label)| Some(label) == tick.alone);
            let target = match (steps.next(), steps.next()) {
                // With nothing to tie with, the label fires as it falls due.
                (Some((target, label)), None) if !is_stuck(label) => {
                    self.fire(Pair { reading: tick.reading, ..pair }, target, label)
                }
                _ => self.pairs.state((pair.state, tick.reading)),
            };
            self.result.rates.push(pair.source, target, tick.rate);
        }
        self.keep_labels(aged, |_| true);
    }

    fn tie(&mut self, pair: Pair) {
        let imc = self.imc;
        for (target, ()) in imc.choices.row(pair.state) {
            let target = self.arrive(pair, target);
            self.result.choices.push(pair.source, target, ());
        }
        for (target, weight) in imc.weights.row(pair.state) {
            let target = self.arrive(pair, target);
            self.result.weights.push(pair.source, target, weight);
        }
        for (target, label) in imc.steps.row(pair.state) {
            if self.clocks.is_due(pair.reading, label) && !has_no_weight(&imc.labels[label.index()]) {
                let target = self.fire(pair, target, label);
                push_due(&mut self.result, pair.source, target, &imc.labels[label.index()]);
            }
        }
    }

    /// Copies the labels of other groups: with their steps if they `can_fire`, else as waiting.
    fn keep_labels(&mut self, pair: Pair, can_fire: impl Fn(LabelId) -> bool) {
        for (target, label) in self.imc.steps.row(pair.state) {
            if !self.clocks.owns(label) {
                let target = can_fire(label).then(|| self.fire(pair, target, self.twins.cleared_by(label)));
                push_step(&mut self.result, pair.source, target, label);
            }
        }
        for (_, label) in self.imc.waiting.row(pair.state).filter(|&(_, label)| !self.clocks.owns(label)) {
            push_step(&mut self.result, pair.source, None, label);
        }
    }

    fn fire(&mut self, from: Pair, target: StateId, label: LabelId) -> StateId {
        let reading = self.clocks.fire(from.reading, label);
        self.arrive(Pair { reading, ..from }, target)
    }

    fn arrive(&mut self, from: Pair, target: StateId) -> StateId {
        let guards = self.guards[target.index()];
        let unchanged = guards == self.guards[from.state.index()];
        let reading = if unchanged { from.reading } else { self.clocks.enter(from.reading, guards) };
        self.pairs.state((target, reading))
    }
}
