//! Lists minimal sequences by iterative deepening over sets of states.
//!
//! A node stands for all runs whose failure modes so far are one sequence. Sequences come shortest
//! first, the search ends at the limit, and it enters only nodes from which the hazard is near enough.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::Sequences;

/// How a kind of model extends sequences.
pub trait Extension {
    /// Equal nodes have the same minimal continuations.
    type Node: Clone + Eq + Hash;

    /// The node of the empty sequence.
    fn start(&mut self) -> Result<Self::Node>;

    /// The node after one more failure mode, unless no minimal sequence begins so.
    fn extend(&mut self, node: &Self::Node, mode: ModeId) -> Result<Option<Self::Node>>;

    /// No more than the failure modes that are still needed, and 0 only if none is. `None` if the
    /// hazard is out of reach.
    fn distance(&mut self, node: &Self::Node) -> Result<Option<usize>>;
}

/// The `limit` shortest minimal sequences of `modes`, of at most `max_length`.
pub fn search<E: Extension>(model: E, modes: &[ModeId], max_length: usize, limit: usize) -> Result<Sequences> {
    let mut search = Search {
        model,
        modes,
        limit,
        children: FxHashMap::default(),
        barren: FxHashMap::default(),
        path: Vec::new(),
        found: Vec::new(),
    };
    let start = search.model.start()?;
    if let Some(distance) = search.model.distance(&start)? {
        for length in distance..=max_length {
            if !search.descend(&start, distance, length)? || search.found.len() > limit {
                break;
            }
        }
    }
    let truncated = search.found.len() > limit;
    search.found.truncate(limit);
    Ok(Sequences { listed: search.found, truncated })
}

/// A child and its distance.
type Child<N> = Option<(N, usize)>;

struct Search<'a, E: Extension> {
    model: E,
    modes: &'a [ModeId],
    limit: usize,
    children: FxHashMap<(E::Node, ModeId), Child<E::Node>>,
    /// The outcomes of descents that found nothing.
    barren: FxHashMap<(E::Node, usize), bool>,
    path: Vec<ModeId>,
    found: Vec<Vec<ModeId>>,
}

impl<E: Extension> Search<'_, E> {
    /// Finds the sequences with exactly `left` more modes, and says whether there may be longer ones.
    fn descend(&mut self, node: &E::Node, distance: usize, left: usize) -> Result<bool> {
        if distance == 0 && left == 0 {
            self.found.push(self.path.clone());
        }
        if distance == 0 || distance > left {
            return Ok(distance > 0);
        }
        if let Some(&longer) = self.barren.get(&(node.clone(), left)) {
            return Ok(longer);
        }
        let (earlier, mut longer) = (self.found.len(), false);
        for &mode in self.modes {
            if self.found.len() > self.limit {
                return Ok(true);
            }
            if let Some((child, distance)) = self.child(node, mode)? {
                self.path.push(mode);
                longer |= self.descend(&child, distance, left - 1)?;
                self.path.pop();
            }
        }
        if self.found.len() == earlier {
            self.barren.insert((node.clone(), left), longer);
        }
        Ok(longer)
    }

    fn child(&mut self, node: &E::Node, mode: ModeId) -> Result<Child<E::Node>> {
        let key = (node.clone(), mode);
        if let Some(known) = self.children.get(&key) {
            return Ok(known.clone());
        }
        let child = match self.model.extend(node, mode)? {
            Some(child) => self.model.distance(&child)?.map(|distance| (child, distance)),
            None => None,
        };
        self.children.insert(key, child.clone());
        Ok(child)
    }
}
