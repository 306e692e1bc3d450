//! Time-bounded reachability by integrating the Bellman equation (Miller 1968).
//!
//! With time `t` left, a stable state has `v' = sum of rate * (v(target) - v)`, and a vanishing
//! state has the value of its best choice. The classical Runge-Kutta method takes small fixed steps.

use crate::automaton::{Automaton, Edges, Node};

/// The least number of steps, and the steps for each expected jump of the fastest state.
const LEAST_STEPS: f64 = 300.0;
const STEPS_PER_JUMP: f64 = 25.0;

/// What the adversary wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The greatest probability.
    Max,
    /// The least.
    Min,
}

impl Automaton {
    /// The optimal probability of the hazard within `bound`, for an adversary that sees the clock.
    /// With rates and bounds near 1 it is good to about 1e-6, relative.
    pub fn probability(&self, bound: f64, goal: Goal) -> f64 {
        self.integrate(bound, goal, 1.0)
    }

    /// As [`Self::probability`], with this share of the steps.
    pub(crate) fn integrate(&self, bound: f64, goal: Goal, effort: f64) -> f64 {
        let exit_rate = |node: &Node| match node {
            Node::Stable(edges) => edges.iter().map(|edge| edge.1).sum(),
            _ => 0.0,
        };
        let fastest = self.nodes.iter().map(exit_rate).fold(0.0, f64::max);
        let density = (STEPS_PER_JUMP * fastest).max(LEAST_STEPS / bound) * effort;
        let mut values: Vec<f64> = self.nodes.iter().map(|node| f64::from(matches!(node, Node::Hazard))).collect();
        self.decide(&mut values, goal);
        let Some((tick, ticked)) = &self.ticks else { return self.carry_back(values, bound, density, goal)[0] };
        // A tick on the bound counts, however the division rounds.
        let ticks = (bound / tick + 1e-9).floor();
        let rest = Some(bound - ticks * tick).filter(|&rest| rest > 1e-9 * tick).unwrap_or(0.0);
        values = self.carry_back(values, rest, density, goal);
        for _ in 0..ticks as usize {
            values = ticked.iter().map(|&later| values[later]).collect();
            self.decide(&mut values, goal);
            values = self.carry_back(values, *tick, density, goal);
        }
        values[0]
    }

    /// The values `time` earlier, in `density` steps a time unit.
    fn carry_back(&self, mut values: Vec<f64>, time: f64, density: f64, goal: Goal) -> Vec<f64> {
        let steps = if time > 0.0 { (time * density).ceil() } else { 0.0 };
        let step = time / steps;
        for _ in 0..steps as usize {
            let ahead = |slope: &[f64], time: f64| {
                let mut moved: Vec<f64> = values.iter().zip(slope).map(|(value, slope)| value + time * slope).collect();
                self.decide(&mut moved, goal);
                moved
            };
            let k1 = self.slope(&values);
            let k2 = self.slope(&ahead(&k1, step / 2.0));
            let k3 = self.slope(&ahead(&k2, step / 2.0));
            let k4 = self.slope(&ahead(&k3, step));
            let mean: Vec<f64> = (0..k1.len()).map(|s| (k1[s] + 2.0 * k2[s] + 2.0 * k3[s] + k4[s]) / 6.0).collect();
            values = ahead(&mean, step);
        }
        values
    }

    fn slope(&self, values: &[f64]) -> Vec<f64> {
        let slope = |(node, own): (&Node, &f64)| match node {
            Node::Stable(edges) => edges.iter().map(|&(target, rate)| rate * (values[target] - own)).sum(),
            _ => 0.0,
        };
        self.nodes.iter().zip(values).map(slope).collect()
    }

    /// Gives each vanishing state the value of its best choice. Every cycle among them ends, so
    /// the iteration has one fixed point.
    fn decide(&self, values: &mut [f64], goal: Goal) {
        let best = if goal == Goal::Max { f64::max } else { f64::min };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (state, node) in self.nodes.iter().enumerate().rev() {
                let Node::Vanishing(choices) = node else { continue };
                let mean = |edges: &Edges| edges.iter().map(|&(target, share)| share * values[target]).sum::<f64>();
                let value = choices.iter().map(mean).reduce(best).unwrap_or(0.0);
                changed |= (value - values[state]).abs() > 1e-13 * value.abs() + 1e-40;
                values[state] = value;
            }
        }
    }
}
