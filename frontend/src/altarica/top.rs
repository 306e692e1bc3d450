//! Chooses the block to analyse and flattens it. A check also flattens what that block leaves unused.

use rustc_hash::FxHashSet;

use super::flatten::{Override, flatten};
use super::library::{ComponentId, Library};
use super::names::Names;
use super::report::{Report, hinted};
use super::syntax::{ComponentKind, Declaration};
use super::{hierarchy, parser};
use crate::model::Model;
use crate::read::limits::MAX_ERRORS;
use crate::read::{Checked, Language, ReadOptions};
use crate::{Budget, Diagnostic, Error, ErrorKind, Result, Severity, SourceId, Sources, did_you_mean};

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
    /// The components that have been flattened as part of something.
    used: FxHashSet<ComponentId>,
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
        let (model, mut warnings) = self.flatten(top, overrides, report)?;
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
        top: Option<ComponentId>,
        overrides: &[Override],
        mut report: Report,
    ) -> Result<(Model, Vec<Diagnostic>)> {
        let tree = hierarchy::build(self.library, top, &mut report);
        let checking = self.purpose == Purpose::Check;
        if checking {
            let objects = tree.ids().filter_map(|node| tree[node].object());
            self.used.extend(objects.flat_map(|object| object.class.iter().chain(&object.extended)));
        }
        let mut model = Model::new(top.map_or("", |top| self.library.component_name(top)), self.sources.clone());
        let outcome = flatten(self.library, &tree, overrides, checking, &mut model, &mut report);
        report.finish(outcome.map(|()| model))
    }

    /// The messages for each block and class that nothing flattened so far contains.
    fn check_unused(&mut self) -> Result<Vec<Diagnostic>> {
        // A base class may be complete only as part of those that use it, so these go first.
        let mentioned = self.library.mentioned_classes();
        let mut components: Vec<ComponentId> = self.library.component_ids().collect();
        components.sort_by_key(|component| mentioned.contains(component));
        let mut messages: Vec<Diagnostic> = Vec::new();
        for component in components {
            if messages.len() >= MAX_ERRORS || !self.used.insert(component) {
                continue;
            }
            let found = match self.flatten(Some(component), &[], Report::new(self.budget)) {
                Ok((_, warnings)) => warnings,
                Err(error) if error.kind == ErrorKind::Invalid => error.diagnostics,
                Err(limit) => return Err(limit),
            };
            for message in found {
                if messages.iter().all(|earlier| earlier.labels.first() != message.labels.first()) {
                    messages.push(message);
                }
            }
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
