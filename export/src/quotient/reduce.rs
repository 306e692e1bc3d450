//! Minimises a stored chain again, by the equivalence that suits its kind.
//!
//! Decision processes and untimed chains are recast so that the refinement for timed chains, or
//! that for plain transition systems, finds their quotient.

use std::collections::{BTreeMap, BTreeSet};

use saftool_bdd::lts::{self, Lts};
use saftool_frontend::model::{Delay, Policy, Probability, Rate};
use saftool_frontend::{Budget, Result, Span};
use saftool_markov::{Imc, Label, LabelId, Mdp, Rows, StateId, delays};

use super::{Chain, Origin};
use crate::rows::actions;

/// The quotient of a chain that was read from a file.
pub fn minimize(chain: &Chain, origin: &Origin, budget: &Budget) -> Result<Chain> {
    Ok(match chain {
        Chain::Interactive(imc) if origin.untimed => Chain::Interactive(untimed(imc, budget)?.into()),
        Chain::Interactive(imc) => Chain::Interactive(delays::minimize(imc, budget)?.into()),
        Chain::Synchronous(mdp) => Chain::Synchronous(process(mdp, budget)?),
        Chain::Plain(system) => Chain::Plain(lts::minimize(system, budget)?.quotient),
    })
}

/// Probabilistic bisimulation. Each action becomes a state of its own, which a label leads to and
/// which has its probabilities as rates. No state of that chain can be skipped.
fn process(mdp: &Mdp, budget: &Budget) -> Result<Mdp> {
    let mut split = Imc::new(mdp.initial, mdp.hazard.clone());
    let (name, delay) = (String::new(), Some(Delay::Dirac(1.0)));
    split.labels.push(Label { name, delay, policy: Policy::Memory, expectation: None, span: Span::NONE });
    for state in (0..mdp.hazard.len()).map(StateId::new) {
        for row in actions(mdp, state) {
            let action = StateId::new(split.states());
            split.hazard.push(false);
            split.steps.push(state, action, LabelId(0));
            row.into_iter().for_each(|(target, share)| split.rates.push(action, target, Rate(share)));
        }
    }
    let split = delays::minimize(&split, budget)?;
    let states: Vec<StateId> = split.state_ids().filter(|&state| split.rates.range(state).is_empty()).collect();
    let number = |state: StateId| StateId::new(states.partition_point(|&other| other < state));
    let (mut ends, mut distributions, mut count) = (vec![0], Rows::default(), 0);
    for &state in &states {
        for (action, _) in split.steps.row(state) {
            for (target, share) in split.rates.row(action) {
                distributions.push(StateId::new(count), number(target), Probability(share.0));
            }
            count += 1;
        }
        ends.push(count);
    }
    let hazard = states.iter().map(|state| split.hazard[state.index()]).collect();
    Ok(Mdp { initial: number(split.initial), hazard, actions: ends, distributions })
}

/// What two states must share to be merged, whatever their steps are.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    hazard: bool,
    /// The enabled labels whose clocks would restart, once they are given delays.
    enabled: BTreeSet<LabelId>,
}

impl Class {
    fn of(imc: &Imc, state: StateId) -> Class {
        let labels = imc.steps.row(state).chain(imc.waiting.row(state)).map(|(_, label)| label);
        let enabled = labels.filter(|label| imc.labels[label.index()].policy == Policy::Restart).collect();
        Class { hazard: imc.hazard[state.index()], enabled }
    }
}

/// Branching bisimulation within classes. After the labels comes one action for the internal steps
/// that leave a class, which must not pass for inert, and then one for each class, as a self-loop.
fn untimed(imc: &Imc, budget: &Budget) -> Result<Imc> {
    let crossing = LabelId::new(imc.labels.len());
    let mut loops = BTreeMap::new();
    let own_loop = |state: StateId| {
        let next = LabelId::new(crossing.index() + 1 + loops.len());
        *loops.entry(Class::of(imc, state)).or_insert(next)
    };
    let loop_of: Vec<LabelId> = imc.state_ids().map(own_loop).collect();
    let mut edges = Vec::new();
    for state in imc.state_ids() {
        let crosses = |target: StateId| loop_of[target.index()] != loop_of[state.index()];
        edges.push((state, Some(loop_of[state.index()]), state));
        edges.extend(imc.choices.row(state).map(|(target, ())| (state, crosses(target).then_some(crossing), target)));
        edges.extend(imc.steps.row(state).map(|(target, label)| (state, Some(label), target)));
    }
    let system = Lts { initial: imc.initial, states: imc.states(), actions: Vec::new(), edges };
    let Lts { initial, states, mut edges, .. } = lts::minimize(&system, budget)?.quotient;
    let classes: BTreeMap<LabelId, Class> = loops.into_iter().map(|(class, action)| (action, class)).collect();
    let mut quotient = Imc { labels: imc.labels.clone(), ..Imc::new(initial, vec![false; states]) };
    // In this order a state's loop comes after its steps.
    edges.sort_unstable();
    for (source, action, target) in edges {
        match action.filter(|&action| action != crossing).map(|action| (action, classes.get(&action))) {
            None => quotient.choices.push(source, target, ()),
            Some((label, None)) => quotient.steps.push(source, target, label),
            Some((_, Some(class))) => {
                quotient.hazard[source.index()] = class.hazard;
                let firing = &quotient.steps.values[quotient.steps.range(source)];
                for &label in class.enabled.iter().filter(|label| firing.binary_search(label).is_err()) {
                    quotient.waiting.push(source, source, label);
                }
            }
        }
    }
    Ok(quotient)
}
