//! Cloning. A clone is a copy of a finished subtree, with the overrides made to it so far. Paths
//! written inside it are followed from its new place.
//!
//! A name may be used before its declaration, so a clone, and an override that reaches into one,
//! may have to wait.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::instantiate::Builder;
use super::{Kind, Missing, NodeId, Setting};
use crate::Diagnostic;
use crate::altarica::library::declared_twice;
use crate::altarica::report::Checked;
use crate::altarica::syntax::{Attribute, Path};

#[derive(Clone, Copy)]
pub(super) enum Job<'a> {
    Clone { clone: NodeId, scope: NodeId, original: &'a Path, attributes: &'a [Attribute] },
    Override { object: NodeId, scope: NodeId, attribute: &'a Attribute },
}

impl<'a> Job<'a> {
    /// The object that is not finished until the job is done, and the path that the job needs.
    fn subject(self) -> (NodeId, &'a Path) {
        match self {
            Job::Clone { clone, original, .. } => (clone, original),
            Job::Override { object, attribute, .. } => (object, &attribute.path),
        }
    }
}

/// What a job waits for.
enum Obstacle {
    Missing(Missing),
    Unfinished,
}

impl<'a> Builder<'a, '_> {
    /// Does a job now, or leaves it waiting.
    pub fn run(&mut self, job: Job<'a>) {
        if self.attempt(job).is_err() {
            self.mark(job, 1);
            self.waiting.push(job);
        }
    }

    /// Tries the jobs from position `first` on until none of them can be done.
    pub fn retry_waiting(&mut self, first: usize) {
        let mut progress = self.waiting.len() > first;
        while std::mem::take(&mut progress) {
            for job in self.waiting.split_off(first) {
                if self.attempt(job).is_ok() {
                    self.mark(job, -1);
                    progress = true;
                } else {
                    self.waiting.push(job);
                }
            }
        }
    }

    /// Reports the jobs that can never be done, each but those that only wait for another.
    pub fn report_waiting(&mut self) {
        for job in std::mem::take(&mut self.waiting) {
            let (object, path) = job.subject();
            match self.attempt(job) {
                Err(Obstacle::Missing(missing)) => self.report_missing(missing, path),
                Err(Obstacle::Unfinished) => {
                    self.report.last_resort(path.span, "this clone would contain a copy of itself");
                }
                Ok(()) => continue,
            }
            if matches!(job, Job::Clone { .. }) {
                self.tree[object].kind = Kind::Faulty;
            }
        }
    }

    fn mark(&mut self, job: Job, change: i32) {
        for node in self.tree.ancestors(job.subject().0).collect::<Vec<_>>() {
            self.tree[node].unfinished = self.tree[node].unfinished.wrapping_add_signed(change);
        }
    }

    /// A job that is found to be wrong counts as done.
    fn attempt(&mut self, job: Job<'a>) -> Result<(), Obstacle> {
        if self.report.count_nodes(1, job.subject().1.span).is_err() {
            return Ok(());
        }
        match job {
            Job::Override { object, scope, attribute } => {
                self.try_override(object, scope, attribute).map_err(Obstacle::Missing)
            }
            Job::Clone { clone, scope, original, attributes } => {
                match self.try_clone(clone, scope, original)? {
                    Ok(()) => self.override_members(clone, scope, attributes),
                    Err(_) => self.tree[clone].kind = Kind::Faulty,
                }
                Ok(())
            }
        }
    }

    fn try_clone(&mut self, clone: NodeId, scope: NodeId, path: &Path) -> Result<Checked<()>, Obstacle> {
        let original = match self.tree.lookup_outward(clone, scope, &path.parts) {
            Ok(original) => original,
            Err(missing) => {
                let block = self.library.blocks.get(&path.parts[0]).filter(|_| path.parts.len() == 1);
                return block
                    .map(|&(block, _)| self.instantiate(clone, block, path.span))
                    .ok_or(Obstacle::Missing(missing));
            }
        };
        let node = &self.tree[original];
        if !matches!(node.kind, Kind::Object(_) | Kind::Prefix) {
            let message = format!("only blocks and instances can be cloned, and this is {}", node.kind.noun());
            return Ok(Err(self.report.error(path.span, || Diagnostic::error(message))));
        }
        if node.unfinished > 0 || self.tree.ancestors(clone).any(|outer| outer == original) {
            return Err(Obstacle::Unfinished);
        }
        Ok(self.copy(original, clone, &mut FxHashMap::default()))
    }

    /// `copies` maps the objects copied so far, in which the original's expressions are written.
    fn copy(&mut self, original: NodeId, copy: NodeId, copies: &mut FxHashMap<NodeId, NodeId>) -> Checked<()> {
        let node = &self.tree[original];
        if !node.children.is_empty() {
            copies.insert(original, copy);
        }
        let moved = |node: NodeId| copies.get(&node).copied().unwrap_or(node);
        let settings =
            node.settings.iter().map(|&old| Setting { scope: moved(old.scope), inner: moved(old.inner), ..old });
        let settings: SmallVec<_> = settings.collect();
        let mut kind = node.kind.clone();
        match (&mut kind, self.tree[copy].object()) {
            (Kind::Alias(_, scope), _) => *scope = moved(*scope),
            (Kind::Object(object), Some(added)) => object.bodies.extend_from_slice(&added.bodies),
            _ => {}
        }
        let bodies = if let Kind::Object(object) = &kind { object.bodies.len() } else { 0 };
        self.report.count_nodes(settings.len() + bodies, node.span)?;
        if !matches!(kind, Kind::Prefix) {
            let node = &mut self.tree[copy];
            (node.kind, node.settings) = (kind, settings);
        }
        for (name, child) in self.tree[original].children.clone() {
            let span = self.tree[child].span;
            if let Some(declared) = self.tree.child(copy, name) {
                let error =
                    || declared_twice(&self.library.names[name], span).hint("declare the original before its clone");
                return Err(self.report.error(self.tree[declared].span, error));
            }
            let child_copy = self.make_child(copy, name, span)?;
            self.copy(child, child_copy, copies)?;
        }
        Ok(())
    }
}
