//! A report as one HTML file that loads nothing and runs nothing.
//!
//! The caller says what the report holds, as plain text in a few kinds of block. Markup comes only
//! from this module, so a name from a model cannot become any.

mod html;
mod number;
#[cfg(test)]
mod tests;

pub use number::{Number, Rounding};

use crate::plot::Plot;

/// A whole report.
#[derive(Clone, Debug)]
pub struct Document {
    /// What kind of document this is, shown above the title.
    pub kind: String,
    /// The title.
    pub title: String,
    /// One line under the title.
    pub subtitle: Text,
    /// The numbered sections.
    pub sections: Vec<Section>,
    /// One line at the end.
    pub footer: Text,
}

/// A numbered section.
#[derive(Clone, Debug)]
pub struct Section {
    /// Its heading.
    pub title: &'static str,
    /// What it holds.
    pub blocks: Vec<Block>,
}

/// One piece of a section.
#[derive(Clone, Debug)]
pub enum Block {
    /// A heading within the section.
    Heading(&'static str),
    /// A paragraph.
    Paragraph(Text),
    /// A paragraph that stands out.
    Notice(Tone, Text),
    /// A few figures side by side, the first the largest.
    Figures(Vec<Figure>),
    /// Rows under a header. A column whose title starts with `>` holds numbers.
    Table(Vec<&'static str>, Vec<Vec<Text>>),
    /// Terms, each with its explanation.
    Facts(Vec<(&'static str, Text)>),
    /// A plot and its caption.
    Plot(Plot, Text),
    /// A run, as a title and steps, each with what happens and what that changes.
    Trace(Text, Vec<(Text, Text)>),
}

/// What a notice means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// A requirement is met.
    Good,
    /// One is not.
    Bad,
    /// Something limits what the figures show.
    Caution,
}

/// A figure in large type.
#[derive(Clone, Debug)]
pub struct Figure {
    /// What it is.
    pub label: Text,
    /// The figure.
    pub value: Text,
    /// What qualifies it.
    pub remark: Text,
}

/// Running text. [`text!`](crate::text) joins its pieces.
#[derive(Clone, Debug, Default)]
pub struct Text(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Plain(String),
    Strong(String),
    Code(String),
    StrongCode(String),
    Number(Number),
    Bar(f64),
}

/// Joins strings, [`Number`](crate::report::Number)s and other [`Text`](crate::report::Text)s.
#[macro_export]
macro_rules! text {
    ($($piece:expr),* $(,)?) => {
        $crate::report::Text::joined([$($crate::report::Text::from($piece)),*], "")
    };
}

impl Text {
    /// A name or an expression from the model.
    pub fn code(code: impl Into<String>) -> Text {
        Text(vec![Piece::Code(code.into())])
    }

    /// Words in bold.
    pub fn strong(words: impl Into<String>) -> Text {
        Text(vec![Piece::Strong(words.into())])
    }

    /// A name from the model, in bold.
    pub fn strong_code(code: impl Into<String>) -> Text {
        Text(vec![Piece::StrongCode(code.into())])
    }

    /// A bar that is filled to a share from 0 to 1.
    pub fn bar(share: f64) -> Text {
        Text(vec![Piece::Bar(share)])
    }

    /// The texts with a separator between them.
    pub fn joined(texts: impl IntoIterator<Item = Text>, separator: &str) -> Text {
        let mut pieces = Vec::new();
        for (position, text) in texts.into_iter().enumerate() {
            pieces.extend((position > 0).then(|| Piece::Plain(separator.into())));
            pieces.extend(text.0);
        }
        Text(pieces)
    }
}

impl From<String> for Text {
    fn from(words: String) -> Text {
        Text(vec![Piece::Plain(words)])
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Text {
        words.to_string().into()
    }
}

impl From<Number> for Text {
    fn from(number: Number) -> Text {
        Text(vec![Piece::Number(number)])
    }
}
