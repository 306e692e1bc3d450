//! Explicit models for timing the solvers without the symbolic stages.

use std::collections::HashMap;
use std::hash::Hash;

use saftool_frontend::model::Rate;
use saftool_markov::{Imc, StateId};

/// The failure and repair rates of a unit, as in `models.py`.
fn rates(unit: usize) -> (f64, f64) {
    (1e-3 * (1.0 + 0.37 * unit as f64), 0.1 + 0.013 * (7 * unit % 11) as f64)
}

/// A chain over `states`, of which the first is initial. Any other state is the hazard, and a step
/// without a rate is a choice.
fn chain_over<S: Copy + Eq + Hash>(states: &[S], steps: impl Fn(S) -> Vec<(S, Option<f64>)>) -> Imc {
    let numbers: HashMap<S, usize> = states.iter().copied().zip(0..).collect();
    let mut imc = Imc::new(StateId(0), (0..=states.len()).map(|index| index == states.len()).collect());
    for (source, &state) in imc.state_ids().zip(states) {
        for (target, rate) in steps(state) {
            let target = StateId::new(numbers.get(&target).copied().unwrap_or(states.len()));
            match rate {
                Some(rate) => imc.rates.push(source, target, Rate(rate)),
                None => imc.choices.push(source, target, ()),
            }
        }
    }
    imc
}

/// Distinct repairable units in a row, of which three neighbours must not be down.
pub fn chain(units: usize) -> Imc {
    row(units, rates)
}

/// The same, but every third unit fails more rarely and is never repaired.
pub fn mixed(units: usize) -> Imc {
    row(units, |unit| if unit % 3 == 0 { (rates(unit).0 / 40.0, 0.0) } else { rates(unit) })
}

fn row(units: usize, rates: impl Fn(usize) -> (f64, f64)) -> Imc {
    let states: Vec<u32> = (0..1 << units).filter(|down| down & down >> 1 & down >> 2 == 0).collect();
    let flip = |down: u32, unit: usize| {
        let rate = if down >> unit & 1 == 0 { rates(unit).0 } else { rates(unit).1 };
        (rate > 0.0).then_some((down ^ 1u32 << unit, Some(rate)))
    };
    chain_over(&states, |down| (0..units).filter_map(|unit| flip(down, unit)).collect())
}

/// Distinct units and one crew that picks its next job freely; `limit` units must not be down.
pub fn crew(units: usize, limit: u32) -> Imc {
    let those = |down: u32, bit: u32| (0..units).filter(move |unit| down >> unit & 1 == bit);
    let with_jobs = |down: u32| [None].into_iter().chain(those(down, 1).map(Some)).map(move |job| (down, job));
    let states: Vec<_> = (0..1u32 << units).filter(|down| down.count_ones() < limit).flat_map(with_jobs).collect();
    chain_over(&states, |(down, job)| {
        if job.is_none() && down != 0 {
            return those(down, 1).map(|unit| ((down, Some(unit)), None)).collect();
        }
        let failures = those(down, 0).map(|unit| ((down | 1 << unit, job), Some(rates(unit).0)));
        failures.chain(job.map(|unit| ((down ^ 1 << unit, None), Some(rates(unit).1)))).collect()
    })
}

/// A chain with no pattern to compress: no two rates are alike, and each state has `degree` steps
/// to arbitrary states among the next few thousand.
pub fn irregular(states: usize, degree: usize) -> Imc {
    let mut imc = Imc::new(StateId(0), (0..=states).map(|state| state == states).collect());
    for edge in 0..states * degree {
        let noise =
            (edge as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let target = (edge / degree + 1 + (noise >> 52) as usize).min(states);
        imc.rates.push(StateId::new(edge / degree), StateId::new(target), Rate(1.0 + f64::from(noise as u32)));
    }
    imc
}
