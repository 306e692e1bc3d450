//! Whether the hazard has any probability at all under a schedule. Numbers cannot show that it has none.

use saftool_frontend::{Budget, Result};

use super::layers::Layers;
use crate::{Imc, Objective, StateId};

/// Whether the probability is positive over these dates. `overhang` says that the bound lies after the last.
pub fn is_positive(
    layers: &Layers,
    dates: &[u32],
    overhang: bool,
    objective: Objective,
    budget: &Budget,
) -> Result<bool> {
    let mut later: Option<Vec<bool>> = None;
    for &number in dates.iter().rev() {
        let layer = &layers.layers[number as usize];
        let chain = &layers.chains[layer.chain];
        let mut positive = chain.hazard.clone();
        if let Some(later) = &later {
            layer.exits.iter().for_each(|(state, entry)| positive[state.index()] = later[entry.index()]);
        }
        let time_passes = overhang || later.is_some();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            budget.check()?;
            for state in chain.state_ids().rev() {
                if !positive[state.index()] && leads_on(chain, state, &positive, time_passes, objective) {
                    (positive[state.index()], changed) = (true, true);
                }
            }
        }
        later = Some(positive);
    }
    Ok(later.is_some_and(|positive| positive[0]))
}

fn leads_on(chain: &Imc, state: StateId, positive: &[bool], time_passes: bool, objective: Objective) -> bool {
    if chain.is_stable(state) {
        return time_passes && chain.rates.row(state).any(|(target, _)| positive[target.index()]);
    }
    let random = chain.weights.row(state).map(|(target, _)| positive[target.index()]).reduce(|a, b| a || b);
    let mut options = chain.choices.row(state).map(|(target, ())| positive[target.index()]).chain(random);
    match objective {
        Objective::Max => options.any(|positive| positive),
        Objective::Min => options.all(|positive| positive),
    }
}
