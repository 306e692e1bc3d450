//! The twin of the schedule: clocks that count whole steps, and Runge-Kutta between the steps.
//!
//! A clock that starts between two steps counts from the earlier one. So the answer is exact where
//! all clocks start on steps, and otherwise off by an amount in proportion to the step.

use saftool_frontend::model::Policy;

use super::naive::enabled;
use crate::Numbering;
use crate::delays::fixed_length;
use crate::{Imc, Objective, StateId};

type Edges = Vec<(usize, f64)>;

enum Node {
    Hazard,
    /// Its rates, and the node that it is one step later.
    Stable(Edges, usize),
    /// Distributions to pick from.
    Passing(Vec<Edges>),
}

/// The probability within `steps` steps of length `step`, each integrated in `slices` parts. All labels are fixed.
pub fn probability(imc: &Imc, objective: Objective, step: f64, steps: usize, slices: usize) -> f64 {
    let nodes = unroll(imc, step);
    let mut values = settle(&nodes, objective, vec![0.0; nodes.len()]);
    let slope = |values: &[f64]| -> Vec<f64> {
        let drift = |(own, node): (&f64, &Node)| match node {
            Node::Stable(rates, _) => rates.iter().map(|&(target, rate)| rate * (values[target] - own)).sum(),
            _ => 0.0,
        };
        values.iter().zip(&nodes).map(drift).collect()
    };
    let moved = |values: &[f64], slope: &[f64], by: f64| {
        settle(&nodes, objective, values.iter().zip(slope).map(|(value, slope)| value + by * slope).collect())
    };
    let slice = step / slices as f64;
    for _ in 0..steps {
        let later = |node: &Node| if let Node::Stable(_, later) = node { values[*later] } else { 0.0 };
        values = settle(&nodes, objective, nodes.iter().map(later).collect());
        for _ in 0..slices {
            values = moved(&values, &slope(&moved(&values, &slope(&values), slice / 2.0)), slice);
        }
    }
    values[0]
}

fn settle(nodes: &[Node], objective: Objective, mut values: Vec<f64>) -> Vec<f64> {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, node) in nodes.iter().enumerate().rev() {
            let value = match node {
                Node::Hazard => 1.0,
                Node::Stable(..) => continue,
                Node::Passing(options) => {
                    let worth = |edges: &Edges| edges.iter().map(|&(target, chance)| chance * values[target]).sum();
                    let best = if objective == Objective::Max { f64::max } else { f64::min };
                    options.iter().map(worth).reduce(best).unwrap()
                }
            };
            changed |= std::mem::replace(&mut values[index], value) != value;
        }
    }
    values
}

fn unroll(imc: &Imc, step: f64) -> Vec<Node> {
    let length = |label: &crate::Label| (label.delay.as_ref().and_then(fixed_length).unwrap() / step).round() as u32;
    let full: Vec<u32> = imc.labels.iter().map(length).collect();
    let mut found: Numbering<(StateId, Vec<u32>)> = Numbering::default();
    found.number((imc.initial, full.clone()));
    let mut nodes = Vec::new();
    while let Some((state, left)) = found.keys().get(nodes.len()).cloned() {
        let mut go = |target: StateId, left: &[u32], fired: Option<usize>| {
            let kept =
                |label: usize| imc.labels[label].policy == Policy::Memory || enabled(imc, target).contains(&label);
            let left = (0..left.len())
                .map(|label| if kept(label) && fired != Some(label) { left[label] } else { full[label] });
            found.number((target, left.collect())) as usize
        };
        let mut options: Vec<Edges> = imc.choices.row(state).map(|(to, ())| vec![(go(to, &left, None), 1.0)]).collect();
        let mut random: Edges = imc.weights.row(state).map(|(to, weight)| (go(to, &left, None), weight)).collect();
        for (target, label) in imc.steps.row(state).filter(|(_, label)| left[label.index()] == 0) {
            let target = go(target, &left, Some(label.index()));
            match imc.labels[label.index()].expectation {
                Some(weight) => random.push((target, weight)),
                None => options.push(vec![(target, 1.0)]),
            }
        }
        let total: f64 = random.iter().map(|edge| edge.1).sum();
        options
            .extend((total > 0.0).then(|| random.iter().map(|&(target, weight)| (target, weight / total)).collect()));
        nodes.push(match (options.is_empty(), imc.hazard[state.index()]) {
            (false, _) => Node::Passing(options),
            (true, true) => Node::Hazard,
            (true, false) => {
                let mut later = left.clone();
                enabled(imc, state).into_iter().for_each(|label| later[label] -= 1);
                let rates = imc.rates.row(state).map(|(target, rate)| (go(target, &left, None), rate.0)).collect();
                Node::Stable(rates, go(state, &later, None))
            }
        });
    }
    nodes
}
