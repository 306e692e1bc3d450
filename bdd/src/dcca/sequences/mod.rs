//! Minimal sequences of a dynamic model, by iterative deepening over sets of states.
//!
//! A node stands for the states that one sequence reaches and no proper subsequence does: whatever
//! follows the others is not minimal. So no state recurs along a path, and the search ends although
//! failures and repairs can repeat. It enters only nodes from which the hazard is near enough, and
//! it stops at the limit, or as soon as every run is shown to contain a sequence already found.

mod cover;

use rustc_hash::FxHashMap;
use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::Sequences;
use super::flags::Flags;
use crate::dd::Bdd;

/// A model's steps, of which each is one failure mode or none.
pub trait Labelled {
    /// The flags of the history.
    fn flags(&self) -> &Flags<'_>;

    /// The set of the initial state.
    fn initial(&self) -> &Bdd;

    /// The states that runs reach, and perhaps others from which steps are defined.
    fn domain(&self) -> &Bdd;

    /// The states in which runs end.
    fn goal(&self) -> &Bdd;

    /// What `set` reaches by any steps that are no failure mode, or a `silent` one.
    fn close(&self, set: &Bdd, silent: &dyn Fn(ModeId) -> bool) -> Result<Bdd>;

    /// What `set` reaches by one step of this mode.
    fn fail(&self, set: &Bdd, mode: ModeId) -> Result<Bdd>;

    /// The states with a step into `set`, which is [`Labelled::normal`], that is a failure mode or is not.
    fn before(&self, set: &Bdd, failure: bool) -> Result<Bdd>;

    /// The states without any history that their future does not hang on.
    fn normal(&self, set: &Bdd) -> Result<Bdd>;
}

/// The `limit` shortest minimal sequences of `modes`, of at most `max_length`.
pub fn search(model: &dyn Labelled, modes: &[ModeId], max_length: usize, limit: usize) -> Result<Sequences> {
    let diagrams = model.flags().diagrams;
    let (children, barren, path, found) = Default::default();
    let mut search = Search { model, modes, limit, layers: layers(model, max_length)?, children, barren, path, found };
    let start = search.node(model.close(model.initial(), &|_| false)?, diagrams.constant(false))?;
    let mut unexplained = diagrams.and(model.domain(), model.goal())?;
    for length in 0..=max_length {
        let earlier = search.found.len();
        let Some(start) = &start else { break };
        if !search.descend(start, length)? || search.found.len() > limit || length == max_length {
            break;
        }
        if search.found.len() > earlier && cover::explain(model, &search.found, &mut unexplained)? {
            break;
        }
    }
    let truncated = search.found.len() > limit;
    search.found.truncate(limit);
    Ok(Sequences { listed: search.found, truncated })
}

/// The states from which at most 0, 1, ... failure modes lead to the hazard.
fn layers(model: &dyn Labelled, max_length: usize) -> Result<Vec<Bdd>> {
    let (diagrams, domain) = (model.flags().diagrams, model.normal(model.domain())?);
    let (mut layers, mut near) = (Vec::new(), diagrams.constant(false));
    let mut fresh = diagrams.and(&domain, model.goal())?;
    while !diagrams.is_empty(&fresh) && layers.len() <= max_length {
        while !diagrams.is_empty(&fresh) {
            near = diagrams.or(&near, &fresh)?;
            fresh = diagrams.minus(&diagrams.and(&model.before(&fresh, false)?, &domain)?, &near)?;
        }
        fresh = diagrams.minus(&diagrams.and(&model.before(&near, true)?, &domain)?, &near)?;
        layers.push(near.clone());
    }
    Ok(layers)
}

/// Equal nodes have the same minimal continuations.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    by_sequence_alone: Bdd,
    by_subsequences: Bdd,
    /// The fewest failure modes that lead on to the hazard.
    distance: usize,
}

struct Search<'a> {
    model: &'a dyn Labelled,
    modes: &'a [ModeId],
    limit: usize,
    layers: Vec<Bdd>,
    children: FxHashMap<(Node, ModeId), Option<Node>>,
    /// The outcomes of descents that found nothing.
    barren: FxHashMap<(Node, usize), bool>,
    path: Vec<ModeId>,
    found: Vec<Vec<ModeId>>,
}

impl Search<'_> {
    /// Finds the sequences with exactly `left` more modes, and says whether there may be longer ones.
    fn descend(&mut self, node: &Node, left: usize) -> Result<bool> {
        if node.distance == 0 && left == 0 {
            self.found.push(self.path.clone());
        }
        if node.distance == 0 || node.distance > left {
            return Ok(node.distance > 0);
        }
        if let Some(&longer) = self.barren.get(&(node.clone(), left)) {
            return Ok(longer);
        }
        self.model.flags().diagrams.budget().check()?;
        let (earlier, mut longer) = (self.found.len(), false);
        for &mode in self.modes {
            if self.found.len() > self.limit {
                return Ok(true);
            }
            let key = (node.clone(), mode);
            let child = self.children.get(&key).cloned().map_or_else(|| self.extend(node, mode), Ok)?;
            self.children.insert(key, child.clone());
            if let Some(child) = child {
                self.path.push(mode);
                longer |= self.descend(&child, left - 1)?;
                self.path.pop();
            }
        }
        if self.found.len() == earlier {
            self.barren.insert((node.clone(), left), longer);
        }
        Ok(longer)
    }

    /// The node after one more failure mode, unless no minimal sequence begins so.
    fn extend(&self, node: &Node, mode: ModeId) -> Result<Option<Node>> {
        let (model, diagrams) = (self.model, self.model.flags().diagrams);
        let after = |set: &Bdd| model.close(&model.normal(&model.fail(set, mode)?)?, &|_| false);
        let entered = after(&node.by_sequence_alone)?;
        if diagrams.is_empty(&entered) {
            return Ok(None);
        }
        let without = diagrams.or(&node.by_sequence_alone, &node.by_subsequences)?;
        let by_subsequences = diagrams.or(&without, &after(&node.by_subsequences)?)?;
        if diagrams.meets(&by_subsequences, model.goal())? {
            return Ok(None);
        }
        self.node(diagrams.minus(&entered, &by_subsequences)?, by_subsequences)
    }

    /// `None` if the hazard is out of reach.
    fn node(&self, by_sequence_alone: Bdd, by_subsequences: Bdd) -> Result<Option<Node>> {
        for (distance, layer) in self.layers.iter().enumerate() {
            if self.model.flags().diagrams.meets(&by_sequence_alone, layer)? {
                return Ok(Some(Node { by_sequence_alone, by_subsequences, distance }));
            }
        }
        Ok(None)
    }
}
