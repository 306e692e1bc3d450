//! Chooses the block to analyse and flattens it. A check also flattens what that block leaves unused.

use rustc_hash::FxHashSet;

use super::flatten::{Override, flatten};
use super::hierarchy::{self, NodeId};
use super::library::{ComponentId, Library, Unit};
use super::names::Names;
use super::parser;
use super::report::{Report, hinted};
use super::syntax::{ComponentKind, Declaration};
use crate::model::Model;

use crate::read::{Checked, Language, ReadOptions};
use crate::{Budget, Diagnostic, Error, ErrorKind, Result, Severity, SourceId, Sources, Span, did_you_mean};

/// How many names a message lists.
const LISTED_NAMES: usize = 10;

/// What a model is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Analysis,
    Check,
}

/// The model of the declarations of the file `source`.
pub(crate) fn compile(
    declarations: &[Declaration],
    mut names: Names,
    mut sources: Sources,
    source: SourceId,
    options: &ReadOptions,
    purpose: Purpose,
    budget: &Budget,
) -> Result<Checked> {
    let mut overrides = Vec::new();
    for (name, value) in &options.set {
        let option = sources.add(format!("--set {name}"), value);
        let value =
            parser::expression(value, option, &mut names, budget).map_err(|error| error.with_sources(&sources))?;
        overrides.push((name.clone(), value));
    }
    let mut report = Report::new(budget);
    let library = Library::new(declarations, &names, &mut report);
    let mut compiler = Compiler { library: &library, sources: &sources, purpose, budget, used: FxHashSet::default() };
    compiler.run(source, options.top.as_deref(), &overrides, report).map_err(|error| error.with_sources(&sources))
}

struct Compiler<'a> {
    library: &'a Library<'a>,
    sources: &'a Sources,
    purpose: Purpose,
    budget: &'a Budget,
    /// What has been flattened as part of something, by the place of its name.
    used: FxHashSet<Span>,
}

impl Compiler<'_> {
    fn run(&mut self, source: SourceId, top: Option<&str>, overrides: &[Override], report: Report) -> Result<Checked> {
        let top = match top {
            Some(name) => Some(self.named_top(name)?),
            None => self.last_block(source),
        };
        if top.is_none() && self.purpose == Purpose::Analysis {
            return Err(self.no_block().into());
        }
        let (model, mut warnings) = self.flatten(top.map(Unit::Component).as_slice(), overrides, report)?;
        if self.purpose == Purpose::Check {
            let mut others = self.check_unused()?;
            if top.is_none() && others.iter().any(|message| message.severity == Severity::Error) {
                return Err(Error::invalid(others));
            }
            others.retain(|other| warnings.iter().all(|warning| warning.labels != other.labels));
            warnings.extend(others.into_iter().map(|message| {
                match message.severity {
                    Severity::Error => Diagnostic { severity: Severity::Warning, ..message }
                        .note(format!("this would be an error, but `{}` does not use it", model.name)),
                    Severity::Warning => message,
                }
            }));
        }
        let classes = self.library.components.iter().filter(|component| component.kind == ComponentKind::Class).count();
        let sources = self.sources.clone();
        Ok(Checked { language: Language::AltaRica, model: top.map(|_| model), classes, warnings, sources })
    }

    fn flatten(
        &mut self,
        units: &[Unit],
        overrides: &[Override],
        mut report: Report,
    ) -> Result<(Model, Vec<Diagnostic>)> {
        let library = self.library;
        let (tree, roots) = hierarchy::build(library, units, &mut report);
        if self.purpose == Purpose::Check {
            let objects = tree.ids().filter_map(|node| tree[node].object());
            let classes = objects.flat_map(|object| object.class.iter().chain(&object.extended));
            self.used.extend(classes.map(|&class| library.component(class).name.span));
        }
        let mut model = Model::new(&library.names[tree[NodeId::TOP].name], self.sources.clone());
        let units: Vec<_> = roots.into_iter().zip(units.iter().copied()).collect();
        let called = flatten(library, &tree, &units, overrides, self.purpose, &mut model, &mut report);
        report.finish(called.map(|called| self.used.extend(called)).map(|()| model))
    }

    /// The messages for the declarations that nothing flattened so far uses.
    fn check_unused(&mut self) -> Result<Vec<Diagnostic>> {
        let library = self.library;
        // A base class may be complete only as part of those that use it, so these go first.
        let mentioned = &library.mentioned_classes();
        let components =
            |inner| library.component_ids().filter(move |id| mentioned.contains(id) == inner).map(Unit::Component);
        let functions = library.functions.values().map(|&(function, _)| Unit::Function(function));
        let operators = library.operators.values().map(|&(operator, _)| Unit::Operator(operator));
        let mut messages: Vec<Diagnostic> = Vec::new();
        for mut units in
            [components(false).chain(functions).chain(operators).collect::<Vec<_>>(), components(true).collect()]
        {
            units.retain(|&unit| !self.used.contains(&library.unit_name(unit).span));
            if units.is_empty() {
                continue;
            }
            let mut found = match self.flatten(&units, &[], Report::new(self.budget)) {
                Ok((_, warnings)) => warnings,
                Err(error) if error.kind == ErrorKind::Invalid => error.diagnostics,
                Err(limit) => return Err(limit),
            };
            found.retain(|message| messages.iter().all(|earlier| earlier.labels.first() != message.labels.first()));
            messages.extend(found);
        }
        Ok(messages)
    }

    /// The last block of the file itself, or else of those that it includes.
    fn last_block(&self, source: SourceId) -> Option<ComponentId> {
        let blocks = self.library.component_ids().filter(|&id| self.library.component(id).kind == ComponentKind::Block);
        blocks.max_by_key(|&id| (self.library.component(id).name.span.source == source, id))
    }

    fn named_top(&self, text: &str) -> Result<ComponentId> {
        let library = self.library;
        let block = |name| library.blocks.get(&name).map(|&(block, _)| block).or_else(|| library.class(name));
        library.names.find(text).and_then(block).ok_or_else(|| {
            let near = did_you_mean(text, library.component_ids().map(|id| library.component_name(id)));
            hinted(format!("there is no top-level block or class `{text}`"), near.or_else(|| self.choices())).into()
        })
    }

    fn no_block(&self) -> Diagnostic {
        hinted(
            "the model has no block to analyse".into(),
            self.choices().or_else(|| Some("declare one: `block Name ... end`".into())),
        )
    }

    fn choices(&self) -> Option<String> {
        let library = self.library;
        let usable = library.component_ids().rev().filter(|&id| library.component(id).kind != ComponentKind::Record);
        let names: Vec<String> =
            usable.take(LISTED_NAMES).map(|id| format!("`{}`", library.component_name(id))).collect();
        (!names.is_empty()).then(|| format!("choose a block or a class with `--top`, such as {}", names.join(", ")))
    }
}
