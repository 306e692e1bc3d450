//! Geometric extrapolation of a whole vector, with choices, for models of any size.
//!
//! Once the fast transients are over, values move along a line `v + x * d`, at a speed that is
//! linear in `x`. Nothing is assumed: the line is put into the optimality equation, and a residual
//! of at most the share `r` of each value keeps the optimum within `exp(r * jumps)` of it. A step
//! is convex for the maximum and concave for the minimum, so its residuals at both ends and in the
//! middle bound all between. That also shows that the best choices stay the same.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, add_scaled};
use super::interval::{Drift, ROUNDOFF};
use super::meter::Meter;

/// The fewest plain jumps between two attempts.
pub const RELAXATION: f64 = 64.0;

/// The fewest jumps that are worth the attempt.
const SHORTEST: f64 = 128.0;

/// Moves all `vectors` on by `jumps` or by a whole number of fewer, if it can at an error of
/// `per_jump` for each, as a share of the value plus `scale`. Returns that number, and the errors made.
pub fn extrapolate(
    model: &mut Ctmdp,
    vectors: &mut [&mut Vec<f64>],
    mut jumps: f64,
    per_jump: f64,
    scale: f64,
    is_discrete: bool,
    meter: &mut Meter,
) -> Result<Option<(f64, Drift)>> {
    if jumps < SHORTEST || per_jump < 4.0 * model.rounding {
        return Ok(None);
    }
    // Rounding in the direction is multiplied by the distance, so a long way needs a long baseline.
    let baseline = (jumps / 1000.0).clamp(1.0, 128.0) as usize;
    let mut lines = Vec::new();
    for vector in vectors.iter() {
        let line = Line::new(model, vector, baseline, scale, meter)?;
        if line.worst(|slot| line.residual(&line.first_change, slot, line.speed).abs(), &line.start) > per_jump {
            return Ok(None);
        }
        lines.push(line);
    }
    while jumps >= SHORTEST {
        let mut ends = Vec::new();
        for line in &lines {
            match line.follow(model, jumps, is_discrete, meter)? {
                Some(end) if end.1 <= per_jump => ends.push(end),
                _ => break,
            }
        }
        if ends.len() == lines.len() {
            let relative = jumps * ends.iter().map(|end| end.1).fold(0.0, f64::max) + 16.0 * ROUNDOFF;
            vectors.iter_mut().zip(ends).for_each(|(vector, end)| **vector = end.0);
            return Ok(Some((jumps, Drift { relative, absolute: relative * scale })));
        }
        jumps = (jumps / 4.0).floor();
    }
    Ok(None)
}

/// A line through the values of the timed slots.
struct Line {
    start: Vec<f64>,
    direction: Vec<f64>,
    /// What one step adds to `start`.
    first_change: Vec<f64>,
    /// The multiple of `direction` that is closest to that.
    speed: f64,
    /// Added to each value that a residual is compared with.
    scale: f64,
}

impl Line {
    fn new(model: &mut Ctmdp, start: &[f64], baseline: usize, scale: f64, meter: &mut Meter) -> Result<Line> {
        let first_change = change(model, start, 1, meter)?;
        let direction = if baseline == 1 { first_change.clone() } else { change(model, start, baseline, meter)? };
        let mut line = Line { start: start.to_vec(), direction, first_change, speed: 0.0, scale };
        line.speed = line.closest_multiple(&line.first_change);
        Ok(line)
    }

    fn at(&self, position: f64) -> Vec<f64> {
        let mut values = self.start.clone();
        add_scaled(&mut values, position, &self.direction);
        values
    }

    /// By least squares, relative to the values.
    fn closest_multiple(&self, change: &[f64]) -> f64 {
        let (mut along, mut norm) = (0.0, f64::MIN_POSITIVE);
        for ((&direction, &change), &value) in self.direction.iter().zip(change).zip(&self.start) {
            let weight = 1.0 / (value + self.scale);
            along += (direction * weight) * (change * weight);
            norm += (direction * weight) * (direction * weight);
        }
        along / norm
    }

    fn residual(&self, change: &[f64], slot: usize, speed: f64) -> f64 {
        change[slot] - speed * self.direction[slot]
    }

    /// The greatest share of `values` that `error` is in any slot.
    fn worst(&self, error: impl Fn(usize) -> f64, values: &[f64]) -> f64 {
        let share = |slot: usize| error(slot) / (values[slot] + self.scale);
        (0..self.direction.len())
            .map(share)
            .fold(0.0, |worst, share| if share <= worst { worst } else { share.min(f64::INFINITY) })
    }

    /// The values after `jumps` jumps, and at least the residual of every one of them.
    fn follow(
        &self,
        model: &mut Ctmdp,
        jumps: f64,
        is_discrete: bool,
        meter: &mut Meter,
    ) -> Result<Option<(Vec<f64>, f64)>> {
        let room = self.direction.iter().zip(&self.start).map(|(direction, value)| (1.01 - value) / direction.max(0.0));
        let mut end = room.fold(self.speed * jumps, f64::min);
        // The speed at the far end tells how far the values get, which moves the far end.
        for attempt in 0..3 {
            let last = self.at(end);
            if !(end > 0.0 && last.iter().all(|&value| (0.0..2.0).contains(&value))) {
                break;
            }
            let last_change = change(model, &last, 1, meter)?;
            let last_speed = self.closest_multiple(&last_change);
            let decay = (self.speed - last_speed) / end;
            let exponent = jumps * if is_discrete { (-decay).ln_1p() } else { -decay };
            let reached = self.speed * if decay == 0.0 { jumps } else { -exponent.exp_m1() / decay };
            if reached <= end && (attempt > 0 || reached > 0.9 * end) && exponent < 4.0 {
                let middle = change(model, &self.at(end / 2.0), 1, meter)?;
                let ends = [(&self.first_change, self.speed, &self.start), (&last_change, last_speed, &last)];
                // Within rounding of the exact step, whose distance from its chord peaks at twice this.
                let bend = |slot: usize| {
                    let rounding = (model.rounding + 4.0 * ROUNDOFF) * (self.start[slot] + last[slot]);
                    (2.0 * middle[slot] - self.first_change[slot] - last_change[slot]).abs() + 2.0 * rounding
                };
                let worst = ends.map(|(change, speed, values)| {
                    let bend = |slot| if model.closure.has_choices() { bend(slot) } else { 0.0 };
                    let rounding =
                        |slot: usize| (model.rounding + 8.0 * ROUNDOFF) * (values[slot] + change[slot].abs());
                    self.worst(|slot| self.residual(change, slot, speed).abs() + bend(slot) + rounding(slot), values)
                });
                return Ok(Some((self.at(reached), worst[0].max(worst[1]))));
            }
            end = 1.001 * reached;
        }
        Ok(None)
    }
}

/// What `steps` steps add to each timed slot.
fn change(model: &mut Ctmdp, values: &[f64], steps: usize, meter: &mut Meter) -> Result<Vec<f64>> {
    let mut next = values.to_vec();
    (0..steps).try_for_each(|_| model.step(&mut next, meter))?;
    next.truncate(model.timed());
    next.iter_mut().zip(values).for_each(|(next, value)| *next -= value);
    Ok(next)
}
