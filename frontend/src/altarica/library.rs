//! The top-level declarations of a model, by name.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Name, Names};
use super::report::{Checked, Report, hinted};
use super::syntax::{Component, ComponentKind, Declaration, Definition, Expr, Ident, Instruction, Macro, Member};
use crate::model::{Domain, DomainId, SymbolId, Type};
use crate::{Diagnostic, Span, did_you_mean};

crate::index_type!(
    /// A class, a record or a top-level block.
    ComponentId
);

/// What the name of a type stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Named {
    Value(Type),
    Component(ComponentId),
}

/// A declaration that can be flattened, or at least checked, on its own.
#[derive(Clone, Copy)]
pub(super) enum Unit<'a> {
    Component(ComponentId),
    Function(&'a Macro<Instruction>),
    Operator(&'a Macro<(Ident, Expr)>),
}

/// One namespace: each name with its declaration's place.
type Namespace<T> = FxHashMap<Name, (T, Span)>;

/// Types, blocks, functions and operators have a namespace each.
pub(super) struct Library<'a> {
    pub names: &'a Names,
    pub components: Vec<&'a Component>,
    pub parameters: Vec<&'a Definition>,
    pub domains: Vec<Domain>,
    pub symbols: Vec<String>,
    pub types: Namespace<Named>,
    pub blocks: Namespace<ComponentId>,
    pub functions: Namespace<&'a Macro<Instruction>>,
    pub operators: Namespace<&'a Macro<(Ident, Expr)>>,
}

