//! From the tree of objects to the flat, typed model (section 10.4 of the specification).
//!
//! Every atom gets its full path, and every expression is checked once for each object that it is
//! written in. Then synchronisations are expanded, and hidden events dropped.

mod call;
mod cases;
mod declare;
mod delay;
mod event;
mod expression;
mod instruction;
mod option;
mod record;
mod reference;
mod synchronize;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use self::call::Argument;
use self::event::Declared;
use self::expression::Typed;
pub(crate) use self::option::expression;
pub use self::option::{delay, value};
use super::hierarchy::{NodeId, Setting, Tree};
use super::library::{Library, Unit};
use super::names::Name;
use super::report::{Checked, Report};
use super::syntax::{self, Macro};
use super::top::Purpose;
use crate::model::{DomainId, Expr, Model, ParameterId, SymbolId, VariableId};
use crate::read::limits::{self, MAX_DEPTH};
use crate::{Diagnostic, Span, gts};

/// A `--set` option: a name or glob, and the value.
pub(super) type Override = (String, syntax::Expr);

/// What a node of the tree has become.
#[derive(Clone, Copy)]
enum Entity {
    None,
    Variable(VariableId),
    Parameter(ParameterId),
    Observer(u32),
    /// The position among all events, hidden or not.
    Event(u32),
}

/// Something that is computed at its first use.
#[derive(Clone)]
enum Lazy<T> {
    Pending,
    Started,
    Done(Checked<T>),
}

/// Where the names of an expression are looked up.
#[derive(Clone, Copy)]
struct Env<'e> {
    scope: NodeId,
    /// Tried after `scope`.
    inner: NodeId,
    /// Those of the function or operator being expanded.
    arguments: &'e [(Name, Argument)],
}

impl Env<'_> {
    fn of(scope: NodeId) -> Self {
        Env { scope, inner: scope, arguments: &[] }
    }
}

impl From<Setting<'_>> for Env<'_> {
    fn from(setting: Setting) -> Self {
        Env { scope: setting.scope, inner: setting.inner, arguments: &[] }
    }
}

struct Flattener<'a, 't> {
    library: &'a Library<'a>,
    tree: &'a Tree<'t>,
    model: &'a mut Model,
    report: &'a mut Report,
    purpose: Purpose,
    /// Whether saftool wrote the file.
    exported: bool,
    /// By node.
    entities: Vec<Entity>,
    /// Whether each has its value in the model.
    parameters: Vec<Lazy<()>>,
    observers: Vec<Lazy<Typed>>,
    overrides: FxHashMap<ParameterId, &'a syntax::Expr>,
    events: Vec<Declared>,
    constants: FxHashMap<Name, SymbolId>,
    domain_members: FxHashSet<(DomainId, SymbolId)>,
    /// The addresses of the observers that are just a variable, which cannot be assigned through them.
    observed: FxHashSet<usize>,
    /// The condition `true`, shared.
    always: Expr,
    /// The functions and operators being expanded, each by the place of its name.
    calls: Vec<Span>,
    /// Those that have been expanded at all.
    called: FxHashSet<Span>,
    /// How deep the walk is.
    depth: usize,
}

/// Fills `model`, which has only its name and sources so far. `units` are the roots of the tree, with
/// functions and operators last. Returns those that were called, each by the place of its name.
pub(super) fn flatten(
    library: &Library,
    tree: &Tree,
    units: &[(NodeId, Unit)],
    overrides: &[Override],
    purpose: Purpose,
    model: &mut Model,
    report: &mut Report,
) -> Checked<FxHashSet<Span>> {
    model.symbols.clone_from(&library.symbols);
    model.domains.clone_from(&library.domains);
    let mut flattener = Flattener { purpose, ..Flattener::new(library, tree, model, report) };
    flattener.name_atoms()?;
    flattener.apply_overrides(overrides);
    // Arguments need no values, and have no behaviour that matters.
    let arguments = units.iter().find(|(_, unit)| !matches!(unit, Unit::Component(_))).map(|&(root, _)| root);
    let objects = || tree.ids().take_while(|&node| Some(node) != arguments);
    for node in objects() {
        let _ = flattener.define(node);
    }
    for node in objects() {
        for body in tree[node].object().into_iter().flat_map(|object| &object.bodies) {
            flattener.behaviour(body, Env::of(node));
        }
    }
    for &(root, unit) in units {
        let _ = flattener.check_alone(unit, Env::of(root));
    }
    flattener.events_and_transitions().map(|()| flattener.called)
}

impl<'a, 't> Flattener<'a, 't> {
    fn new(library: &'a Library<'a>, tree: &'a Tree<'t>, model: &'a mut Model, report: &'a mut Report) -> Self {
        let symbols = model.symbols.iter().enumerate();
        let constants = symbols.filter_map(|(id, text)| Some((library.names.find(text)?, SymbolId::new(id)))).collect();
        let members = model.domains.iter().enumerate();
        let domain_members = members
            .flat_map(|(id, domain)| domain.values.iter().map(move |&value| (DomainId::new(id), value)))
            .collect();
        let exported = model.sources.iter().next().is_some_and(|source| gts::version(&source.text).is_some());
        Flattener {
            exported,
            library,
            tree,
            model,
            report,
            purpose: Purpose::Analysis,
            entities: vec![Entity::None; tree.len()],
            parameters: Vec::new(),
            observers: Vec::new(),
            overrides: FxHashMap::default(),
            events: Vec::new(),
            constants,
            domain_members,
            observed: FxHashSet::default(),
            always: Expr::boolean(true),
            calls: Vec::new(),
            called: FxHashSet::default(),
            depth: 0,
        }
    }

    /// Checks the body of a function or operator, whose arguments are the members of `env`.
    fn check_alone(&mut self, unit: Unit, env: Env) -> Checked<()> {
        match unit {
            Unit::Component(_) => Ok(()),
            Unit::Function(function) => self.assignments(&function.body, env, None).map(drop),
            Unit::Operator(Macro { body: (ty, value), .. }) => {
                let ty = self.library.value_type(*ty, self.report)?;
                self.expression_of(value, env, ty).map(drop)
            }
        }
    }

    /// Reports an error that is cheap to word.
    fn fail<T>(&mut self, span: Span, error: Diagnostic) -> Checked<T> {
        Err(self.report.error(span, || error))
    }

    /// Runs one more level of a recursive walk.
    fn deeper<T>(&mut self, span: Span, walk: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= MAX_DEPTH {
            return Err(self.report.refuse(limits::too_deep_expanded(span)));
        }
        // Expansion is what can explode, so there a node counts as a whole element.
        if self.calls.is_empty() {
            self.report.count_nodes(1, span)?
        } else {
            self.report.count_elements(1, span)?
        }
        self.depth += 1;
        let result = walk(self);
        self.depth -= 1;
        result
    }
}
