//! Follows paths through the tree: members, aliases, `owner` and `main`.

use super::{Kind, NodeId, Tree};
use crate::altarica::names::{Name, Names};
use crate::altarica::report::{Report, Reported, hinted};
use crate::read::limits::MAX_NESTING;
use crate::{Span, did_you_mean};

/// How many names a suggestion is chosen from.
const CANDIDATES: usize = 20_000;

/// Why a path leads nowhere.
#[derive(Clone, Copy)]
pub(in crate::altarica) enum Missing {
    /// This object has no member for the part at this position.
    Member(NodeId, usize),
    /// It passes an alias or a declaration that is wrong itself, and is reported there.
    Faulty,
}

impl Tree<'_> {
    /// What a path written in the object `scope` names.
    pub(in crate::altarica) fn lookup(&self, scope: NodeId, parts: &[Name]) -> Result<NodeId, Missing> {
        self.descend(scope, parts, &mut { MAX_NESTING })
    }

    /// Like [`Self::lookup`], for the paths of `embeds` and `clones`: these may also start in an
    /// enclosing block. They never name `declared`, the node that they define.
    pub(super) fn lookup_outward(&self, declared: NodeId, scope: NodeId, parts: &[Name]) -> Result<NodeId, Missing> {
        self.outward(declared, scope, parts, &mut { MAX_NESTING })
    }

    fn outward(&self, declared: NodeId, scope: NodeId, parts: &[Name], aliases: &mut usize) -> Result<NodeId, Missing> {
        let declares = |object: &NodeId| self.child(*object, parts[0]).is_some_and(|child| child != declared);
        let start = match parts[0] {
            Name::MAIN | Name::OWNER => None,
            _ => self.ancestors(scope).find(declares),
        };
        if start.is_none() && self.child(scope, parts[0]) == Some(declared) {
            return Err(Missing::Member(scope, 0));
        }
        self.descend(start.unwrap_or(scope), parts, aliases)
    }

    /// `aliases` is how many more may be followed, which ends a circle of them.
    fn descend(&self, mut node: NodeId, parts: &[Name], aliases: &mut usize) -> Result<NodeId, Missing> {
        for (position, &part) in parts.iter().enumerate() {
            let found = self.child(node, part).or_else(|| match (part, parts.get(position + 1)) {
                (Name::OWNER, _) => self[node].parent,
                (Name::MAIN, next) if position == 0 => Some(self.main(node, next.copied())),
                (_, Some(_)) if position == 0 && part == self[NodeId::TOP].name => Some(NodeId::TOP),
                _ => None,
            });
            node = found.ok_or(Missing::Member(node, position))?;
            match self[node].kind {
                Kind::Alias(path, scope) => {
                    *aliases = aliases.checked_sub(1).ok_or(Missing::Faulty)?;
                    node = self.outward(node, scope, &path.parts, aliases).map_err(|_| Missing::Faulty)?;
                }
                Kind::Faulty => return Err(Missing::Faulty),
                _ => {}
            }
        }
        Ok(node)
    }

    /// Inside a class, `main` is the instance, if that has the member asked for.
    fn main(&self, scope: NodeId, member: Option<Name>) -> NodeId {
        self.ancestors(scope)
            .find(|&node| self[node].object().is_some_and(|object| object.class.is_some()))
            .filter(|&instance| member.is_none_or(|member| self.child(instance, member).is_some()))
            .unwrap_or(NodeId::TOP)
    }

    /// Reports that `parts` leads nowhere. `others` are further names that it might have meant.
    pub(in crate::altarica) fn report_missing<'n>(
        &self,
        missing: Missing,
        (parts, span): (&[Name], Span),
        others: impl Iterator<Item = &'n str>,
        names: &Names,
        report: &mut Report,
    ) -> Reported {
        let Missing::Member(object, position) = missing else {
            return report.last_resort(span, "this path leads through `embeds` that go round in a circle");
        };
        if self[object].object().is_some_and(|object| object.incomplete) {
            return Reported;
        }
        report.error(span, || {
            let wanted = names.join(&parts[position..]);
            let message = match position {
                _ if parts[position] == Name::OWNER => "the top block has no `owner`".to_owned(),
                0 => format!("cannot find `{wanted}`"),
                _ => format!("cannot find `{wanted}` in `{}`", names.join(&parts[..position])),
            };
            let mut candidates = self.descendants(object, names);
            candidates.extend(others.filter(|_| position == 0).map(String::from));
            let enclosing = self.ancestors(object).position(|outer| self.child(outer, parts[position]).is_some());
            let hint = match enclosing {
                Some(levels @ 1..) if position == 0 => {
                    Some(format!("did you mean `{}{wanted}`?", "owner.".repeat(levels)))
                }
                _ => did_you_mean(&wanted, candidates.iter().map(String::as_str)),
            };
            hinted(message, hint)
        })
    }

    /// The paths of what `object` holds, nearest first.
    fn descendants(&self, object: NodeId, names: &Names) -> Vec<String> {
        let mut nodes: Vec<NodeId> = self[object].children().collect();
        let mut next = 0;
        while next < nodes.len() && nodes.len() < CANDIDATES {
            nodes.extend(self[nodes[next]].children());
            next += 1;
        }
        nodes.into_iter().map(|node| self.path(object, node, names)).collect()
    }
}
