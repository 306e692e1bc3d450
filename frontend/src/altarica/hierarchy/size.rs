//! A lower bound on the size of a flattened class, so that a hopeless model is refused unbuilt.

use rustc_hash::FxHashMap;

use crate::altarica::library::{ComponentId, Library};
use crate::altarica::syntax::{Body, Member};
use crate::read::limits::MAX_NESTING;

pub(super) struct Sizes<'a> {
    library: &'a Library<'a>,
    known: FxHashMap<ComponentId, usize>,
}

impl<'a> Sizes<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        Sizes { library, known: FxHashMap::default() }
    }

    /// At least so many nodes does an instance of `component` have.
    pub fn least(&mut self, component: ComponentId) -> usize {
        self.of_class(component, 0)
    }

    fn of_class(&mut self, class: ComponentId, depth: usize) -> usize {
        if !self.known.contains_key(&class) && depth <= MAX_NESTING {
            // A class that holds itself counts as empty there; building it reports the circle.
            self.known.insert(class, 0);
            let size = self.of_body(&self.library.component(class).body, depth + 1);
            self.known.insert(class, size);
        }
        self.known.get(&class).copied().unwrap_or(0)
    }

    fn of_body(&mut self, body: &Body, depth: usize) -> usize {
        let (mut own, mut inherited) = (0_usize, 0);
        for member in &body.members {
            match member {
                Member::Typed { ty, names, .. } => {
                    let each = self.library.class(ty.name).map_or(0, |class| self.of_class(class, depth));
                    own = own.saturating_add(each.saturating_add(1).saturating_mul(names.len()));
                }
                Member::Events { names, .. } => own = own.saturating_add(names.len()),
                Member::Block(_, inner) => own = own.saturating_add(self.of_body(inner, depth + 1)),
                // Two bases may share their members.
                Member::Extends(base, _) => {
                    inherited =
                        inherited.max(self.library.class(base.name).map_or(0, |base| self.of_class(base, depth)));
                }
                _ => {}
            }
        }
        own.saturating_add(inherited)
    }
}
