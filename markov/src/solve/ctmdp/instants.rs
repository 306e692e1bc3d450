//! Instantaneous states, put in an order in which one pass gives them their values.
//!
//! Cycles of random choices are removed by state elimination without subtraction (Grassmann,
//! Taksar and Heyman, 1985), so a retry that succeeds once in 1e20 times loses no digit.

use std::collections::BTreeMap;
use std::ops::Range;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use saftool_frontend::{Budget, Diagnostic, Error, Result};

use super::Slot;
use crate::StateId;
use crate::solve::graph::{Graph, Kind};
use crate::solve::wide::Wide;

/// Below this, scaling the exits of a cycle up to 1 would make their underflow matter.
const RAREST_EXIT: f64 = 1e-200;

/// Probabilities that sum to 1.
pub type Distribution = Box<[(Slot, Wide)]>;

/// A state that lasts no time.
#[derive(Clone, Debug)]
pub enum Instant {
    /// The adversary picks one of these.
    Choice(Box<[Slot]>),
    Random(Distribution),
}

impl Instant {
    pub fn targets(&self) -> impl Iterator<Item = Slot> + '_ {
        let (choices, outcomes): (&[Slot], &[(Slot, Wide)]) = match self {
            Instant::Choice(targets) => (targets, &[]),
            Instant::Random(outcomes) => (&[], outcomes),
        };
        choices.iter().copied().chain(outcomes.iter().map(|&(target, _)| target))
    }

    /// The same state with other names for its targets.
    pub fn renamed(&self, rename: impl Fn(Slot) -> Slot) -> Instant {
        match self {
            Instant::Choice(targets) => Instant::Choice(targets.iter().map(|&target| rename(target)).collect()),
            Instant::Random(outcomes) => Instant::Random(outcomes.iter().map(|&(to, p)| (rename(to), p)).collect()),
        }
    }

    fn of(graph: &Graph, state: StateId, slots: &[Slot]) -> Instant {
        if graph.kind(state) == Kind::Random {
            let weights = graph.imc.weights.row(state);
            let greatest = Wide::from(weights.clone().map(|(_, weight)| weight).fold(0.0, f64::max));
            return Instant::Random(normalized(weights.map(|(to, w)| (slots[to.index()], Wide::from(w) / greatest))));
        }
        let mut targets: Vec<Slot> = graph.successors(state).iter().map(|target| slots[target.index()]).collect();
        targets.sort_unstable();
        targets.dedup();
        Instant::Choice(targets.into())
    }

    /// The one slot that all steps lead to.
    fn only_target(&self) -> Option<Slot> {
        self.targets().next().filter(|&first| self.targets().all(|target| target == first))
    }
}

/// Gives each of the instantaneous `states` a slot from `first` on, or that of its only target.
///
/// An instant refers to earlier slots only, except inside the returned ranges of instants: those
/// are the cycles in which the adversary has a say.
pub fn order(
    graph: &Graph,
    states: &[StateId],
    first: Slot,
    slots: &mut [Slot],
    budget: &Budget,
) -> Result<(Vec<Instant>, Vec<Range<usize>>)> {
    let (mut instants, mut cycles) = (Vec::new(), Vec::new());
    for component in components(graph, states, budget)? {
        let start = Slot::new(first.index() + instants.len());
        for (position, state) in component.iter().enumerate() {
            slots[state.index()] = Slot::new(start.index() + position);
        }
        let mut members: Vec<Instant> = component.iter().map(|&state| Instant::of(graph, state, slots)).collect();
        let is_cyclic = members.iter().flat_map(Instant::targets).any(|target| target >= start);
        if !is_cyclic && let Some(target) = members[0].only_target() {
            slots[component[0].index()] = target;
            continue;
        }
        if is_cyclic && members.iter().any(|member| matches!(member, Instant::Choice(all) if all.len() > 1)) {
            cycles.push(instants.len()..instants.len() + members.len());
        } else if is_cyclic {
            let rows = eliminate(start, &members, &vec![0; members.len()], budget)?;
            members = rows.into_iter().map(Instant::Random).collect();
        }
        instants.append(&mut members);
    }
    Ok((instants, cycles))
}

