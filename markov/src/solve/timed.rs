//! The probability at several bounds for an adversary that sees the clock.
//!
//! A [`March`] passes all bounds in ascending order. Its enclosure is sound whatever error each span
//! is allowed, so it starts with a guess, and is repeated with less where the gap is too wide.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Slot};
use super::dense::Dense;
use super::interval::{Drift, Interval, UNDERFLOW};
use super::limit::LONG_HORIZON;
use super::march::{Control, Enclosure, March};
use super::meter::Meter;
use super::span::Span;
use super::wide::Wide;

/// The most marches that are tried.
const ATTEMPTS: usize = 8;

/// The jumps beyond which only the limit for unbounded time can bound the answer from above.
const FARTHEST: f64 = (1u64 << 56) as f64;

/// Narrows `known` to the precision at each of `bounds`, which ascend, as far as it can.
/// Returns whether dense matrices were used.
pub fn solve(
    model: &mut Ctmdp,
    initial: Slot,
    bounds: &[f64],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<bool> {
    let is_open = |interval: &Interval| interval.is_open(precision);
    let Some(first) = known.iter().position(is_open) else { return Ok(false) };
    // In a large model most changes of choice are in states that hardly matter.
    let local = (precision * (model.work() / 2e3).powf(1.6).clamp(1.0 / 16.0, 400.0)).min(1e-2);
    let scale = guess(model, initial, bounds[first..].iter().copied().find(|&bound| bound > 0.0), meter)?;
    let per_jump = precision / 10.0 / (bounds[bounds.len() - 1] * model.rate).max(1.0);
    let mut control = Control { local, scale, truncation: 1e-4 * precision, per_jump, precision };
    let (mut worst, mut was_dense) = (f64::INFINITY, false);
    for _ in 0..ATTEMPTS {
        let Some(last) = known.iter().rposition(is_open) else { break };
        was_dense |= march(model, initial, &bounds[..=last], known, control, meter)?;
        let open = known.iter().filter(|interval| is_open(interval));
        let gap = open.clone().map(|interval| interval.gap()).fold(0.0, f64::max);
        let size = |interval: &Interval| if interval.gap() < 0.999 { interval.lower } else { 1e-40 * interval.upper };
        let scale = open.map(size).fold(1.0, f64::min).max(UNDERFLOW);
        if scale < control.scale / 4.0 {
            control.scale = scale;
        } else if gap < 0.7 * worst {
            let factor = (0.4 * precision / gap).clamp(1e-3, 0.4);
            for allowance in [&mut control.local, &mut control.truncation, &mut control.per_jump] {
                *allowance *= factor;
            }
            worst = gap;
        } else {
            break;
        }
    }
    Ok(was_dense)
}

/// The order of magnitude of the answer at `bound`, from the first few jumps.
fn guess(model: &mut Ctmdp, initial: Slot, bound: Option<f64>, meter: &mut Meter) -> Result<f64> {
    let jumps = bound.unwrap_or(0.0) * model.rate;
    let (mean, goal) = (jumps.min(32.0), model.goal());
    for negligible in [1e-9, 1e-40, UNDERFLOW] {
        let mut values = Span::new(mean, negligible).inner(model, &goal, 0, meter)?;
        let value = model.read(&mut values, initial, meter)?;
        if value > negligible {
            return Ok((value * (jumps / mean).clamp(1.0, 1e3)).min(value.max(0.1)));
        }
    }
    Ok(UNDERFLOW)
}

fn march(
    model: &mut Ctmdp,
    initial: Slot,
    bounds: &[f64],
    known: &mut [Interval],
    control: Control,
    meter: &mut Meter,
) -> Result<bool> {
    let mut march = March::new(model, Dense::continuous(model, control.local));
    let mut values = Enclosure { lower: model.goal(), upper: model.goal() };
    let (mut now, mut least) = (0.0, 0.0);
    for (&bound, known) in bounds.iter().zip(known) {
        let mut end = bound;
        if (bound - now) * model.rate > FARTHEST {
            end = now + FARTHEST / model.rate;
            values.upper[Slot::GOAL.index()..].fill(1.0);
        }
        // The probability only grows, so once it is near its limit the rest of the way is spared.
        while least < known.upper * (1.0 - control.precision / 2.0) {
            let pause = (3.0 * now).max(LONG_HORIZON / model.rate);
            let next = if model.closure.has_choices() && end > 2.0 * pause { pause } else { end };
            march.advance(model, &mut values, Wide::from(next) - now.into(), control, meter)?;
            now = next;
            let drift = Drift::rounding(model.closure.rounding());
            least = drift.below(model.read(&mut values.lower, initial, meter)?).max(least);
            if now == end {
                known.upper = drift.above(model.read(&mut values.upper, initial, meter)?).min(known.upper);
                break;
            }
        }
        known.lower = known.lower.max(least);
    }
    Ok(march.dense.is_some_and(|dense| dense.was_used()))
}
