//! The analysis of a static model, which needs no reachability.
//!
//! Basic events that are no rivals can occur in any order, so a set is critical exactly if a subset of it makes the
//! hazard true, and the minimal sequences are the permutations of the minimal sets. A repair only
//! leads back to a state that fewer events reach.

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::failure_modes::{FailureMode, ModeId};
use saftool_frontend::model::{Event, Hazard, Model, Timing, TransitionId};
use saftool_frontend::{Budget, Result};

use super::Sequences;
use super::family::Family;
use super::replay::Move;
use crate::statics::circuit::LeafId;
use crate::statics::forest::Forest;
use crate::statics::kernel::Edge;
use crate::statics::recognise::recognise;
use crate::statics::simplify::assume;

/// A fault tree whose basic events are failure modes, or free to occur, or over at once.
pub struct Static {
    /// The hazard, once the instantaneous events are over.
    pub forest: Forest,
    /// The failure mode of each leaf.
    pub modes: Vec<Option<ModeId>>,
    pub runs: Runs,
}

/// What turns a solution into a run.
pub struct Runs {
    /// The transition of each leaf.
    transitions: Vec<TransitionId>,
    /// The instantaneous ones, with which every run starts.
    prelude: Vec<TransitionId>,
}

/// The hazard as a function of the failure modes, right up to `max_order` of them, if the model is static.
pub fn analyse(
    model: &Model,
    hazard: &Hazard,
    modes: &[FailureMode],
    max_order: u32,
    budget: &Budget,
) -> Result<Option<Static>> {
    let Some(tree) = recognise(model, hazard) else { return Ok(None) };
    let by_event: FxHashMap<_, _> =
        (0..).zip(modes).filter_map(|(id, mode)| Some((mode.event()?, ModeId(id)))).collect();
    let mode = |transition: TransitionId| by_event.get(&model[transition].event).copied();
    let event = |transition: TransitionId| -> &Event { &model[model[transition].event] };
    let timed = model.is_timed();
    let is_urgent = |transition| timed && event(transition).timing() == Timing::Instantaneous;
    let prelude: Vec<TransitionId> = tree.leaves.iter().copied().filter(|&leaf| is_urgent(leaf)).collect();
    let leaf_modes: Vec<_> = tree.leaves.iter().map(|&leaf| mode(leaf)).collect();
    let mut seen = FxHashSet::default();
    if prelude.iter().any(|&leaf| hazard.transient || mode(leaf).is_some())
        || tree.leaves.iter().zip(&tree.contested).any(|(&leaf, &contested)| contested && is_urgent(leaf))
        || tree.repairs.iter().any(|&repair| is_urgent(repair))
        || !leaf_modes.iter().flatten().all(|&mode| seen.insert(mode))
        || !tree.is_free_of_errors(budget)?
    {
        return Ok(None);
    }
    let (circuit, top) = assume(&tree.circuit, tree.top, |leaf| is_urgent(tree.leaves[leaf.index()]));
    let forest = Forest::compile(&circuit, top, &|leaf| leaf_modes[leaf.index()].is_none(), max_order, budget)?;
    Ok(Some(Static { forest, modes: leaf_modes, runs: Runs { transitions: tree.leaves, prelude } }))
}

impl Runs {
    /// A shortest run to the hazard with no failure mode outside a minimal set.
    pub fn shortest(&self, family: &Family, set: &[ModeId]) -> Option<Vec<Move>> {
        let mut leaves = smallest(family, family.solutions.root, set, &mut FxHashMap::default())?;
        leaves.sort_unstable();
        let failures = leaves.iter().map(|leaf| &self.transitions[leaf.index()]);
        Some(self.prelude.iter().chain(failures).copied().map(Move::Fire).collect())
    }
}

/// The smallest solution under `edge` whose failure modes are all in `set`.
fn smallest(
    family: &Family,
    edge: Edge,
    set: &[ModeId],
    known: &mut FxHashMap<Edge, Option<Vec<LeafId>>>,
) -> Option<Vec<LeafId>> {
    if edge.is_terminal() {
        return (edge == Edge::ONE).then(Vec::new);
    }
    let node = family.solutions.node(edge);
    if family.mode(node.level).is_some_and(|mode| set.binary_search(&mode).is_err()) {
        return smallest(family, node.low, set, known);
    }
    if let Some(found) = known.get(&edge) {
        return found.clone();
    }
    let mut high = smallest(family, node.high, set, known);
    high.iter_mut().for_each(|leaves| leaves.push(family.leaves[node.level as usize]));
    let found = smallest(family, node.low, set, known).into_iter().chain(high).min_by_key(Vec::len);
    known.insert(edge, found.clone());
    found
}

/// The first `limit` permutations of sets that are given smallest first, each in ascending order.
pub fn permutations(sets: Vec<Vec<ModeId>>, limit: usize, budget: &Budget) -> Result<Sequences> {
    let mut all = sets.into_iter().flat_map(|set| std::iter::successors(Some(set), |order| next_permutation(order)));
    let listed = all.by_ref().take(limit).map(|order| budget.check().map(|()| order)).collect::<Result<_>>()?;
    Ok(Sequences { listed, truncated: all.next().is_some() })
}

fn next_permutation(order: &[ModeId]) -> Option<Vec<ModeId>> {
    let pivot = order.windows(2).rposition(|pair| pair[0] < pair[1])?;
    let mut next = order.to_vec();
    next.swap(pivot, order.iter().rposition(|&mode| mode > order[pivot])?);
    next[pivot + 1..].reverse();
    Some(next)
}
