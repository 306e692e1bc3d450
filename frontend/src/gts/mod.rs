//! Reads guarded transition systems in XML (appendix B of the AltaRica 3.0 specification).
//!
//! The elements become the syntax tree of AltaRica, so that one checker serves both. The document
//! type is skipped: no entity but the five of XML is ever resolved.

mod declaration;
mod expression;
mod symbols;
#[cfg(test)]
mod tests;
mod xml;

pub use self::expression::ELEMENTS;
pub(crate) use self::symbols::drop_other_symbols;
pub use self::symbols::other_symbols;
use crate::altarica::names::Names;
use crate::altarica::{Purpose, compile};
use crate::read::{Checked, ReadOptions};
use crate::{Budget, Diagnostic, Result, SourceId, Sources};

/// The version of the GTS files that this build writes.
pub const VERSION: u32 = 1;
/// What stands before the version, in a comment at the start of such a file.
pub const VERSION_MARK: &str = "saftool GTS format ";

/// The version that a GTS file, text or XML, claims. Those of other tools have none.
pub(crate) fn version(text: &str) -> Option<&str> {
    let comments = text.lines().take(3).filter_map(|line| line.strip_prefix("// ").or(line.strip_prefix("<!-- ")));
    comments.filter_map(|comment| comment.strip_prefix(VERSION_MARK)?.split_whitespace().next()).next()
}

/// Refuses a file of a later version.
pub(crate) fn check_version(name: &str, text: &str) -> Result<()> {
    match version(text) {
        Some(version) if !version.parse().is_ok_and(|version: u32| version <= VERSION) => {
            let message =
                format!("`{name}` is in version {version} of the GTS format; this saftool reads up to {VERSION}");
            Err(Diagnostic::error(message).hint("use a newer saftool, or export the model again").into())
        }
        _ => Ok(()),
    }
}

/// Reads the XML text `source`.
pub(crate) fn read(
    sources: Sources,
    source: SourceId,
    options: &ReadOptions,
    purpose: Purpose,
    budget: &Budget,
) -> Result<Checked> {
    let mut names = Names::default();
    let text = sources.get(source).map_or("", |source| &source.text);
    let declarations =
        xml::Xml::new(text, source, &mut names, budget).document().map_err(|error| error.with_sources(&sources))?;
    compile(&declarations, names, sources, source, options, purpose, budget)
}
