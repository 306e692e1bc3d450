//! The order of the weaves.
//!
//! Two identical components lump only once all labels of both are hidden. So the labels of one
//! component follow one another, recognised by the way they enable and disable each other, and
//! then comes a component that starts with the same delay. Otherwise the group goes first whose
//! clocks run in the fewest states, since it grows the chain least.

use rustc_hash::FxHashMap;
use saftool_frontend::model::Policy;

use super::labels::enabled_sets;
use crate::{Imc, LabelId};

/// A label belongs with another if more than this share of its steps switch the other on or off.
const COUPLING: f64 = 0.9;

/// The groups in the order in which to weave them.
pub fn order(imc: &Imc, groups: Vec<Vec<LabelId>>) -> Vec<Vec<LabelId>> {
    if groups.len() < 2 {
        return groups;
    }
    let usage = Usage::of(imc);
    let label = |id: LabelId| &imc.labels[id.index()];
    let growth = |group: &[LabelId]| -> usize {
        let reach =
            |&id: &LabelId| if label(id).policy == Policy::Memory { imc.states() } else { usage.steps[id.index()] };
        group.iter().map(reach).sum()
    };
    let mut pending = groups;
    pending.sort_by_cached_key(|group| growth(group));
    let mut ordered: Vec<Vec<LabelId>> = Vec::new();
    let mut component = 0;
    while !pending.is_empty() {
        let coupled = |group: &Vec<LabelId>| {
            ordered[component..].iter().flatten().any(|&woven| group.iter().any(|&id| usage.coupled(woven, id)))
        };
        let next = pending.iter().position(coupled).unwrap_or_else(|| {
            let model =
                ordered.get(std::mem::replace(&mut component, ordered.len())).map(|group| &label(group[0]).delay);
            pending.iter().position(|group| Some(&label(group[0]).delay) == model).unwrap_or(0)
        });
        ordered.push(pending.remove(next));
    }
    ordered
}

/// What the steps of each label do.
struct Usage {
    steps: Vec<usize>,
    /// For each label, how many of its steps lead to a state that has labels enabled.
    onward: Vec<usize>,
    /// How many of those steps of the first label enable or disable the second.
    switches: FxHashMap<(LabelId, LabelId), usize>,
}

impl Usage {
    fn of(imc: &Imc) -> Usage {
        let enabled = enabled_sets(imc);
        let zeros = vec![0; imc.labels.len()];
        let mut usage = Usage { steps: zeros.clone(), onward: zeros, switches: FxHashMap::default() };
        for state in imc.state_ids() {
            for (target, label) in imc.steps.row(state) {
                usage.steps[label.index()] += 1;
                let (before, after) = (&enabled[state.index()], &enabled[target.index()]);
                if !after.is_empty() {
                    usage.onward[label.index()] += 1;
                    for other in before.minus(after).iter().chain(after.minus(before).iter()) {
                        *usage.switches.entry((label, other)).or_default() += 1;
                    }
                }
            }
        }
        usage
    }

    fn coupled(&self, a: LabelId, b: LabelId) -> bool {
        [(a, b), (b, a)].iter().any(|pair| {
            self.switches.get(pair).is_some_and(|&count| count as f64 > COUPLING * self.onward[pair.0.index()] as f64)
        })
    }
}
