//! The powers of one stochastic matrix, by repeated squaring.
//!
//! No entry is ever negative, so each keeps its relative accuracy however small it is. The error
//! doubles with each squaring, which double-double absorbs: 40 squarings leave 15 digits.

use saftool_frontend::Result;

use super::columns::Columns;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The weight at which the exponential series underflows.
const LAST_WEIGHT: f64 = 1e-320;

/// The mean jumps of a rung that comes from the series, so that no error doubles up from below it.
pub const FRESH_START: f64 = 1.0 / 16.0;

/// The least step of a ladder.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tick {
    /// One jump.
    Step,
    /// The time in which there are this many jumps on average: a power of two, at most 1.
    Time(f64),
}

impl Tick {
    pub fn jumps(self) -> f64 {
        if let Tick::Time(jumps) = self { jumps } else { 1.0 }
    }

    /// The ticks in the longest rung that is not a square.
    pub fn fresh_ticks(self) -> u128 {
        (FRESH_START / self.jumps()).max(1.0) as u128
    }

    /// The greatest number of jumps within a tick whose probability does not underflow.
    pub fn terms(self) -> usize {
        let Tick::Time(mean) = self else { return 1 };
        let weights = (1..).scan(1.0, |weight, count| {
            *weight *= mean / f64::from(count);
            Some(*weight)
        });
        weights.take_while(|&weight| weight > LAST_WEIGHT).count()
    }
}

/// Rung `j` is the matrix for `2^j` ticks. Rungs are built when they are first needed.
pub struct Ladder {
    rungs: Vec<Columns>,
    /// The matrix for one jump, while the rung of [`FRESH_START`] is still to be built from it.
    jump: Option<(Columns, Tick)>,
}

impl Ladder {
    /// `jump` is the square matrix for one jump.
    pub fn new(jump: Columns, tick: Tick, meter: &mut Meter) -> Result<Ladder> {
        let Tick::Time(mean) = tick else { return Ok(Ladder { rungs: vec![jump], jump: None }) };
        Ok(Ladder { rungs: vec![exponential(&jump, mean, meter)?], jump: (mean < FRESH_START).then_some((jump, tick)) })
    }

    /// The number of rungs that are built.
    pub fn height(&self) -> usize {
        self.rungs.len()
    }

    pub fn rung(&mut self, level: usize, meter: &mut Meter) -> Result<&Columns> {
        while self.rungs.len() <= level {
            let top = &self.rungs[self.rungs.len() - 1];
            let is_due = |(_, tick): &mut (Columns, Tick)| tick.fresh_ticks() == 1 << self.rungs.len();
            let next = match self.jump.take_if(is_due) {
                Some((jump, _)) => exponential(&jump, FRESH_START, meter)?,
                None => top.times(top, Wide::ONE, Wide::ZERO, meter)?,
            };
            self.rungs.push(next);
        }
        Ok(&self.rungs[level])
    }

    /// Carries `vector` over `ticks` ticks.
    pub fn climb(&mut self, vector: &mut Vec<Wide>, ticks: u128, meter: &mut Meter) -> Result<()> {
        for level in (0..u128::BITS as usize).filter(|level| ticks >> level & 1 == 1) {
            *vector = self.rung(level, meter)?.apply(vector, meter)?;
        }
        Ok(())
    }

    /// The same for several vectors, with no more than two rungs in memory.
    pub fn climb_once(mut self, vectors: &mut [Vec<Wide>], mut ticks: u128, meter: &mut Meter) -> Result<()> {
        while ticks > 0 {
            vectors.iter_mut().try_for_each(|vector| self.climb(vector, ticks & 1, meter))?;
            ticks >>= 1;
            if ticks > 0 {
                self.rung(1, meter)?;
                self.rungs.remove(0);
            }
        }
        Ok(())
    }
}

/// The matrix for a Poisson number of jumps, by Horner's scheme.
fn exponential(jump: &Columns, mean: f64, meter: &mut Meter) -> Result<Columns> {
    let ratios = (1..=Tick::Time(mean).terms()).rev().map(|count| Wide::from(mean) / (count as f64).into());
    let no_jump = Wide::ONE / ratios.clone().fold(Wide::ONE, |sum, ratio| Wide::ONE + sum * ratio);
    let mut sum = jump.times(jump, Wide::ZERO, no_jump, meter)?;
    for ratio in ratios {
        sum = sum.times(jump, ratio, no_jump, meter)?;
    }
    Ok(sum)
}
