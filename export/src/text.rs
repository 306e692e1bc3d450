//! What every writer needs to build its text.

use std::fmt::Write;

/// Appends a formatted line to a `String`, which cannot fail.
macro_rules! put {
    ($text:expr) => { $text.push('\n') };
    ($text:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($format)*));
        $text.push('\n');
    }};
}
pub(crate) use put;

/// A user's text as printable ASCII on one line, so that it cannot end a comment.
pub(crate) fn comment(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            ' '..='~' if letter != '\\' => safe.push(letter),
            _ => safe.extend(letter.escape_default()),
        }
    }
    safe
}

/// A user's text as the content of an XML element or attribute.
pub(crate) fn xml(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in quick_xml::escape::escape(text).chars() {
        match letter {
            // A parser would turn these into spaces.
            '\t' | '\n' | '\r' => drop(write!(safe, "&#{};", u32::from(letter))),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => safe.extend(letter.escape_default()),
            _ => safe.push(letter),
        }
    }
    safe
}

/// The items with a separator between them.
pub(crate) fn join(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// What a file says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Title {
    /// The model's name.
    pub model: String,
    /// The hazard's name or expression.
    pub hazard: String,
    /// How the file differs from the model, one sentence each.
    pub remarks: Vec<String>,
}

impl Title {
    /// Its sentences.
    pub(crate) fn lines(&self) -> Vec<String> {
        let first = format!("Written by saftool from {}, for the hazard {}.", self.model, self.hazard);
        std::iter::once(first).chain(self.remarks.iter().cloned()).collect()
    }

    /// Its sentences as comment lines that start with `mark`.
    pub(crate) fn comment(&self, mark: &str) -> String {
        join(self.lines().iter().map(|line| format!("{mark} {}\n", comment(line))), "")
    }
}
