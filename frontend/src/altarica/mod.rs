//! Reads AltaRica 3.0, of which GTS text is a part.
//!
//! The stages are `parser` (text to `syntax`), `library` (the top-level names), `hierarchy`
//! (instances, inheritance, clones) and `flatten` (types, synchronisations, hiding). The reference
//! is the AltaRica 3.0 Language Specification of Batteux, Prosvirnova and Rauzy.

mod distribution;
mod exact;
mod flatten;
mod hierarchy;
mod include;
pub(crate) mod lexer;
mod library;
pub(crate) mod names;
mod parser;
mod print;
mod report;
pub(crate) mod syntax;
#[cfg(test)]
pub(crate) mod tests;
mod top;

pub use self::distribution::{Distribution, check_delay};
pub use self::exact::number;
pub(crate) use self::flatten::expression;
pub use self::flatten::{delay, value};
pub use self::print::{Binding, is_path, show, show_delay, show_type};
pub(crate) use self::top::{Purpose, compile};
use crate::read::{Checked, ReadOptions};
use crate::{Budget, Result, SourceId, Sources};

/// Reads the text `source`, and the files that it includes.
pub(crate) fn read(
    mut sources: Sources,
    source: SourceId,
    options: &ReadOptions,
    purpose: Purpose,
    budget: &Budget,
) -> Result<Checked> {
    let mut names = names::Names::default();
    let declarations =
        include::parse(&mut sources, source, &mut names, budget).map_err(|error| error.with_sources(&sources))?;
    compile(&declarations, names, sources, source, options, purpose, budget)
}
