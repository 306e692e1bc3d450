//! Builds the tree: composition and inheritance.

use super::clones::Job;
use super::order::in_order;
use super::size::Sizes;
use super::{Kind, Missing, NodeId, Object, Setting, Tree};
use crate::altarica::library::{ComponentId, Library, Named, Unit, declared_twice};
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, Report, all};
use crate::altarica::syntax::{Attribute, Body, Definition, Ident, Macro, Member, Path};
use crate::model::Type;
use crate::read::limits::{self, MAX_ELEMENTS, MAX_NESTING};
use crate::{Diagnostic, Span};

pub(super) struct Builder<'a, 'r> {
    pub library: &'a Library<'a>,
    pub report: &'r mut Report,
    pub tree: Tree<'a>,
    /// Clones and overrides that wait for something declared later.
    pub waiting: Vec<Job<'a>>,
    /// The classes being expanded, each with the place that asked for it.
    open: Vec<(ComponentId, Span)>,
    /// Numbers the expansions of bodies.
    expansions: u32,
}

/// A body being expanded into an object.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub object: NodeId,
    expansion: u32,
}

/// The tree of the external parameters and of `units`, and the root of each unit. The first root is
/// [`NodeId::TOP`]. Faults are reported, and leave gaps in the tree.
pub(in crate::altarica) fn build<'a>(
    library: &'a Library<'a>,
    units: &[Unit],
    report: &mut Report,
) -> (Tree<'a>, Vec<NodeId>) {
    let top = units.first().map_or(Ident { name: Name::MAIN, span: Span::NONE }, |&top| library.unit_name(top));
    let tree = Tree::new(top.name, top.span);
    let mut builder = Builder { library, report, tree, waiting: Vec::new(), open: Vec::new(), expansions: 0 };
    for parameter in &library.parameters {
        let _ = builder.define(Site { object: NodeId::GLOBAL, expansion: 0 }, parameter, Kind::Parameter);
    }
    let (mut sizes, mut roots) = (Sizes::new(library), Vec::new());
    for &unit in units {
        let Ident { name, span } = library.unit_name(unit);
        let root = if roots.is_empty() { NodeId::TOP } else { builder.tree.make_root(name, span) };
        roots.push(root);
        let _ = match unit {
            Unit::Component(id) if sizes.least(id) > MAX_ELEMENTS => {
                Err(builder.report.refuse(limits::too_many_elements(span)))
            }
            Unit::Component(id) => builder.instantiate(root, id, span),
            Unit::Function(Macro { arguments, .. }) | Unit::Operator(Macro { arguments, .. }) => {
                builder.arguments(root, arguments)
            }
        };
    }
    builder.report_waiting();
    builder.check_aliases();
    (builder.tree, roots)
}

