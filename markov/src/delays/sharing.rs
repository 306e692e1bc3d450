//! Which labels with fixed delays must be woven together, so that they can share a clock.
//!
//! Two labels of one length share a clock whenever they start in the same instant. A data-flow
//! analysis finds a superset of such pairs: it follows the labels that may be *fresh* (started in
//! this instant) or *due* along every step that may take no time. A group also takes in any label
//! whose firing can fall between the starts of two of its members, since only a joint weave knows
//! that no time passes there.

use petgraph::unionfind::UnionFind;
use saftool_frontend::{Budget, Result};

use super::compose::CHECK_INTERVAL;
use super::labels::{LabelSet, enabled_sets, internal_successors, length_of, lets_time_pass, restarting};
use super::twins::Twins;
use crate::{Imc, LabelId, StateId};

/// How the labels with fixed delays depend on one another.
#[derive(Clone, Debug, Default)]
pub struct Sharing {
    /// A partition of the labels. Each part is woven at once.
    pub groups: Vec<Vec<LabelId>>,
    /// The labels that may share a clock with another.
    pub tying: LabelSet,
    /// Whether clocks that are not shared may run at a fixed distance, and so fall due together.
    pub in_step: bool,
}

/// Analyses the labels `fixed`, in a chain whose Markovian labels are woven in.
pub fn sharing(imc: &Imc, fixed: &LabelSet, twins: &Twins, budget: &Budget) -> Result<Sharing> {
    let mut analysis = Analysis {
        imc,
        twins,
        lengths: imc.labels.iter().map(length_of).collect(),
        enabled: enabled_sets(imc).iter().map(|enabled| enabled.and(fixed)).collect(),
        remembering: fixed.minus(&restarting(imc)),
        fresh: vec![LabelSet::default(); imc.states()],
        due: vec![LabelSet::default(); imc.states()],
        mates: vec![LabelSet::default(); imc.labels.len()],
        groups: UnionFind::new(imc.labels.len()),
        in_step: false,
        changed: fixed.iter().nth(1).is_some(),
    };
    let at_start = analysis.enabled[imc.initial.index()].clone();
    analysis.start_together(&at_start);
    analysis.fresh[imc.initial.index()] = at_start;
    while std::mem::take(&mut analysis.changed) {
        for state in imc.state_ids() {
            if state.index().is_multiple_of(CHECK_INTERVAL) {
                budget.check()?;
            }
            analysis.visit(state);
        }
    }
    let mut groups = vec![Vec::new(); imc.labels.len()];
    fixed.iter().for_each(|label| groups[analysis.groups.find(label.index())].push(label));
    groups.retain(|group| !group.is_empty());
    let tying: LabelSet = fixed.iter().filter(|label| !analysis.mates[label.index()].is_empty()).collect();
    // A pause can split a cohort, and leave its parts at a fixed distance.
    let in_step = analysis.in_step || !tying.and(&analysis.remembering).is_empty();
    Ok(Sharing { groups, tying, in_step })
}

struct Analysis<'a> {
    imc: &'a Imc,
    twins: &'a Twins,
    lengths: Vec<Option<f64>>,
    enabled: Vec<LabelSet>,
    remembering: LabelSet,
    fresh: Vec<LabelSet>,
    due: Vec<LabelSet>,
    /// For each label, the others that may share its clock.
    mates: Vec<LabelSet>,
    groups: UnionFind<usize>,
    in_step: bool,
    changed: bool,
}

impl Analysis<'_> {
    fn visit(&mut self, state: StateId) {
        let imc = self.imc;
        imc.rates.row(state).for_each(|(target, _)| self.follow(state, target, None, false));
        internal_successors(imc, state).for_each(|target| self.follow(state, target, None, true));
        for (target, label) in imc.steps.row(state) {
            // A remembered clock stays due however long it is disabled.
            let kept_due = self.remembering.contains(label) && !self.mates[label.index()].is_empty();
            let ties = kept_due || self.due[state.index()].contains(label);
            if ties {
                let carried = self.fresh[state.index()].and(&self.enabled[target.index()]);
                for other in carried.iter().filter(|other| !self.mates[other.index()].is_empty()) {
                    self.groups.union(label.index(), other.index());
                }
            }
            // Of the other labels, only dated ones have steps in a state that lasts no time.
            if ties || lets_time_pass(imc, state) || !self.enabled[state.index()].contains(label) {
                self.follow(state, target, Some(self.twins.cleared_by(label)), ties);
            }
        }
    }

    fn follow(&mut self, source: StateId, target: StateId, fired: Option<LabelId>, same_instant: bool) {
        let enabled = &self.enabled[target.index()];
        let mut fresh = enabled.minus(&self.enabled[source.index()].without(fired));
        let starts = !fresh.is_empty();
        let mut due = fired.map(|label| self.mates[label.index()].and(enabled)).unwrap_or_default();
        if same_instant {
            fresh.absorb(&self.fresh[source.index()].and(enabled));
            due.absorb(&self.due[source.index()].without(fired).and(enabled));
        }
        if starts {
            self.start_together(&fresh);
        }
        self.changed |= self.fresh[target.index()].absorb(&fresh) | self.due[target.index()].absorb(&due);
    }

    fn start_together(&mut self, labels: &LabelSet) {
        for (a, b) in labels.iter().flat_map(|a| labels.iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
            if self.lengths[a.index()] != self.lengths[b.index()] {
                self.in_step = true;
            } else if !self.mates[a.index()].contains(b) {
                self.mates[a.index()].insert(b);
                self.groups.union(a.index(), b.index());
                self.changed = true;
            }
        }
    }
}
