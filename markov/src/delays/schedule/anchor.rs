//! Splits each fixed delay into its runs that fall on a date and those that drift.
//!
//! An instant is a *date* if it is time 0 or the end of a *dated* clock, and a clock is dated if it
//! starts on a date. A random event may cancel a dated clock but never shifts it, so the dates up
//! to a bound are finitely many. A clock that starts at any other instant *drifts*.
//!
//! A `memory` clock begins to drift when a random event pauses it. If it can be resumed, its
//! drifting twin has run beside it from the start without firing, and takes over there.

use saftool_frontend::model::Policy;
use saftool_frontend::{Budget, Result};

use crate::Numbering;
use crate::delays::compose::CHECK_INTERVAL;
use crate::delays::labels::{LabelSet, enabled_sets, length_of, lets_time_pass, live, push_step};
use crate::delays::twins::Twins;
use crate::{Imc, Label, LabelId, StateId};

/// A chain with the same behaviour, in which the dated runs of a label are a label of their own.
///
/// Such a label has the policy `restart`. While its clock is paused, it is waiting.
pub struct Anchored {
    /// The chain.
    pub imc: Imc,
    /// The dated labels that have a step.
    pub dated: LabelSet,
    /// The dated labels that have a drifting twin running beside them.
    pub twins: Twins,
}

impl Anchored {
    /// Whether every label is dated.
    pub fn is_exact(&self) -> bool {
        live(&self.imc).into_iter().all(|label| self.dated.contains(label))
    }
}

/// Splits the fixed labels of a chain whose Markovian labels are woven in.
pub fn anchor(imc: &Imc, budget: &Budget) -> Result<Anchored> {
    let labels = live(imc);
    let fixed: Vec<_> =
        labels.iter().copied().filter(|label| length_of(&imc.labels[label.index()]).is_some()).collect();
    let enabled = enabled_sets(imc);
    let mut shifted = LabelSet::default();
    loop {
        let (nodes, runs, conflicts) = Default::default();
        let mut split = Split { imc, enabled: &enabled, fixed: &fixed, shifted: &shifted, nodes, runs, conflicts };
        let result = split.explore(budget)?;
        let conflicts = split.conflicts;
        if !shifted.absorb(&conflicts) {
            let dated = live(&result).into_iter().filter(|label| label.index() >= imc.labels.len()).collect();
            let twins = shifted.iter().map(|label| (LabelId::new(label.index() + imc.labels.len()), label));
            return Ok(Anchored { imc: result, dated, twins: Twins(twins.collect()) });
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Run {
    Idle,
    Dated,
    /// Paused on a date, with a known time left.
    Paused,
    /// Paused by a random event.
    Spoiled,
    Drifting,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    state: StateId,
    on_date: bool,
    runs: u32,
}

struct Split<'a> {
    imc: &'a Imc,
    enabled: &'a [LabelSet],
    fixed: &'a [LabelId],
    /// The labels that can be resumed after a random pause, or at a random time.
    shifted: &'a LabelSet,
    nodes: Numbering<Node>,
    /// One run for each of `fixed`.
    runs: Numbering<Vec<Run>>,
    /// The labels that turned out to belong in `shifted`.
    conflicts: LabelSet,
}

impl Split<'_> {
    fn explore(&mut self, budget: &Budget) -> Result<Imc> {
        let imc = self.imc;
        let dated = imc.labels.iter().map(|label| Label { policy: Policy::Restart, ..label.clone() });
        let labels = imc.labels.iter().cloned().chain(dated).collect();
        let mut result = Imc { labels, ..Imc::new(StateId(0), Vec::new()) };
        self.arrive(vec![Run::Idle; self.fixed.len()], imc.initial, true);
        while let Some(&node) = self.nodes.keys().get(result.states()) {
            if result.states().is_multiple_of(CHECK_INTERVAL) {
                budget.check()?;
            }
            self.expand(node, &mut result);
        }
        Ok(result)
    }

    fn expand(&mut self, Node { state, on_date, runs }: Node, result: &mut Imc) {
        let (imc, source, runs) = (self.imc, StateId::new(result.states()), self.runs[runs].clone());
        result.hazard.push(imc.hazard[state.index()]);
        for (target, rate) in imc.rates.row(state) {
            result.rates.push(source, self.arrive(runs.clone(), target, false), rate);
        }
        for (target, ()) in imc.choices.row(state) {
            result.choices.push(source, self.arrive(runs.clone(), target, on_date), ());
        }
        for (target, weight) in imc.weights.row(state) {
            result.weights.push(source, self.arrive(runs.clone(), target, on_date), weight);
        }
        let steps = imc.steps.row(state).map(|(target, label)| (Some(target), label));
        for (target, label) in steps.chain(imc.waiting.row(state).map(|(_, label)| (None, label))) {
            let mut after = runs.clone();
            let run = self.fixed.binary_search(&label).ok().map(|at| std::mem::replace(&mut after[at], Run::Idle));
            let dated = matches!(run, Some(Run::Dated | Run::Paused));
            let can_fire = !dated || on_date || lets_time_pass(imc, state);
            let target = target.filter(|_| can_fire).map(|target| self.arrive(after, target, dated));
            if dated && self.shifted.contains(label) {
                push_step(result, source, None, label);
            }
            if run != Some(Run::Idle) {
                push_step(result, source, target, LabelId::new(label.index() + usize::from(dated) * imc.labels.len()));
            }
        }
        for (run, &label) in runs.iter().zip(self.fixed) {
            if matches!(run, Run::Dated | Run::Paused) && !self.enabled[state.index()].contains(label) {
                push_step(result, source, None, LabelId::new(label.index() + imc.labels.len()));
            }
        }
    }

    fn arrive(&mut self, mut runs: Vec<Run>, state: StateId, on_date: bool) -> StateId {
        let lasts = lets_time_pass(self.imc, state);
        for (run, &label) in runs.iter_mut().zip(self.fixed) {
            let enabled = self.enabled[state.index()].contains(label);
            let restarts = self.imc.labels[label.index()].policy == Policy::Restart;
            *run = match (*run, enabled) {
                (_, false) if restarts => Run::Idle,
                (Run::Spoiled, true) | (Run::Paused, true) if *run == Run::Spoiled || !on_date => {
                    self.conflicts.insert(label);
                    Run::Drifting
                }
                // A `memory` clock heeds only the states in which time passes.
                _ if !restarts && !lasts => *run,
                (Run::Idle, true) if !on_date => Run::Drifting,
                (Run::Idle | Run::Paused, true) => Run::Dated,
                (Run::Dated, false) if on_date => Run::Paused,
                (Run::Dated, false) => Run::Spoiled,
                _ => *run,
            };
        }
        let runs = self.runs.number(runs);
        self.nodes.state(Node { state, on_date: on_date && !lasts, runs })
    }
}