/// The `instants` in the slots from `first` on as distributions over the slots before `first`,
/// unless one is a choice or they would have more than `most` outcomes in all.
pub fn flatten(first: Slot, instants: &[Instant], mut most: usize) -> Option<Vec<Distribution>> {
    let (mut flat, mut row) = (Vec::<Distribution>::with_capacity(instants.len()), Vec::new());
    for instant in instants {
        let Instant::Random(outcomes) = instant else { return None };
        for &(target, share) in outcomes {
            match target.index().checked_sub(first.index()) {
                Some(earlier) => row.extend(flat[earlier].iter().map(|&(to, probability)| (to, share * probability))),
                None => row.push((target, share)),
            }
        }
        most = most.checked_sub(row.len())?;
        row.sort_by_key(|&(target, _)| target);
        let merged = row.chunk_by(|a, b| a.0 == b.0).map(|alike| (alike[0].0, alike.iter().map(|one| one.1).sum()));
        flat.push(merged.collect());
        row.clear();
    }
    Some(flat)
}

/// The strongly connected components of `states`, which ascend; each after those it leads to.
fn components(graph: &Graph, states: &[StateId], budget: &Budget) -> Result<impl Iterator<Item = Vec<StateId>>> {
    let edges: usize = states.iter().map(|&state| graph.successors(state).len()).sum();
    budget.reserve(128 * states.len() as u64 + 48 * edges as u64)?;
    let mut inner = DiGraph::<StateId, ()>::with_capacity(states.len(), 0);
    for &state in states {
        inner.add_node(state);
    }
    for (source, &state) in states.iter().enumerate() {
        let successors = graph.successors(state).iter().filter(|&&next| graph.kind(next) != Kind::Timed);
        for target in successors.filter_map(|next| states.binary_search(next).ok()) {
            inner.add_edge(NodeIndex::new(source), NodeIndex::new(target), ());
        }
    }
    Ok(kosaraju_scc(&inner).into_iter().map(move |nodes| nodes.into_iter().map(|node| inner[node]).collect()))
}

/// For the `instants` in the slots from `first` on, where choice `i` takes its target number
/// `policy[i]`: distributions with the same values that refer to earlier slots only.
pub fn eliminate(first: Slot, instants: &[Instant], policy: &[usize], budget: &Budget) -> Result<Vec<Distribution>> {
    let mut rows = vec![Distribution::default(); instants.len()];
    for (position, instant) in instants.iter().enumerate().rev() {
        let own = Slot::new(first.index() + position);
        let mut row = BTreeMap::<Slot, Wide>::new();
        match instant {
            Instant::Choice(targets) => row.extend([(targets[policy[position]], Wide::ONE)]),
            Instant::Random(outcomes) => outcomes.iter().for_each(|&(to, p)| *row.entry(to).or_default() += p),
        }
        while let Some(later) = row.last_entry().filter(|entry| *entry.key() > own) {
            let (slot, share) = later.remove_entry();
            for &(target, probability) in &rows[slot.index() - first.index()] {
                *row.entry(target).or_default() += share * probability;
            }
        }
        // Coming back changes nothing: the other outcomes share that probability.
        row.remove(&own);
        if row.values().all(|weight| weight.high < RAREST_EXIT) {
            return Err(too_rarely_left());
        }
        rows[position] = normalized(row.iter().map(|(&target, &weight)| (target, weight)));
        budget.check()?;
    }
    Ok(rows)
}

fn too_rarely_left() -> Error {
    let message = format!("a cycle of instantaneous transitions is left with a probability below {RAREST_EXIT:e}");
    Error::limit(Diagnostic::error(message))
}

fn normalized(weights: impl Iterator<Item = (Slot, Wide)> + Clone) -> Distribution {
    let total: Wide = weights.clone().map(|(_, weight)| weight).sum();
    weights.map(|(target, weight)| (target, weight / total)).collect()
}
