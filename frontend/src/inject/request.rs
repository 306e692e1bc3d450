//! Failure modes as the user wrote them: in `--stuck-at`, or in a TOML file.

use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

use crate::{Diagnostic, Result, SourceId, Sources, Span};

/// The newest format of a file of failure modes.
const VERSION: i64 = 1;

/// What a failure does to its variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EffectName {
    /// Holds it at a given value.
    #[default]
    Stuck,
    /// Holds it at the value that it had.
    Frozen,
    /// Negates it.
    Inverted,
    /// Holds it at a value of the adversary's choice.
    Any,
}

/// One failure mode, for each variable that a glob matches.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub name: Option<String>,
    pub variable: String,
    #[serde(default)]
    pub effect: EffectName,
    pub value: Option<toml::Value>,
    pub values: Option<Vec<toml::Value>>,
    pub delay: Option<toml::Value>,
    pub repair: Option<toml::Value>,
    pub demand: Option<String>,
    #[serde(default)]
    pub transient: bool,
}

/// An entry, and where it is written.
#[derive(Clone, Debug)]
pub struct Request {
    pub entry: Entry,
    /// What messages call the texts of its values.
    pub origin: String,
    pub span: Span,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<i64>,
    #[serde(default)]
    failure: Vec<Spanned<Entry>>,
}

/// Read first and alone, since a newer file may have keys that this version would call wrong.
#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<i64>>,
}

impl Request {
    /// Reads `VARIABLE=VALUE~DELAY`. The delay may be missing.
    pub fn from_option(sources: &mut Sources, text: &str) -> Result<Request> {
        const OPTION: &str = "--stuck-at";
        let span = span(sources.add(OPTION, text), 0..text.len());
        let (setting, delay) = text.split_once('~').map_or((text, None), |(setting, delay)| (setting, Some(delay)));
        let parts = setting.split_once('=').map(|(variable, value)| (variable.trim(), value.trim()));
        let Some((variable, value)) = parts.filter(|(variable, value)| !variable.is_empty() && !value.is_empty())
        else {
            let error = Diagnostic::error("expected VARIABLE=VALUE~DELAY").at(span);
            return Err(error.hint("for example `--stuck-at 'pump=false~exponential(1e-4)'`").into());
        };
        let (value, delay) = (Some(value.into()), delay.map(|delay| delay.trim().into()));
        Ok(Request {
            entry: Entry { variable: variable.into(), value, delay, ..Entry::default() },
            origin: OPTION.into(),
            span,
        })
    }

    /// Reads a file of `[[failure]]` tables.
    pub fn from_file(sources: &mut Sources, name: &str, text: &str) -> Result<Vec<Request>> {
        // TOML has no other blanks than those of ASCII.
        let text = &text.replace('\u{a0}', " ");
        let source = sources.add(name, text);
        let malformed = |error: toml::de::Error| {
            Diagnostic::error(error.message().trim()).at(span(source, error.span().unwrap_or(0..0)))
        };
        let header: Header = toml::from_str(text).map_err(malformed)?;
        if let Some(version) = header.version.filter(|version| *version.get_ref() != VERSION) {
            let message =
                format!("`{name}` has version {}, and this saftool reads version {VERSION}", version.get_ref());
            return Err(Diagnostic::error(message).at(span(source, version.span())).into());
        }
        let file: File = toml::from_str(text).map_err(malformed)?;
        if file.failure.is_empty() {
            let error = Diagnostic::error(format!("`{name}` has no failure modes"));
            return Err(error.hint("start each with a line `[[failure]]`").into());
        }
        let request = |entry: Spanned<Entry>| Request {
            span: span(source, entry.span()),
            origin: format!("a value in {name}"),
            entry: entry.into_inner(),
        };
        Ok(file.failure.into_iter().map(request).collect())
    }
}

/// A value as the modelling language writes it: `false` and `"false"` are one.
pub fn text_of(value: &toml::Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_string)
}

fn span(source: SourceId, range: Range<usize>) -> Span {
    Span { source, start: range.start as u32, end: range.end as u32 }
}
