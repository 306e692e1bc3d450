//! From a file, or the argument of an option, to a model or a part of one.

mod decode;
mod detect;
mod hazard;
pub(crate) mod limits;
mod load;
mod matching;
mod ranges;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::path::Path;

pub use self::decode::decode;
pub(crate) use self::detect::refuse_old_dialect;
pub use self::detect::{Language, detect};
pub use self::hazard::hazard;
pub use self::limits::{MAX_ELEMENTS, MAX_FILE_BYTES, MAX_NESTING};
pub use self::load::load;
pub(crate) use self::load::load_regular;
pub use self::matching::matching;
use crate::altarica::Purpose;
pub use crate::altarica::{check_delay, delay, value};
use crate::model::{Expr, Model};
use crate::{Budget, Diagnostic, Result, Sources, altarica, gts, saml};

/// What the options say about reading.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The block or class to analyse; by default the last block at the top level.
    pub top: Option<String>,
    /// Parameters, each a name or a glob, with the text of the new value.
    pub set: Vec<(String, String)>,
    /// Integer variables, each a name or a glob, with their ranges.
    pub ranges: Vec<(String, RangeInclusive<i64>)>,
}

/// A model that has been read.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// Warnings, which point into the model's sources.
    pub warnings: Vec<Diagnostic>,
}

/// A file that has been checked. It need not hold a model that can be analysed.
#[derive(Clone, Debug)]
pub struct Checked {
    /// Its language.
    pub language: Language,
    /// The model; `None` if there are only classes. It lacks any delay that depends on the state.
    pub model: Option<Model>,
    /// How many classes it declares.
    pub classes: usize,
    /// Warnings.
    pub warnings: Vec<Diagnostic>,
    /// The texts that the warnings point into.
    pub sources: Sources,
}

/// Reads the bytes of the file `name`; includes are relative to it.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Loaded> {
    let Checked { model, warnings, .. } = read(name, bytes, options, Purpose::Analysis, budget)?;
    let model = model.ok_or_else(|| Diagnostic::error(format!("`{name}` has no block to analyse")))?;
    Ok(Loaded { model, warnings })
}

/// Reads like [`read_bytes`], but also checks unused classes and accepts a file of classes alone.
pub fn check_bytes(name: &str, bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Checked> {
    read(name, bytes, options, Purpose::Check, budget)
}

/// Reads a text in any language with no options and no budget.
pub fn from_text(text: &str) -> Result<Model> {
    read_bytes("model", text.as_bytes(), &ReadOptions::default(), &Budget::default()).map(|loaded| loaded.model)
}

/// An expression in the model's language. `origin` names the text in messages, such as `--hazard`.
pub fn expression(model: &mut Model, origin: &str, text: &str) -> Result<Expr> {
    if model.is_synchronous() {
        saml::expression(model, origin, text)
    } else {
        altarica::expression(model, origin, text)
    }
}

fn read(name: &str, bytes: &[u8], options: &ReadOptions, purpose: Purpose, budget: &Budget) -> Result<Checked> {
    budget.reserve(bytes.len() as u64)?;
    let text = decode(name, bytes)?;
    let language = detect(name, &text)?;
    gts::check_version(name, &text)?;
    let is_exported_text = language == Language::AltaRica && gts::version(&text).is_some();
    let mut sources = Sources::default();
    // XML has no other blanks than those of ASCII.
    let source = sources.add(name, if language == Language::GtsXml { text.replace('\u{a0}', " ") } else { text });
    let mut checked = match language {
        Language::AltaRica => altarica::read(sources, source, options, purpose, budget)?,
        Language::GtsXml => Checked { language, ..gts::read(sources, source, options, purpose, budget)? },
        Language::Saml if options.top.is_some() => {
            return Err(Diagnostic::error("`--top` chooses a block, and a SAML model has none").into());
        }
        Language::Saml => {
            let stem = Path::new(name).file_stem().map_or(name.into(), |stem| stem.to_string_lossy());
            let Loaded { model, warnings } = saml::read(&stem, sources, source, &options.set, budget)?;
            Checked { language, sources: model.sources.clone(), model: Some(model), classes: 0, warnings }
        }
        Language::Quotient | Language::Aut | Language::Xlts => {
            let message = format!("`{name}` holds {}, not a model with variables", language.description());
            return Err(Diagnostic::error(message).hint("`saftool minimize` reads it").into());
        }
    };
    if let Some(model) = &mut checked.model {
        if is_exported_text {
            gts::drop_other_symbols(model);
        }
        ranges::apply(model, &options.ranges).map_err(|error| error.with_sources(&checked.sources))?;
    }
    Ok(checked)
}