impl<'a> Library<'a> {
    pub fn new(declarations: &'a [Declaration], names: &'a Names, report: &mut Report) -> Library<'a> {
        let base = [
            (Name::BOOLEAN, Type::Boolean),
            (Name::INTEGER, Type::Integer),
            (Name::REAL, Type::Real),
            (Name::SYMBOL, Type::Symbol),
        ];
        let mut library = Library {
            names,
            components: Vec::new(),
            parameters: Vec::new(),
            domains: Vec::new(),
            symbols: Vec::new(),
            types: base.into_iter().map(|(name, ty)| (name, (Named::Value(ty), Span::NONE))).collect(),
            blocks: Namespace::default(),
            functions: Namespace::default(),
            operators: Namespace::default(),
        };
        let mut symbols = FxHashMap::default();
        for declaration in declarations {
            match declaration {
                Declaration::Domain(name, constants) => library.add_domain(*name, constants, &mut symbols, report),
                Declaration::Parameter(parameter) => library.parameters.push(parameter),
                Declaration::Function(function) => {
                    check_arguments(function, names, report);
                    declare(&mut library.functions, function.name, function, names, report);
                }
                Declaration::Operator(operator) => {
                    check_arguments(operator, names, report);
                    declare(&mut library.operators, operator.name, operator, names, report);
                }
                Declaration::Component(component) => library.add_component(component, report),
                Declaration::Include(..) => {}
            }
        }
        library
    }

    fn add_domain(
        &mut self,
        name: Ident,
        constants: &[Ident],
        ids: &mut FxHashMap<Name, SymbolId>,
        report: &mut Report,
    ) {
        let mut listed = Namespace::default();
        let mut values = Vec::new();
        for constant in constants {
            declare(&mut listed, *constant, (), self.names, report);
            values.push(*ids.entry(constant.name).or_insert_with(|| {
                self.symbols.push(self.names[constant.name].to_owned());
                SymbolId::new(self.symbols.len() - 1)
            }));
        }
        // Libraries that are used together often repeat a domain word for word.
        if let Some(&(Named::Value(Type::Domain(earlier)), _)) = self.types.get(&name.name)
            && self.domains[earlier.index()].values == values
        {
            return;
        }
        let ty = Type::Domain(DomainId::new(self.domains.len()));
        self.domains.push(Domain { name: self.names[name.name].to_owned(), values });
        declare(&mut self.types, name, Named::Value(ty), self.names, report);
    }

    fn add_component(&mut self, component: &'a Component, report: &mut Report) {
        let id = ComponentId::new(self.components.len());
        self.components.push(component);
        match component.kind {
            ComponentKind::Block => declare(&mut self.blocks, component.name, id, self.names, report),
            _ => declare(&mut self.types, component.name, Named::Component(id), self.names, report),
        }
        let body = &component.body;
        let is_field = |member: &Member| matches!(member, Member::Typed { .. } | Member::Extends(..));
        let only_fields = body.transitions.is_empty() && body.assertion.is_empty() && body.members.iter().all(is_field);
        if component.kind == ComponentKind::Record && !only_fields {
            report.error(component.name.span, || {
                Diagnostic::error("a record may hold only variables").hint("declare it as a `class`")
            });
        }
    }

    pub fn component(&self, id: ComponentId) -> &'a Component {
        self.components[id.index()]
    }

    pub fn component_name(&self, id: ComponentId) -> &'a str {
        &self.names[self.component(id).name.name]
    }

    pub fn component_ids(&self) -> impl DoubleEndedIterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(ComponentId::new)
    }

    pub fn unit_name(&self, unit: Unit) -> Ident {
        match unit {
            Unit::Component(id) => self.component(id).name,
            Unit::Function(Macro { name, .. }) | Unit::Operator(Macro { name, .. }) => *name,
        }
    }

    /// The class or record of this name.
    pub fn class(&self, name: Name) -> Option<ComponentId> {
        match self.types.get(&name)?.0 {
            Named::Component(class) => Some(class),
            Named::Value(_) => None,
        }
    }

    /// What a type's name stands for.
    pub fn named(&self, ty: Ident, report: &mut Report) -> Checked<Named> {
        self.types.get(&ty.name).map(|&(named, _)| named).ok_or_else(|| {
            report.error(ty.span, || {
                let name = &self.names[ty.name];
                let hint = match name {
                    _ if self.blocks.contains_key(&ty.name) => {
                        Some(format!("`{name}` is a block: copy it with `clones {name} as ...`, or make it a class"))
                    }
                    "bool" => Some("did you mean `Boolean`?".into()),
                    "int" => Some("did you mean `Integer`?".into()),
                    "float" | "double" => Some("did you mean `Real`?".into()),
                    _ => did_you_mean(name, self.spellings(&self.types).chain(["event", "parameter", "observer"])),
                };
                hinted(format!("cannot find the type `{name}`"), hint)
            })
        })
    }

    /// The type of values that a name stands for.
    pub fn value_type(&self, ty: Ident, report: &mut Report) -> Checked<Type> {
        match self.named(ty, report)? {
            Named::Value(ty) => Ok(ty),
            Named::Component(_) => Err(report.error(ty.span, || {
                Diagnostic::error(format!("`{}` is not a type of values", &self.names[ty.name]))
                    .hint("use `Boolean`, `Integer`, `Real`, `Symbol` or a domain")
            })),
        }
    }

    /// The names in a namespace.
    pub fn spellings<T>(&self, namespace: &Namespace<T>) -> impl Iterator<Item = &str> {
        namespace.keys().map(|&name| &self.names[name])
    }

    /// The members of every component, and of every block in one.
    pub fn members(&self) -> impl Iterator<Item = &'a Member> {
        let mut open: Vec<&Member> = self.components.iter().flat_map(|component| &component.body.members).collect();
        std::iter::from_fn(move || {
            let member = open.pop()?;
            if let Member::Block(_, body) = member {
                open.extend(&body.members);
            }
            Some(member)
        })
    }

    /// The classes and records that some component names as a type or extends.
    pub fn mentioned_classes(&self) -> FxHashSet<ComponentId> {
        let mentioned = |member: &Member| match member {
            Member::Typed { ty, .. } | Member::Extends(ty, _) => self.class(ty.name),
            _ => None,
        };
        self.members().filter_map(mentioned).collect()
    }
}

fn check_arguments<T>(declaration: &Macro<T>, names: &Names, report: &mut Report) {
    let mut arguments = Namespace::default();
    declaration.arguments.iter().for_each(|&(_, name)| declare(&mut arguments, name, (), names, report));
}

fn declare<T>(namespace: &mut Namespace<T>, name: Ident, item: T, names: &Names, report: &mut Report) {
    match namespace.entry(name.name) {
        Entry::Vacant(entry) => drop(entry.insert((item, name.span))),
        Entry::Occupied(entry) => drop(report.error(name.span, || declared_twice(&names[name.name], entry.get().1))),
    }
}

pub(super) fn declared_twice(name: &str, first: Span) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is declared twice")).label(first, "first declared here")
}
