//! Carries values back over a duration, for callers that interleave such durations with their own
//! events.

use saftool_frontend::{Budget, Result};

use super::ctmdp::{Clock, Ctmdp, Slot, Slots, uniformize};
use super::dense::Dense;
use super::graph::Graph;
use super::interval::{Drift, UNDERFLOW};
use super::march::{Control, Enclosure, March};
use super::meter::Meter;
use crate::{Imc, Objective};

/// By how much one call aims to widen the enclosure of a value: the sum of the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// A share of the value.
    pub relative: f64,
    /// An amount. With 0, a call takes several times as long.
    pub absolute: f64,
}

/// The exponential and instantaneous steps of a chain, prepared for many calls.
pub struct Transient {
    model: Ctmdp,
    slots: Slots,
    /// The state of each timed slot after the sink and the goal.
    timed: Vec<usize>,
    march: March,
}

impl Transient {
    /// Disregards the chain's initial state and its labels.
    pub fn new(imc: &Imc, objective: Objective, budget: &Budget) -> Result<Transient> {
        let (rates, choices, weights) = (imc.rates.clone(), imc.choices.clone(), imc.weights.clone());
        let graph = Graph::new(Imc { rates, choices, weights, ..Imc::new(imc.initial, imc.hazard.clone()) }, budget)?;
        let decided = |state: crate::StateId| graph.imc.hazard[state.index()].then_some(Slot::GOAL);
        let (model, mut slots) = uniformize(&graph, decided, objective, Clock::Continuous, budget)?;
        slots.truncate(imc.states());
        let timed = imc.state_ids().filter(|&s| imc.is_stable(s) && decided(s).is_none()).map(|s| s.index()).collect();
        let march = March::new(&model, Dense::continuous(&model, 1e-10));
        Ok(Transient { model, slots, timed, march })
    }

    /// Takes the values of the stable states at the end of `duration`, and leaves those of all
    /// states at its start, for the best adversary that sees the clock. The hazard has the value 1.
    ///
    /// The result encloses the true values whatever the tolerance; the caller checks how closely.
    pub fn carry(
        &mut self,
        values: &mut Enclosure,
        duration: f64,
        tolerance: Tolerance,
        budget: &Budget,
    ) -> Result<()> {
        let gathered = |values: &[f64]| {
            let mut slots = self.model.goal();
            slots[2..].iter_mut().zip(&self.timed).for_each(|(slot, &state)| *slot = values[state]);
            slots
        };
        let mut inner = Enclosure { lower: gathered(&values.lower), upper: gathered(&values.upper) };
        let local = (tolerance.relative / 4.0).clamp(1e-16, 1e-2);
        let scale = (tolerance.absolute / 4.0 / local).clamp(UNDERFLOW, 1.0);
        let per_jump = local / (duration * self.model.rate).max(1.0);
        let control =
            Control { local, scale, truncation: local / 8.0, per_jump, precision: tolerance.relative.max(1e-9) };
        let meter = &mut Meter::new(budget);
        self.march.advance(&mut self.model, &mut inner, duration.into(), control, meter)?;

        self.model.closure.resolve(&mut inner.lower, meter)?;
        self.model.closure.resolve(&mut inner.upper, meter)?;
        let drift = Drift::rounding(self.model.closure.rounding());
        for (state, slot) in self.slots.iter().enumerate() {
            let (lower, upper) = (inner.lower[slot.index()], inner.upper[slot.index()]);
            let is_resolved = slot.index() >= self.model.timed();
            values.lower[state] = if is_resolved { drift.below(lower) } else { lower };
            values.upper[state] = if is_resolved { drift.above(upper) } else { upper };
        }
        Ok(())
    }
}
