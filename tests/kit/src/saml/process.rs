//! The decision process of a synchronous model, with every state and every product written out.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use saftool_frontend::model::{Expr, Hazard, Model, Module, Outcome, Value, VariableId};

use crate::Goal;

/// The value of each variable.
pub type State = Vec<Value>;

/// The outcomes of one choice: each a probability and the values that it writes.
type Draw = Vec<(f64, Vec<(VariableId, Value)>)>;

/// Some reachable state has an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wrong {
    /// The length of a shortest run to such a state.
    pub steps: usize,
}

/// An explicit Markov decision process. State 0 is the initial one.
#[derive(Clone, Debug)]
pub struct Process {
    /// The reachable states, breadth first.
    pub states: Vec<State>,
    /// Whether the hazard holds in each. Such a state has no actions.
    pub hazard: Vec<bool>,
    /// For each state, the distributions over states among which the adversary picks.
    pub actions: Vec<Vec<BTreeMap<usize, f64>>>,
    /// Whether some state enables two rules of one module.
    pub overlaps: bool,
}

impl Process {
    /// Explores the runs up to the first hazard state, or all runs if there is no hazard.
    pub fn build(model: &Model, hazard: Option<&Hazard>) -> Result<Process, Wrong> {
        let initial: State = model.variables.iter().map(|variable| variable.default).collect();
        let mut known = HashMap::from([(initial.clone(), 0)]);
        let mut process = Process { states: vec![initial], hazard: Vec::new(), actions: Vec::new(), overlaps: false };
        let mut depths = vec![0];
        while let Some(state) = process.states.get(process.actions.len()).cloned() {
            let steps = depths[process.actions.len()];
            let holds = hazard.map_or(Some(false), |hazard| Some(value(model, &hazard.expr, &state)?.is_true()));
            let holds = holds.ok_or(Wrong { steps })?;
            let draws = if holds { Vec::new() } else { process.joint_draws(model, &state).ok_or(Wrong { steps })? };
            let mut actions = vec![BTreeMap::new(); draws.len()];
            for (draw, action) in draws.into_iter().zip(&mut actions) {
                for (probability, writes) in draw {
                    let mut next = state.clone();
                    writes.into_iter().for_each(|(variable, value)| next[variable.index()] = value);
                    let target = *known.entry(next.clone()).or_insert_with(|| {
                        process.states.push(next);
                        depths.push(steps + 1);
                        depths.len() - 1
                    });
                    *action.entry(target).or_default() += probability;
                }
            }
            process.hazard.push(holds);
            process.actions.push(actions);
        }
        Ok(process)
    }

    /// One draw for each way to pick a choice in every module.
    fn joint_draws(&mut self, model: &Model, state: &State) -> Option<Vec<Draw>> {
        model.modules().iter().try_fold(vec![vec![(1.0, Vec::new())]], |joint: Vec<Draw>, module| {
            let own = self.draws(model, module, state)?;
            Some(joint.iter().flat_map(|left| own.iter().map(|right| product(left, right))).collect())
        })
    }

    fn draws(&mut self, model: &Model, module: &Module, state: &State) -> Option<Vec<Draw>> {
        let mut enabled = Vec::new();
        for rule in &module.rules {
            if value(model, &rule.guard, state)?.is_true() {
                enabled.push(rule);
            }
        }
        enabled.first()?;
        self.overlaps |= enabled.len() > 1;
        enabled.iter().flat_map(|rule| &rule.choices).map(|outcomes| draw(model, outcomes, state)).collect()
    }

    /// The probability of the hazard within `steps`, by plain value iteration.
    pub fn probability(&self, steps: u64, goal: Goal) -> f64 {
        let best = if matches!(goal, Goal::Max) { f64::max } else { f64::min };
        let mut values: Vec<f64> = self.hazard.iter().map(|&holds| f64::from(u8::from(holds))).collect();
        for _ in 0..steps {
            let expected = |action: &BTreeMap<usize, f64>| action.iter().map(|(&target, p)| p * values[target]).sum();
            values =
                self.actions.iter().map(|actions| actions.iter().map(expected).reduce(best).unwrap_or(1.0)).collect();
        }
        values[0]
    }

    /// The number of blocks in the coarsest probabilistic bisimulation, with probabilities compared to ten digits.
    pub fn blocks(&self) -> usize {
        let (mut block_of, mut count) = (vec![0; self.states.len()], 0);
        loop {
            let lumped = |action: &BTreeMap<usize, f64>| {
                let mut sums: BTreeMap<usize, f64> = BTreeMap::new();
                action.iter().for_each(|(&target, p)| *sums.entry(block_of[target]).or_default() += p);
                // The odd factor keeps short decimals away from the ties of rounding.
                sums.into_iter().map(|(block, sum)| (block, format!("{:.9e}", sum * std::f64::consts::PI))).collect()
            };
            let mut blocks: HashMap<BTreeSet<Vec<(usize, String)>>, usize> = HashMap::new();
            let mut number = |actions: &Vec<_>| {
                let fresh = blocks.len();
                *blocks.entry(actions.iter().map(lumped).collect()).or_insert(fresh)
            };
            block_of = self.actions.iter().map(&mut number).collect();
            if std::mem::replace(&mut count, blocks.len()) == blocks.len() {
                return count;
            }
        }
    }
}

fn value(model: &Model, expr: &Expr, state: &State) -> Option<Value> {
    expr.evaluate(model, &|variable| Some(state[variable.index()])).ok()?
}

fn draw(model: &Model, outcomes: &[Outcome], state: &State) -> Option<Draw> {
    let mut draw = Draw::new();
    for outcome in outcomes {
        let probability = value(model, &outcome.probability, state)?.as_real().filter(|&p| p >= 0.0)?;
        if probability > 0.0 {
            let writes = outcome.action.iter().map(|assignment| {
                Some((assignment.target, model.admit(assignment.target, value(model, &assignment.value, state)?)?))
            });
            draw.push((probability, writes.collect::<Option<_>>()?));
        }
    }
    ((draw.iter().map(|(p, _)| p).sum::<f64>() - 1.0).abs() < 1e-9).then_some(draw)
}

fn product(left: &Draw, right: &Draw) -> Draw {
    left.iter()
        .flat_map(|(p, first)| right.iter().map(move |(q, second)| (p * q, [&first[..], second].concat())))
        .collect()
}
