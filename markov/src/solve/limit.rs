//! The probability for unbounded time, which closes the bounds of horizons by which it has settled.
//!
//! All choices tie once values have settled, so this is where following a policy is slowest.

use saftool_frontend::Result;

use super::ctmdp::{Ctmdp, Distribution, Instant, Network, Slot};
use super::geometric::Horizon;
use super::interval::{Drift, Interval};
use super::march::Enclosure;
use super::meter::Meter;
use super::poisson::log_at_most;
use super::steps::STRIDE;
use super::wide::Wide;

/// The jumps from which a horizon is worth solving for the limit exactly.
pub const LONG_HORIZON: f64 = 1e6;

/// The most timed slots for which that is done.
const EXACT_STATES: usize = 300;

/// The weight with which each jump ends the run, so that every policy does end it.
const LEAK: f64 = 1e-25;

/// Narrows `known` at the horizons that are long enough, for a small share of what they would cost.
///
/// The limit is a fixed point of the step. So steps from the hazard alone stay below every later
/// value, and steps from all ones stay above (interval iteration; Haddad and Monmege, 2014).
pub fn settle(
    model: &mut Ctmdp,
    initial: Slot,
    horizons: &[Horizon],
    known: &mut [Interval],
    precision: f64,
    meter: &mut Meter,
) -> Result<()> {
    let longest = horizons.iter().map(|horizon| horizon.mean()).fold(0.0, f64::max);
    if longest > LONG_HORIZON
        && let Some((value, residual)) = exact_limit(model, initial, meter)?
    {
        for (horizon, known) in horizons.iter().zip(known) {
            // The exact rows may jump twice as often.
            known.upper = known.upper.min(Drift::rounding(residual * (2.0 * horizon.mean() + 1.0)).above(value));
        }
        return Ok(());
    }
    let affordable =
        (longest / 256.0).min(precision / model.rounding / 8.0).min(1e9 / model.work()).min(longest.sqrt());
    let mut values = Enclosure { lower: model.goal(), upper: vec![1.0; model.zeros().len()] };
    values.upper[Slot::SINK.index()] = 0.0;
    let (mut taken, mut limit) = (0.0, Interval::UNKNOWN);
    while taken + STRIDE <= affordable && limit.gap() > precision / 1000.0 {
        for values in [&mut values.lower, &mut values.upper] {
            (0..STRIDE as usize).try_for_each(|_| model.step(values, meter))?;
        }
        taken += STRIDE;
        let (lower, upper) =
            (model.read(&mut values.lower, initial, meter)?, model.read(&mut values.upper, initial, meter)?);
        limit = Interval { lower, upper }.widened(Drift::rounding((taken + 1.0) * model.rounding));
    }
    for (&horizon, known) in horizons.iter().zip(known) {
        let too_few = match horizon {
            Horizon::Steps(steps) => (steps < taken).into(),
            Horizon::Jumps(mean) => log_at_most(mean, taken).exp(),
        };
        *known = known.meet(Interval { lower: Drift::rounding(too_few).below(limit.lower), ..limit });
    }
    Ok(())
}

/// For a small model, by policy iteration over all slots: the value of `initial` in a vector above
/// the hazard alone, and the share by which one step raises that vector at most.
fn exact_limit(model: &Ctmdp, initial: Slot, meter: &mut Meter) -> Result<Option<(f64, f64)>> {
    let Some(exact) = model.exact.as_ref().filter(|_| model.timed() <= EXACT_STATES) else { return Ok(None) };
    let first = Slot::GOAL.index() + 1;
    let leaking =
        |row: &Distribution| Instant::Random(row.iter().copied().chain([(Slot::SINK, LEAK.into())]).collect());
    let all = exact.rows[first..].iter().map(leaking).chain(model.closure.instants().iter().cloned());
    let mut network = Network::new(Slot::new(first), all.collect(), model.closure.objective);
    let mut values: Vec<Wide> = model.goal().into_iter().map(Wide::from).collect();
    network.optimize(&mut values, 0.0, meter)?;
    let residual = LEAK + network.noise() * (network.slots() as f64 + model.closure.visits());
    Ok(Some((values[initial.index()].high, residual)))
}