impl<'a> Builder<'a, '_> {
    /// Declares the arguments of a function or operator as variables and instances.
    fn arguments(&mut self, object: NodeId, arguments: &[(Ident, Ident)]) -> Checked<()> {
        let declared = arguments.iter().map(|&(ty, Ident { name, span })| {
            self.typed(Site { object, expansion: 0 }, ty, &Path { parts: [name][..].into(), span }, false, &[])
        });
        all(declared).map(drop)
    }

    /// Makes `node` an instance of `class`.
    pub fn instantiate(&mut self, node: NodeId, class: ComponentId, span: Span) -> Checked<()> {
        self.tree[node].kind = Kind::Object(Box::new(Object { class: Some(class), ..Object::default() }));
        self.expand_class(node, class, span).inspect_err(|_| self.tree[node].kind = Kind::Faulty)
    }

    fn expand_class(&mut self, object: NodeId, class: ComponentId, span: Span) -> Checked<()> {
        if let Some(first) = self.open.iter().position(|&(open, _)| open == class) {
            let circle = &self.open[first..];
            return Err(self.report.error(span, || circular(self.library, circle)));
        }
        if self.open.len() > MAX_NESTING {
            return Err(self.report.refuse(limits::too_deep(span)));
        }
        self.report.count_nodes(1, span)?;
        self.open.push((class, span));
        self.expand(object, &self.library.component(class).body);
        self.open.pop();
        Ok(())
    }

    fn expand(&mut self, object: NodeId, body: &'a Body) {
        self.expansions += 1;
        let site = Site { object, expansion: self.expansions };
        let earlier_jobs = self.waiting.len();
        self.tree[object].unfinished += 1;
        for member in in_order(body, self.library) {
            let _ = self.member(site, member);
        }
        if let Kind::Object(object) = &mut self.tree[object].kind {
            object.bodies.push(body);
        }
        self.retry_waiting(earlier_jobs);
        self.tree[object].unfinished -= 1;
    }

    fn member(&mut self, site: Site, member: &'a Member) -> Checked<()> {
        match member {
            Member::Typed { state, ty, names, attributes } => {
                for name in names {
                    let _ = self.typed(site, *ty, name, *state, attributes);
                }
            }
            Member::Events { names, attributes } => {
                for name in names {
                    let _ = self.atom(site, name, Kind::Event, attributes);
                }
            }
            Member::Parameter(definition) => self.define(site, definition, Kind::Parameter)?,
            Member::Observer(definition) => self.define(site, definition, Kind::Observer)?,
            Member::Block(name, body) => {
                let block = self.node(site, name)?;
                // A second declaration of a block adds to it.
                if self.tree[block].object().is_none() {
                    self.declare(site, name, Kind::Object(Box::default()))?;
                }
                self.expand(block, body);
            }
            Member::Extends(base, attributes) => {
                if self.extend(site, *base, attributes).is_err()
                    && let Kind::Object(object) = &mut self.tree[site.object].kind
                {
                    object.incomplete = true;
                }
            }
            Member::Embeds { target, alias } => drop(self.declare(site, alias, Kind::Alias(target, site.object))?),
            Member::Clones { original, name, attributes } => {
                let clone = self.declare(site, name, Kind::Object(Box::default()))?;
                self.run(Job::Clone { clone, scope: site.object, original, attributes });
            }
        }
        Ok(())
    }

    /// A variable or an instance.
    fn typed(&mut self, site: Site, ty: Ident, name: &Path, state: bool, attributes: &'a [Attribute]) -> Checked<()> {
        let named = self.library.named(ty, self.report);
        if let Ok(Named::Value(ty)) = named {
            return self.atom(site, name, Kind::Variable { ty, state }, attributes);
        }
        let instance = self.declare(site, name, Kind::Faulty)?;
        if let Named::Component(class) = named? {
            self.instantiate(instance, class, ty.span)?;
            self.override_members(instance, site.object, attributes);
        }
        Ok(())
    }

    fn extend(&mut self, site: Site, base: Ident, attributes: &'a [Attribute]) -> Checked<()> {
        let Named::Component(class) = self.library.named(base, self.report)? else {
            return Err(self.report.error(base.span, || Diagnostic::error("only a class or a record can be extended")));
        };
        // A class that is inherited by two routes is there once: twice would double its rates.
        if !self.tree[site.object].object().is_some_and(|object| object.extended.contains(&class)) {
            self.expand_class(site.object, class, base.span)?;
            if let Kind::Object(object) = &mut self.tree[site.object].kind {
                object.extended.push(class);
            }
        }
        self.override_members(site.object, site.object, attributes);
        Ok(())
    }

    fn atom(&mut self, site: Site, name: &Path, kind: Kind<'a>, attributes: &'a [Attribute]) -> Checked<()> {
        let atom = self.declare(site, name, kind)?;
        self.set_own_attributes(atom, site.object, attributes)
    }

    fn define(&mut self, site: Site, definition: &'a Definition, kind: fn(Type) -> Kind<'a>) -> Checked<()> {
        let kind = self.library.value_type(definition.ty, self.report).map_or(Kind::Faulty, kind);
        let node = self.declare(site, &definition.name, kind)?;
        let scope = site.object;
        self.set(node, Setting { name: Name::VALUE, value: &definition.value, scope, inner: scope });
        Ok(())
    }

    /// The node for a declared name, which may be new.
    fn node(&mut self, site: Site, name: &Path) -> Checked<NodeId> {
        let mut node = site.object;
        for &part in &name.parts {
            if matches!(self.tree[node].kind, Kind::Alias(..)) {
                let error = || Diagnostic::error("nothing can be declared inside an embedded object");
                return Err(self.report.error(name.span, error));
            }
            node = self.make_child(node, part, name.span)?;
        }
        Ok(node)
    }

    pub fn make_child(&mut self, parent: NodeId, name: Name, span: Span) -> Checked<NodeId> {
        if self.tree[parent].depth as usize > MAX_NESTING {
            return Err(self.report.refuse(limits::too_deep(span)));
        }
        let before = self.tree.len();
        let child = self.tree.make_child(parent, name, span);
        self.report.count_elements(self.tree.len() - before, span).map(|()| child)
    }

    /// Declares a name. An atom that another body has declared alike is overridden.
    fn declare(&mut self, site: Site, name: &Path, kind: Kind<'a>) -> Checked<NodeId> {
        let id = self.node(site, name)?;
        let node = &mut self.tree[id];
        let (text, first) = (|| self.library.names.join(&name.parts), node.span);
        let alike = match (&node.kind, &kind) {
            (Kind::Prefix, _) => {
                (node.kind, node.span, node.origin) = (kind, name.span, site.expansion);
                return Ok(id);
            }
            (Kind::Variable { ty: a, .. }, Kind::Variable { ty: b, .. })
            | (Kind::Parameter(a), Kind::Parameter(b))
            | (Kind::Observer(a), Kind::Observer(b)) => a == b,
            (Kind::Event, Kind::Event) => true,
            _ => false,
        };
        if !alike || node.origin == site.expansion {
            return Err(self.report.error(name.span, || declared_twice(&text(), first)));
        }
        node.origin = site.expansion;
        if name.parts.len() == 1 {
            self.report.warning(name.span, || {
                Diagnostic::warning(format!("`{}` is declared again; the two are taken as one", text()))
                    .label(first, "first declared here")
                    .note("where both give an attribute or a value, the later holds")
            });
        }
        Ok(id)
    }

    /// Reports each `embeds` that leads nowhere.
    fn check_aliases(&mut self) {
        for alias in self.tree.ids() {
            if let Kind::Alias(path, scope) = self.tree[alias].kind
                && let Err(missing) = self.tree.lookup_outward(alias, scope, &path.parts)
            {
                self.report_missing(missing, path);
            }
        }
    }

    pub fn report_missing(&mut self, missing: Missing, path: &Path) {
        self.tree.report_missing(
            missing,
            (&path.parts, path.span),
            std::iter::empty(),
            self.library.names,
            self.report,
        );
    }
}

fn circular(library: &Library, circle: &[(ComponentId, Span)]) -> Diagnostic {
    let name = |&(class, _): &(ComponentId, Span)| format!("`{}`", library.component_name(class));
    let chain: Vec<String> = circle.iter().chain(&circle[..1]).map(name).collect();
    Diagnostic::error(format!("{} contains or extends itself", chain[0]))
        .note(format!("the circle is {}", chain.join(" -> ")))
        .hint("to refer to an object that is declared elsewhere, use `embeds`")
}
