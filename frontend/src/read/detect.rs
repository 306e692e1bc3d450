//! Tells the language of a text by its content, and by its extension where that leaves it open.

use std::path::Path;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::trivia::skip_trivia;
use crate::{Diagnostic, Error, Result, Sources, Span};

/// How many tokens are searched for one that gives the language away.
const TOKENS: usize = 100_000;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// AltaRica 3.0, or GTS text, which is part of it.
    AltaRica,
    /// A guarded transition system in XML.
    GtsXml,
    /// SAML.
    Saml,
    /// A stored quotient: XML with the root `quotient`.
    Quotient,
    /// An Aldebaran transition system.
    Aut,
    /// A symbolic transition system in Sigref's XML: the root is `model`.
    Xlts,
}

impl Language {
    pub(super) fn description(self) -> &'static str {
        match self {
            Language::AltaRica => "an AltaRica 3.0 model",
            Language::GtsXml => "a GTS-XML model",
            Language::Saml => "a SAML model",
            Language::Quotient => "a stored quotient",
            Language::Aut => "an Aldebaran transition system",
            Language::Xlts => "a symbolic transition system",
        }
    }
}

/// The language, by content first and by the extension of `name` second.
pub fn detect(name: &str, text: &str) -> Result<Language> {
    let content = skip_trivia(text);
    if content.is_empty() {
        let what = if text.trim().is_empty() { "is empty" } else { "holds only comments" };
        return Err(Diagnostic::error(format!("`{name}` {what}")).into());
    }
    if content.starts_with('<') {
        return xml_language(name, content);
    }
    refuse_old_dialect(name, text)?;
    let mut statements = statements(text).peekable();
    if statements.peek().is_some_and(|&(word, next)| word == "des" && next == "(") {
        return Ok(Language::Aut);
    }
    for (word, next) in statements {
        match (word, next) {
            ("block" | "class" | "domain" | "record" | "function" | "operator" | "include" | "parameter", _)
            | ("constant", "Boolean" | "Integer" | "Real" | "Symbol") => return Ok(Language::AltaRica),
            ("module", _) | ("constant", "int" | "double" | "bool") => return Ok(Language::Saml),
            (
                "mdp" | "dtmc" | "ctmc" | "pta" | "ma" | "pomdp" | "probabilistic" | "stochastic" | "nondeterministic",
                _,
            )
            | ("const" | "global", _) => return Err(foreign(name, text, word, "PRISM")),
            ("MODULE", "main") => return Err(foreign(name, text, word, "NuSMV")),
            _ => {}
        }
    }
    let extension = Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase());
    Ok(match extension.as_deref() {
        Some("saml") => Language::Saml,
        Some("aut") => Language::Aut,
        _ => Language::AltaRica,
    })
}

/// Refuses the languages before AltaRica 3.0, by name.
pub(crate) fn refuse_old_dialect(name: &str, text: &str) -> Result<()> {
    let is_new = |word| matches!(word, "block" | "class" | "module" | "formula" | "constant");
    let mut before = statements(text).take_while(|&(word, _)| !is_new(word));
    let Some((node, _)) = before.find(|&(word, next)| word == "node" && next.starts_with(char::is_alphabetic)) else {
        return Ok(());
    };
    let error = Diagnostic::error("this is an older AltaRica, with `node ... edon`; saftool reads AltaRica 3.0")
        .note("AltaRica Data-Flow, Cecilia OCAS and LaBRI's AltaRica are written so")
        .hint("rewrite each `node` as a `class`; appendix C of the AltaRica 3.0 specification shows how");
    Err(pointing(error, name, text, node))
}

fn foreign(name: &str, text: &str, word: &str, tool: &str) -> Error {
    let error = Diagnostic::error(format!("this is a {tool} model, which saftool writes but does not read"));
    pointing(error.note("saftool reads AltaRica 3.0, GTS and SAML"), name, text, word)
}

/// The error, at `word`, which is a slice of `text`.
fn pointing(error: Diagnostic, name: &str, text: &str, word: &str) -> Error {
    let mut sources = Sources::default();
    let start = (word.as_ptr().addr() - text.as_ptr().addr()) as u32;
    let span = Span { source: sources.add(name, text), start, end: start + word.len() as u32 };
    Error::from(error.at(span)).with_sources(&sources)
}

/// The first two tokens of the text, and those after each `;`, `}` and closing word of the older
/// AltaRica. A token is a word or one sign.
fn statements(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    let tokens = std::iter::from_fn(move || {
        text = skip_trivia(text);
        let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let token;
        (token, text) = text.split_at(word.max(text.chars().next()?.len_utf8()));
        // Nothing after an unclosed comment counts.
        (token != "/" || !text.starts_with('*')).then_some(token)
    });
    let windows = tokens.take(TOKENS).chain([""]).scan(["", "", ";"], |window, token| {
        *window = [window[1], window[2], token];
        Some(*window)
    });
    windows
        .filter(|[before, ..]| matches!(*before, ";" | "}" | "cnuf" | "knil" | "tcurts"))
        .map(|[_, word, next]| (word, next))
}

fn xml_language(name: &str, text: &str) -> Result<Language> {
    let mut reader = Reader::from_str(text);
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                break String::from_utf8_lossy(root.local_name().as_ref()).into_owned();
            }
            // Its reader says what is wrong, and where.
            Ok(Event::Eof) | Err(_) => return Ok(Language::GtsXml),
            Ok(_) => {}
        }
    };
    let what = match root.split_whitespace().next().unwrap_or_default() {
        "altarica" => return Ok(Language::GtsXml),
        "quotient" => return Ok(Language::Quotient),
        "model" => return Ok(Language::Xlts),
        "opsa-mef" => "an Open-PSA fault tree".to_owned(),
        _ => format!("XML with the root `<{root}>`"),
    };
    Err(Diagnostic::error(format!("`{name}` is {what}, which saftool does not read"))
        .note("the root of GTS-XML is `<altarica>`")
        .into())
}
