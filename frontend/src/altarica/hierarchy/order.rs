//! The order in which the members of a body are declared. Of two declarations, the later holds.

use rustc_hash::FxHashMap;

use crate::altarica::library::Library;
use crate::altarica::names::Name;
use crate::altarica::syntax::{Body, Member};

/// The members as written, except that `extends` comes first, and `p.rate` never before the object `p`.
pub(super) fn in_order<'a>(body: &'a Body, library: &Library) -> impl Iterator<Item = &'a Member> + use<'a> {
    let mut members: Vec<(usize, &Member)> = (1..).zip(&body.members).collect();
    let mut objects = FxHashMap::default();
    if body.members.iter().any(|member| holder(member).is_some()) {
        for &(position, member) in members.iter().filter(|(_, member)| is_object(member, library)) {
            for name in member.names().iter().filter(|name| name.parts.len() == 1) {
                objects.entry(name.parts[0]).or_insert(position);
            }
        }
    }
    members.sort_by_key(|&(position, member)| match holder(member).and_then(|name| objects.get(&name)) {
        _ if matches!(member, Member::Extends(..)) => (0, false),
        Some(&object) if object > position => (object, true),
        _ => (position, false),
    });
    members.into_iter().map(|(_, member)| member)
}

/// The `p` of a member that is declared as `p.rate`.
fn holder(member: &Member) -> Option<Name> {
    member.names().first().filter(|name| name.parts.len() > 1).map(|name| name.parts[0])
}

fn is_object(member: &Member, library: &Library) -> bool {
    match member {
        Member::Typed { ty, .. } => library.class(ty.name).is_some(),
        _ => matches!(member, Member::Block(..) | Member::Clones { .. }),
    }
}
