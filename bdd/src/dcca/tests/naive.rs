//! The definitions, applied to an explicit graph: one search for each subset and each sequence.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use saftool_frontend::cone::{cone, influences};
use saftool_frontend::failure_modes::FailureMode;
use saftool_frontend::model::{Value, VariableId};
use saftool_testkit::saml::Process;
use saftool_testkit::{Interpreter, Sample};

/// A set of failure modes, as bits.
pub type Modes = u32;

/// The runs of the hazard's cone. They start in state 0, which is no state of the model.
pub struct Graph {
    /// The successors of each state, with the modes that occur on the way.
    edges: Vec<Vec<(Modes, usize)>>,
    hazard: Vec<bool>,
    modes: usize,
    /// Whether a mode counts only when it first occurs.
    once: bool,
}

impl Graph {
    /// `None` if a state has an error.
    pub fn new(sample: &Sample, modes: &[FailureMode]) -> Option<Graph> {
        let mut graph =
            Graph { edges: Vec::new(), hazard: vec![false], modes: modes.len(), once: sample.model.is_synchronous() };
        if graph.once { graph.add_steps(sample, modes) } else { graph.add_transitions(sample, modes) }?;
        Some(graph)
    }

    fn add_transitions(&mut self, Sample { model, hazard, .. }: &Sample, modes: &[FailureMode]) -> Option<()> {
        let model = &cone(model, &hazard.expr);
        let interpreter = Interpreter::new(model);
        let mut states = vec![Vec::new(), interpreter.initial().ok()?];
        let mut known = HashMap::from([(states[1].clone(), 1)]);
        self.edges.push(vec![(0, 1)]);
        while let Some(state) = states.get(self.edges.len()).cloned() {
            let counts = hazard.transient || interpreter.is_stable(&state).ok()?;
            let holds = interpreter.holds(&state, &hazard.expr).ok()? && counts;
            let mut edges = Vec::new();
            for transition in if holds { Vec::new() } else { interpreter.moves(&state).ok()? } {
                let next = interpreter.fire(&state, transition).ok()?;
                let target = *known.entry(next.clone()).or_insert(states.len());
                states.extend((target == states.len()).then_some(next));
                edges.push((bits(modes, |mode| mode.event() == Some(model[transition].event)), target));
            }
            self.edges.push(edges);
            self.hazard.push(holds);
        }
        Some(())
    }

    fn add_steps(&mut self, Sample { model, hazard, .. }: &Sample, modes: &[FailureMode]) -> Option<()> {
        let model = &cone(model, &hazard.expr);
        let process = Process::build(model, Some(hazard)).ok()?;
        let inside = influences(model, &hazard.expr);
        let edge = |state: usize| {
            let value = |variable: VariableId| {
                Some(process.states[state][variable.index()]).filter(|_| inside[variable.index()])
            };
            let occurs = |mode: &FailureMode| {
                mode.condition(model).unwrap().evaluate(model, &value) == Ok(Some(Value::Boolean(true)))
            };
            (bits(modes, occurs), state + 1)
        };
        self.edges.push(vec![edge(0)]);
        for actions in &process.actions {
            let targets: BTreeSet<usize> =
                actions.iter().flatten().filter(|(_, p)| **p > 0.0).map(|(target, _)| *target).collect();
            self.edges.push(targets.into_iter().map(edge).collect());
        }
        self.hazard.extend(&process.hazard);
        Some(())
    }

    /// The length of a shortest run to the hazard with no mode outside `allowed`.
    pub fn distance(&self, allowed: Modes) -> Option<usize> {
        let (mut queue, mut depths) = (VecDeque::from([0]), vec![None; self.edges.len()]);
        while let Some(state) = queue.pop_front() {
            if self.hazard[state] {
                return depths[state];
            }
            for &(modes, target) in &self.edges[state] {
                if modes & !allowed == 0 && depths[target].is_none() {
                    depths[target] = Some(depths[state].map_or(0, |depth| depth + 1));
                    queue.push_back(target);
                }
            }
        }
        None
    }

    pub fn minimal_sets(&self) -> Vec<Modes> {
        let critical: Vec<bool> = (0..1 << self.modes).map(|set| self.distance(set).is_some()).collect();
        let is_minimal =
            |set: Modes| (0..self.modes).all(|mode| set >> mode & 1 == 0 || !critical[(set ^ 1 << mode) as usize]);
        (0..1 << self.modes).filter(|&set| critical[set as usize] && is_minimal(set)).collect()
    }

    /// The minimal sequences of at most `max_length`, shortest first.
    pub fn minimal_sequences(&self, max_length: usize) -> Vec<Vec<u32>> {
        let (mut found, mut open): (Vec<Vec<u32>>, _) = (Vec::new(), vec![Vec::new()]);
        for _ in 0..=max_length {
            let is_within = |short: &Vec<u32>, long: &Vec<u32>| {
                let mut rest = long.iter();
                short.iter().all(|mode| rest.any(|other| other == mode))
            };
            open.retain(|sequence| !found.iter().any(|short| is_within(short, sequence)));
            found.extend(open.iter().filter(|sequence| self.has_run(sequence)).cloned());
            open = open
                .iter()
                .flat_map(|start| (0..self.modes as u32).map(move |mode| [&start[..], &[mode]].concat()))
                .collect();
        }
        found
    }

    /// Whether some run to the hazard has exactly this sequence. Modes of one step may be in any order.
    fn has_run(&self, sequence: &[u32]) -> bool {
        let set = |modes: &[u32]| modes.iter().fold(0, |set, mode| set | 1 << mode);
        let (mut open, mut seen) = (vec![(0, 0)], HashSet::new());
        while let Some((state, used)) = open.pop() {
            if self.hazard[state] && used == sequence.len() {
                return true;
            }
            for &(modes, target) in &self.edges[state] {
                let fresh: Modes = if self.once { modes & !set(&sequence[..used]) } else { modes };
                let end = used + fresh.count_ones() as usize;
                if sequence.get(used..end).map(set) == Some(fresh) && seen.insert((target, end)) {
                    open.push((target, end));
                }
            }
        }
        false
    }
}

fn bits(modes: &[FailureMode], chosen: impl Fn(&FailureMode) -> bool) -> Modes {
    (0..).zip(modes).filter(|(_, mode)| chosen(mode)).map(|(position, _)| 1 << position).sum()
}
