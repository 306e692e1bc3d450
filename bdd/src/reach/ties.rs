//! Where a delayed transition may be due on entering a state, and so ties with instantaneous ones.
//!
//! The set may be too large, which costs only reduction: the clocks decide later what is due.

use saftool_frontend::Result;
use saftool_frontend::model::{Delay, Policy};
use saftool_markov::delays::{cdf, jump_times};

use super::{Gate, Move, Space};
use crate::dd::{Bdd, Direction};

/// Whether a delay may be over at once.
pub fn may_be_zero(delay: &Delay) -> bool {
    cdf(delay, 0.0).0 > 0.0
}

/// Whether a delay has some positive length with a positive probability, as Dirac delays and the steps of a curve do.
pub fn has_dates(delay: &Delay) -> bool {
    !jump_times(delay).is_empty()
}

impl Space<'_> {
    /// Recomputes `tied` from the states reached so far, and says whether that opened the punctual gate wider.
    pub(super) fn extend_ties(&mut self) -> Result<bool> {
        let diagrams = self.diagrams;
        if self.moves.iter().all(|step| step.gate != Gate::Punctual) {
            return Ok(false);
        }
        // A delay that may be zero is drawn whenever it becomes enabled.
        let drawn = self.moves.iter().filter(|step| self.is_punctual(step, may_be_zero));
        let tied = diagrams.any(drawn.map(|step| step.guard.clone()).chain([self.tied.clone(), self.dated_ties()?]))?;
        if tied == self.tied {
            return Ok(false);
        }
        let transient = self.scope.hazard.is_some_and(|hazard| hazard.transient);
        let open = if transient { diagrams.minus(&tied, &self.hazard)? } else { tied.clone() };
        self.gates[Gate::Punctual as usize] = diagrams.or(self.gate(Gate::Delayed), &open)?;
        self.tied = tied;
        Ok(true)
    }

    /// Whether the transition goes through the punctual gate, with a delay of this `kind`.
    fn is_punctual(&self, step: &Move, kind: fn(&Delay) -> bool) -> bool {
        step.gate == Gate::Punctual && self.model[step.event].delay.as_ref().is_some_and(kind)
    }

    /// A transition with a date is due on entry only if another with the same date fired first.
    fn dated_ties(&self) -> Result<Bdd> {
        let diagrams = self.diagrams;
        let dated = self.moves.iter().filter(|step| self.is_punctual(step, has_dates));
        let (mut one, mut two) = (diagrams.constant(false), diagrams.constant(false));
        for step in dated.clone() {
            two = diagrams.or(&two, &diagrams.and(&one, &step.guard)?)?;
            one = diagrams.or(&one, &step.guard)?;
        }
        let contested = diagrams.all([two, self.reachable.clone(), self.gate(Gate::Punctual).clone()])?;
        let after = self.image(&contested, dated.clone(), Direction::Forward)?;
        // It stays due through steps that take no time, as long as it stays enabled.
        let timeless =
            self.moves.iter().filter(|step| step.gate == Gate::Urgent || self.is_punctual(step, may_be_zero));
        let [urgent, punctual] = [Gate::Urgent, Gate::Punctual].map(|gate| diagrams.and(self.gate(gate), &one));
        let after = self.closure(&after, timeless, [&urgent?, &diagrams.constant(false), &punctual?])?;
        let mut tied = vec![diagrams.and(&after, &one)?];
        // A `memory` clock that lost a tie is due as soon as it is enabled again.
        for step in dated.filter(|step| self.model[step.event].policy == Policy::Memory) {
            if diagrams.meets(&step.guard, &contested)? {
                tied.push(step.guard.clone());
            }
        }
        diagrams.any(tied)
    }
}
