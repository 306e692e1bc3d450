//! A lower bound on the size of a flattened class, so that a hopeless model is refused unbuilt.
//!
//! A clone counts as its original only where the text alone shows which object that is.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::altarica::library::{ComponentId, Library};
use crate::altarica::names::Name;
use crate::altarica::syntax::{Body, Member, Path};
use crate::read::limits::MAX_NESTING;

pub(super) struct Sizes<'a> {
    library: &'a Library<'a>,
    known: FxHashMap<ComponentId, Rc<Outline>>,
    /// How many members of the whole library have each name. Few models need it.
    declarations: Option<FxHashMap<Name, usize>>,
}

/// What an object holds at least.
#[derive(Default)]
struct Outline {
    nodes: usize,
    objects: FxHashMap<Name, Rc<Outline>>,
    /// Only the largest, since two bases may share their members.
    base: Option<Rc<Outline>>,
}

impl Outline {
    fn object(&self, name: Name) -> Option<Rc<Outline>> {
        std::iter::successors(Some(self), |outline| outline.base.as_deref())
            .find_map(|outline| outline.objects.get(&name).cloned())
    }

    fn add(&mut self, names: &[Path], each: Option<Rc<Outline>>) {
        let nodes = each.as_ref().map_or(0, |each| each.nodes).saturating_add(1);
        self.nodes = self.nodes.saturating_add(nodes.saturating_mul(names.len()));
        if let Some(each) = each {
            let plain = names.iter().filter(|name| name.parts.len() == 1);
            self.objects.extend(plain.map(|name| (name.parts[0], Rc::clone(&each))));
        }
    }
}

impl<'a> Sizes<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        Sizes { library, known: FxHashMap::default(), declarations: None }
    }

    /// At least so many nodes does an instance of `component` have.
    pub fn least(&mut self, component: ComponentId) -> usize {
        self.of_class(component, 0).map_or(0, |outline| outline.nodes)
    }

    fn of_class(&mut self, class: ComponentId, depth: usize) -> Option<Rc<Outline>> {
        if !self.known.contains_key(&class) && depth <= MAX_NESTING {
            // A class that holds itself counts as empty there; building it reports the circle.
            self.known.insert(class, Rc::default());
            let outline = self.of_body(&self.library.component(class).body, &mut Vec::new(), depth + 1);
            self.known.insert(class, outline);
        }
        self.known.get(&class).cloned()
    }

    fn of_type(&mut self, ty: Name, depth: usize) -> Option<Rc<Outline>> {
        self.of_class(self.library.class(ty)?, depth)
    }

    /// `scopes` are the blocks around `body`, up to the class or top-level block, as far as they are read.
    fn of_body(&mut self, body: &Body, scopes: &mut Vec<Outline>, depth: usize) -> Rc<Outline> {
        let bases = body.members.iter().filter_map(|member| match member {
            Member::Extends(base, _) => self.of_type(base.name, depth),
            _ => None,
        });
        let base = bases.max_by_key(|base| base.nodes);
        let own = scopes.len();
        scopes.push(Outline { nodes: base.as_ref().map_or(0, |base| base.nodes), base, ..Outline::default() });
        let mut waiting = Vec::new();
        for member in &body.members {
            let each = match member {
                Member::Typed { ty, .. } => self.of_type(ty.name, depth),
                Member::Events { .. } => None,
                Member::Block(_, inner) => Some(self.of_body(inner, scopes, depth + 1)),
                Member::Clones { original, .. } => {
                    let Some(original) = self.original(&original.parts, scopes, depth) else {
                        waiting.push((member, original));
                        continue;
                    };
                    Some(original)
                }
                _ => continue,
            };
            scopes[own].add(member.names(), each);
        }
        for (member, original) in waiting {
            let original = self.original(&original.parts, scopes, depth);
            scopes[own].add(member.names(), original);
        }
        Rc::new(scopes.pop().unwrap_or_default())
    }

    fn original(&mut self, path: &[Name], scopes: &[Outline], depth: usize) -> Option<Rc<Outline>> {
        let owners = path.iter().take_while(|&&part| part == Name::OWNER).count();
        let from_main = path[0] == Name::MAIN;
        let (&first, rest) = path[owners + usize::from(from_main)..].split_first()?;
        let near = scopes.iter().rev().nth(owners).filter(|_| !from_main).and_then(|scope| scope.object(first));
        // Further out, a name that is declared twice might mean something that is not known here.
        let start = near.or_else(|| match self.declarations(first) {
            0 if path.len() == 1 => self.of_class(self.library.blocks.get(&first)?.0, depth),
            1 => scopes.iter().find_map(|scope| scope.object(first)),
            _ => None,
        })?;
        rest.iter().try_fold(start, |outline, &part| outline.object(part))
    }

    fn declarations(&mut self, name: Name) -> usize {
        let counts = self.declarations.get_or_insert_with(|| {
            let mut counts = FxHashMap::default();
            for &part in self.library.members().flat_map(Member::names).flat_map(|name| &name.parts) {
                *counts.entry(part).or_default() += 1;
            }
            counts
        });
        counts.get(&name).copied().unwrap_or(0)
    }
}
