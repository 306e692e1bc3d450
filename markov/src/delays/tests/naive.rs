//! The twin of weaving: one product with every clock at once, and no minimisation.

use saftool_frontend::model::{Policy, Rate};

use crate::Numbering;
use crate::delays::{PhaseType, fixed_length};
use crate::{Imc, Label, StateId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Clock {
    Idle,
    Due,
    /// A phase, and the labels that share it, this one included.
    Running(usize, Vec<usize>),
}

type Node = (StateId, Vec<Clock>);

/// The closed chain in which label `i` has the delay `laws[i]`.
pub fn product(imc: &Imc, laws: &[PhaseType]) -> Imc {
    let mut nodes: Numbering<Node> = Numbering::default();
    nodes.number((imc.initial, vec![Clock::Idle; laws.len()]));
    let mut result = Imc::new(StateId(0), Vec::new());
    while let Some((state, clocks)) = nodes.keys().get(result.states()).cloned() {
        let source = StateId::new(result.states());
        let mut go = |target: StateId, clocks: &[Clock]| nodes.state((target, entering(imc, target, clocks)));
        let with = |label: usize, clock: Clock| {
            let mut changed = clocks.clone();
            changed[label] = clock;
            changed
        };
        let on = enabled(imc, state);
        if let Some(&label) = on.iter().find(|&&label| clocks[label] == Clock::Idle && laws[label].at_once.0 > 0.0) {
            let chance = laws[label].at_once.0;
            for (clock, chance) in [(Clock::Due, chance), (Clock::Running(0, vec![label]), 1.0 - chance)] {
                if chance > 0.0 {
                    result.weights.push(source, go(state, &with(label, clock)), chance);
                }
            }
            result.hazard.push(false);
            continue;
        }
        imc.choices.row(state).for_each(|(target, ())| result.choices.push(source, go(target, &clocks), ()));
        imc.weights.row(state).for_each(|(target, weight)| result.weights.push(source, go(target, &clocks), weight));
        for (target, label) in imc.steps.row(state).filter(|(_, label)| clocks[label.index()] == Clock::Due) {
            let target = go(target, &with(label.index(), Clock::Idle));
            match imc.labels[label.index()].expectation {
                Some(weight) => result.weights.push(source, target, weight),
                None => result.choices.push(source, target, ()),
            }
        }
        result.hazard.push(imc.hazard[state.index()] && result.is_stable(source));
        if result.is_stable(source) && !imc.hazard[state.index()] {
            let aged = ageing(&imc.labels, &on, &clocks);
            imc.rates.row(state).for_each(|(target, rate)| result.rates.push(source, go(target, &aged), rate));
            ticks(&on, &aged, laws)
                .into_iter()
                .for_each(|(rate, later)| result.rates.push(source, go(state, &later), rate));
        }
    }
    result
}

/// The labels that are enabled in a state, in ascending order.
pub fn enabled(imc: &Imc, state: StateId) -> Vec<usize> {
    let mut labels: Vec<usize> =
        imc.steps.row(state).chain(imc.waiting.row(state)).map(|edge| edge.1.index()).collect();
    labels.sort_unstable();
    labels
}

fn entering(imc: &Imc, state: StateId, clocks: &[Clock]) -> Vec<Clock> {
    let kept = |label: &usize| imc.labels[*label].policy == Policy::Memory || enabled(imc, state).contains(label);
    let clock = |label: usize| match &clocks[label] {
        _ if !kept(&label) => Clock::Idle,
        Clock::Running(phase, sharers) => Clock::Running(*phase, sharers.iter().copied().filter(kept).collect()),
        other => other.clone(),
    };
    (0..clocks.len()).map(clock).collect()
}

/// Starts the idle clocks, and parts those that run from those that are paused.
fn ageing(labels: &[Label], on: &[usize], clocks: &[Clock]) -> Vec<Clock> {
    let length = |label: usize| labels[label].delay.as_ref().and_then(fixed_length);
    let clock = |label: usize| match &clocks[label] {
        Clock::Idle if on.contains(&label) => {
            let alike = |other| other == label || length(label).is_some() && length(label) == length(other);
            Clock::Running(
                0,
                on.iter().copied().filter(|&other| clocks[other] == Clock::Idle && alike(other)).collect(),
            )
        }
        Clock::Running(phase, sharers) => Clock::Running(
            *phase,
            sharers.iter().copied().filter(|other| on.contains(other) == on.contains(&label)).collect(),
        ),
        other => other.clone(),
    };
    (0..clocks.len()).map(clock).collect()
}

fn ticks(on: &[usize], clocks: &[Clock], laws: &[PhaseType]) -> Vec<(Rate, Vec<Clock>)> {
    let mut ticks = Vec::new();
    for &label in on {
        let Clock::Running(phase, sharers) = &clocks[label] else { continue };
        let Some(rates) = laws[label].phases.get(*phase).filter(|_| sharers[0] == label) else { continue };
        for (rate, clock) in [(rates.advance, Clock::Running(phase + 1, sharers.clone())), (rates.fire, Clock::Due)] {
            let mut later = clocks.to_vec();
            sharers.iter().for_each(|&sharer| later[sharer] = clock.clone());
            ticks.extend((rate.0 > 0.0).then_some((rate, later)));
        }
    }
    ticks
}
