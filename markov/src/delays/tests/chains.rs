//! Labelled chains, by hand and at random.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Span;
use saftool_frontend::model::{Delay, Policy, Probability, Rate};

use crate::delays::fixed_length;
use crate::delays::labels::may_take_no_time;
use crate::{Imc, Label, LabelId, StateId};

/// An edge of a chain that is written by hand.
#[derive(Clone, Copy)]
pub enum Edge {
    Rate(f64),
    Choice,
    Step(u32),
    /// The label is enabled; the target is ignored.
    Waiting(u32),
}

pub fn label(name: &str, delay: Delay) -> Label {
    Label { name: name.into(), delay: Some(delay), policy: Policy::Restart, expectation: None, span: Span::NONE }
}

pub fn curve(points: &[(f64, f64)]) -> Delay {
    Delay::Curve(points.iter().map(|&(time, chance)| (time, Probability(chance))).collect())
}

/// The chain with these edges that starts in state 0.
pub fn chain(labels: Vec<Label>, hazards: &[u32], edges: &[(u32, Edge, u32)]) -> Imc {
    let last = edges.iter().map(|edge| edge.0.max(edge.2)).max().unwrap_or(0);
    let mut imc = Imc { labels, ..Imc::new(StateId(0), (0..=last).map(|state| hazards.contains(&state)).collect()) };
    let mut edges = edges.to_vec();
    edges.sort_by_key(|edge| edge.0);
    for (source, edge, target) in edges {
        let (source, target) = (StateId(source), StateId(target));
        match edge {
            Edge::Rate(rate) => imc.rates.push(source, target, Rate(rate)),
            Edge::Choice => imc.choices.push(source, target, ()),
            Edge::Step(label) => imc.steps.push(source, target, LabelId(label)),
            Edge::Waiting(label) => imc.waiting.push(source, source, LabelId(label)),
        }
    }
    imc
}

/// Independent units, of which `fatal` down are the hazard. State `s` has unit `i` down if bit `i` is set.
pub fn voting(units: u32, fatal: u32, failure: &Delay, repair: Option<&Delay>) -> Imc {
    let delays = [Some(failure), repair].into_iter().flatten();
    let labels = delays.flat_map(|delay| (0..units).map(|unit| label(&format!("u{unit}"), delay.clone()))).collect();
    let (hazards, others): (Vec<u32>, Vec<u32>) = (0..1 << units).partition(|state: &u32| state.count_ones() >= fatal);
    let edges = others.into_iter().flat_map(|state| {
        (0..units).filter_map(move |unit| match state >> unit & 1 {
            0 => Some((state, Edge::Step(unit), state | 1 << unit)),
            _ => repair.map(|_| (state, Edge::Step(units + unit), state & !(1 << unit))),
        })
    });
    chain(labels, &hazards, &edges.collect::<Vec<_>>())
}

/// A chain of a few states, with labels that take their delays from `delays`. Only labels close
/// cycles of instantaneous steps.
pub fn random(seed: u64, delays: &[Delay]) -> Imc {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let labels: Vec<Label> = (0..rng.random_range(1..=3))
        .map(|index| Label {
            policy: if rng.random_bool(0.25) { Policy::Memory } else { Policy::Restart },
            expectation: rng.random_bool(0.6).then(|| f64::from(rng.random_range(1..4))),
            ..label(&format!("l{index}"), delays[rng.random_range(0..delays.len())].clone())
        })
        .collect();
    let states = rng.random_range(4..=7);
    let passing: Vec<bool> = (0..states).map(|state| state + 1 < states && rng.random_bool(0.25)).collect();
    let mut imc = Imc { labels, ..Imc::new(StateId(0), (0..states).map(|state| state + 1 == states).collect()) };
    let always: Vec<bool> = imc.labels.iter().map(|_| rng.random_bool(0.3)).collect();
    for source in imc.state_ids() {
        let (is_passing, is_hazard) = (passing[source.index()], imc.hazard[source.index()]);
        if is_hazard && rng.random_bool(0.7) {
            continue;
        }
        for _ in 0..if is_hazard { 0 } else { rng.random_range(1..=2) } {
            let onward = StateId::new(rng.random_range(source.index() + 1..states));
            match (is_passing, rng.random_bool(0.5)) {
                (true, true) => imc.choices.push(source, onward, ()),
                (true, false) => imc.weights.push(source, onward, f64::from(rng.random_range(1..4))),
                (false, slow) => {
                    let target = StateId::new(rng.random_range(0..states));
                    imc.rates.push(source, target, Rate(if slow { 0.2 } else { 0.7 }));
                }
            }
        }
        let enabled: Vec<usize> = (0..always.len()).filter(|&index| always[index] || rng.random_bool(0.5)).collect();
        for index in enabled {
            let (label, target) = (&imc.labels[index], StateId::new(rng.random_range(0..states)));
            let may_be_due = may_take_no_time(label) || label.delay.as_ref().and_then(fixed_length).is_some();
            if may_be_due || !(is_passing || is_hazard) {
                imc.steps.push(source, target, LabelId::new(index));
            } else {
                imc.waiting.push(source, source, LabelId::new(index));
            }
        }
    }
    imc
}
