//! Parses a file and those that it includes. Each file is read once, however often it is named.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::names::Names;
use super::parser;
use super::syntax::Declaration;
use crate::read::limits::{self, MAX_FILE_BYTES, MAX_NESTING};
use crate::{Budget, Diagnostic, Error, Result, SourceId, Sources, Span, read};

/// The declarations of `source`, with those of each included file in the place of its `include`.
pub(super) fn parse(
    sources: &mut Sources,
    source: SourceId,
    names: &mut Names,
    budget: &Budget,
) -> Result<Vec<Declaration>> {
    let mut files = Files {
        sources,
        names,
        budget,
        open: Vec::new(),
        seen: FxHashSet::default(),
        bytes: 0,
        declarations: Vec::new(),
    };
    files.parse(source)?;
    Ok(files.declarations)
}

struct Files<'a> {
    sources: &'a mut Sources,
    names: &'a mut Names,
    budget: &'a Budget,
    /// The files being read: what each is called, and what it is.
    open: Vec<(String, PathBuf)>,
    seen: FxHashSet<PathBuf>,
    bytes: u64,
    declarations: Vec<Declaration>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Files<'_> {
    fn parse(&mut self, id: SourceId) -> Result<()> {
        let Some(source) = self.sources.get(id).cloned() else { return Ok(()) };
        self.bytes += source.text.len() as u64;
        if !self.open.is_empty() && self.bytes > MAX_FILE_BYTES {
            return Err(limits::too_large(&source.name));
        }
        let path = Path::new(&source.name);
        self.open.push((source.name.clone(), identity(path)));
        for declaration in parser::file(&source.text, id, self.names, self.budget)? {
            match declaration {
                Declaration::Include(target, span) => {
                    // Models written on Windows have backslashes.
                    let target = path.parent().unwrap_or(Path::new("")).join(target.replace('\\', "/"));
                    self.include(&target, span)?;
                }
                _ => self.declarations.push(declaration),
            }
        }
        self.open.pop();
        Ok(())
    }

    fn include(&mut self, path: &Path, span: Span) -> Result<()> {
        let (name, identity) = (path.display().to_string(), identity(path));
        if let Some(first) = self.open.iter().position(|(_, open)| *open == identity) {
            let circle: Vec<&str> =
                self.open[first..].iter().chain([&self.open[first]]).map(|(name, _)| name.as_str()).collect();
            let error = Diagnostic::error(format!("`{}` includes itself", circle[0])).at(span);
            return Err(error.note(format!("the circle is {}", circle.join(" -> "))).into());
        }
        if self.open.len() > MAX_NESTING {
            return Err(limits::too_deep(span));
        }
        if !self.seen.insert(identity) {
            return Ok(());
        }
        let placed = |mut error: Error| {
            error.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.labels.insert(0, (span, String::new())));
            error
        };
        let text = read::load_regular(path).and_then(|bytes| read::decode(&name, &bytes)).map_err(placed)?;
        read::refuse_old_dialect(&name, &text)?;
        let source = self.sources.add(name, text);
        self.parse(source)
    }
}
