//! The definitions, computed the slow way and straight from the chain.

use crate::{Imc, Mdp, Objective, StateId};

fn best(objective: Objective, options: impl Iterator<Item = f64>) -> Option<f64> {
    options.reduce(if objective == Objective::Max { f64::max } else { f64::min })
}

pub fn goal(hazard: &[bool]) -> Vec<f64> {
    hazard.iter().map(|&is_hazard| is_hazard.into()).collect()
}

/// Iterates the instantaneous states to their fixed point.
pub fn resolve(imc: &Imc, objective: Objective, values: &mut [f64]) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for state in imc.state_ids().rev().filter(|&state| !imc.is_stable(state)) {
            let total: f64 = imc.weights.row(state).map(|(_, weight)| weight).sum();
            let mean =
                imc.weights.row(state).map(|(to, weight)| weight / total * values[to.index()]).reduce(|a, b| a + b);
            let value = best(objective, imc.choices.row(state).map(|(to, ())| values[to.index()]).chain(mean)).unwrap();
            changed |= (value - values[state.index()]).abs() > 1e-14 * value.abs() + 1e-40;
            values[state.index()] = value;
        }
    }
}

fn slope(imc: &Imc, objective: Objective, values: &mut [f64]) -> Vec<f64> {
    resolve(imc, objective, values);
    let flow = |state: StateId| {
        imc.rates.row(state).map(|(to, rate)| rate.0 * (values[to.index()] - values[state.index()])).sum()
    };
    imc.state_ids().map(flow).collect()
}

fn moved(values: &[f64], time: f64, slope: &[f64]) -> Vec<f64> {
    values.iter().zip(slope).map(|(value, slope)| value + time * slope).collect()
}

/// Integrates the optimality equation by the classical Runge-Kutta method.
pub fn timed(imc: &Imc, objective: Objective, mut values: Vec<f64>, duration: f64, steps: usize) -> Vec<f64> {
    let time = duration / steps as f64;
    for _ in 0..steps {
        let first = slope(imc, objective, &mut values);
        let second = slope(imc, objective, &mut moved(&values, time / 2.0, &first));
        let third = slope(imc, objective, &mut moved(&values, time / 2.0, &second));
        let fourth = slope(imc, objective, &mut moved(&values, time, &third));
        for (share, slope) in [(6.0, first), (3.0, second), (3.0, third), (6.0, fourth)] {
            values = moved(&values, time / share, &slope);
        }
    }
    resolve(imc, objective, &mut values);
    values
}

/// The hazard, entered at jump `k`, is worth the probability of at least `k` jumps.
pub fn time_abstract(imc: &Imc, objective: Objective, bound: f64) -> f64 {
    let exit = |state| imc.rates.row(state).map(|(_, rate)| rate.0).sum::<f64>();
    let rate = imc.state_ids().map(exit).fold(1e-9, f64::max);
    let mut weights = vec![(-rate * bound).exp()];
    (1..200).for_each(|count| weights.push(weights[count - 1] * rate * bound / count as f64));
    let mut values = vec![0.0; imc.states()];
    for weight in weights.into_iter().rev() {
        let slope = slope(imc, objective, &mut values);
        values = moved(&moved(&values, 1.0 / rate, &slope), weight, &goal(&imc.hazard));
    }
    resolve(imc, objective, &mut values);
    values[imc.initial.index()]
}

/// Value iteration.
pub fn steps(mdp: &Mdp, objective: Objective, steps: usize) -> f64 {
    let mut values = goal(&mdp.hazard);
    for _ in 0..steps {
        let mean = |action| mdp.distributions.row(StateId::new(action)).map(|(to, p)| p.0 * values[to.index()]).sum();
        values = mdp
            .actions
            .windows(2)
            .map(|range| best(objective, (range[0]..range[1]).map(mean)).unwrap_or(1.0))
            .collect();
    }
    values[mdp.initial.index()]
}
