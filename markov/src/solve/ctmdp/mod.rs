//! The uniform CTMDP of a closed chain, as an operator on vectors of values.
//!
//! A vector has one slot for the states that cannot reach the hazard, one for the hazard, one for
//! each state in which time passes, and then one for each instantaneous state, after those that it
//! leads to. One step first resolves the instantaneous slots and then takes one jump. Actions are
//! never multiplied out, so the size is that of the chain however deep choices nest.
//!
//! Böde et al., "Compositional dependability evaluation for STATEMATE", 2009, section IV.

mod closure;
mod foresight;
mod instants;
mod matrix;
mod network;
mod uniformize;

use saftool_frontend::Result;

pub use closure::Closure;
pub use foresight::Foresight;
pub use instants::{Distribution, Instant};
pub use matrix::{BLOCK, LANES, Lanes, Matrix, Output, add_scaled};
pub use network::{Network, WIDE_WORK};
pub use uniformize::{Clock, Exact, Slots, uniformize};

use super::meter::Meter;

saftool_frontend::index_type!(
    /// A position in a vector of values.
    Slot
);

impl Slot {
    /// The states from which the hazard has probability 0.
    pub const SINK: Slot = Slot(0);
    /// The states from which it has probability 1 in no time.
    pub const GOAL: Slot = Slot(1);
}

/// A uniform CTMDP, or an MDP whose steps are its jumps.
pub struct Ctmdp {
    pub matrix: Matrix,
    pub closure: Closure,
    /// Each instant as a distribution over the timed slots, if the matrix leads straight to those.
    flat: Option<Vec<Distribution>>,
    /// Jumps per time unit.
    pub rate: f64,
    /// Bounds the relative error that one step adds to a vector with no negative entry.
    pub rounding: f64,
    /// The jumps without rounding, if the model is small enough for dense matrices.
    pub exact: Option<Exact>,
    scratch: Vec<f64>,
}

impl Ctmdp {
    /// The number of slots that jumps fill.
    pub fn timed(&self) -> usize {
        self.matrix.rows()
    }

    /// A vector of zeros.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.scratch.len()]
    }

    /// The values when no time is left.
    pub fn goal(&self) -> Vec<f64> {
        let mut values = self.zeros();
        values[Slot::GOAL.index()] = 1.0;
        values
    }

    /// What one step costs, in the units of [`Meter`].
    pub fn work(&self) -> f64 {
        self.matrix.work() + if self.flat.is_some() { 0.0 } else { self.closure.work() }
    }

    /// Takes one jump from values whose instantaneous slots are resolved. It leaves those stale.
    pub fn jump(&mut self, values: &mut Vec<f64>, meter: &mut Meter) -> Result<()> {
        self.matrix.multiply(values, &mut self.scratch);
        std::mem::swap(values, &mut self.scratch);
        meter.spend(self.work())
    }

    /// The values of the timed slots from which the latest jump was taken.
    pub fn before_jump(&self) -> &[f64] {
        &self.scratch[..self.timed()]
    }

    /// The value of any slot before the latest [`Ctmdp::step`].
    pub fn read_before_step(&self, slot: Slot) -> f64 {
        match self.flat.as_ref().zip(slot.index().checked_sub(self.timed())) {
            Some((flat, position)) => closure::expectation(&flat[position], &self.scratch),
            None => self.scratch[slot.index()],
        }
    }

    /// Resolves, with the best choices, the instantaneous slots that a jump reads.
    pub fn prepare_jump(&mut self, values: &mut [f64], meter: &mut Meter) -> Result<()> {
        if self.flat.is_some() { Ok(()) } else { self.closure.resolve(values, meter) }
    }

    /// Prepares a jump and takes it.
    pub fn step(&mut self, values: &mut Vec<f64>, meter: &mut Meter) -> Result<()> {
        self.prepare_jump(values, meter)?;
        self.jump(values, meter)
    }

    /// The value of any slot, once the instantaneous ones are resolved.
    pub fn read(&mut self, values: &mut [f64], slot: Slot, meter: &mut Meter) -> Result<f64> {
        if slot.index() >= self.timed() {
            self.closure.resolve(values, meter)?;
        }
        Ok(values[slot.index()])
    }
}
