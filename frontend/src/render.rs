//! Turns diagnostics into text in the manner of rustc. The text stays short whatever the input.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Diagnostic, Severity, Source, Sources, Span};

/// A longer line is cut to this many characters around its place.
const LINE: usize = 140;
/// A longer word in a message loses its middle.
const WORD: usize = 200;
/// A longer message loses its middle.
const MESSAGE: usize = 4000;

/// The messages as a terminal shows them, with ANSI colours if `colour` is set.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() }.term_width(4 * LINE);
    diagnostics
        .iter()
        .map(|diagnostic| render_one(diagnostic, sources, &renderer) + "\n")
        .collect::<Vec<_>>()
        .join("\n")
}

fn render_one(diagnostic: &Diagnostic, sources: &Sources, renderer: &Renderer) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let excerpts = excerpts(diagnostic, sources);
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(tidy(note)));
    let hints = diagnostic.hints.iter().map(|hint| Level::HELP.message(tidy(hint)));
    let group = Group::with_title(level.primary_title(tidy(&diagnostic.message)))
        .elements(excerpts.iter().map(Excerpt::snippet))
        .elements(notes.chain(hints));
    excerpts.iter().fold(renderer.render(&[group]), |text, excerpt| excerpt.with_true_column(text))
}

fn excerpts<'a>(diagnostic: &Diagnostic, sources: &'a Sources) -> Vec<Excerpt<'a>> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (position, (span, remark)) in diagnostic.labels.iter().enumerate() {
        let Some(source) = sources.get(span.source) else { continue };
        let kind = if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let place = first_line_of(*span, &source.text);
        let shown =
            excerpts.iter().position(|excerpt| std::ptr::eq(excerpt.source, &**source) && excerpt.shows(&place));
        let index = shown.unwrap_or_else(|| {
            excerpts.push(Excerpt::around(source, place.start));
            excerpts.len() - 1
        });
        excerpts[index].marks.push((kind, place, tidy(remark)));
    }
    excerpts
}

/// The bytes of a span that lie on its first line.
fn first_line_of(span: Span, text: &str) -> Range<usize> {
    let start = text.floor_char_boundary(span.start as usize);
    let end = text.floor_char_boundary(span.end as usize).max(start);
    start..text[start..end].find('\n').map_or(end, |length| start + length)
}

/// One line, or a part of a long one, with the places on it.
struct Excerpt<'a> {
    source: &'a Source,
    number: usize,
    line: Range<usize>,
    shown: Range<usize>,
    marks: Vec<(AnnotationKind, Range<usize>, String)>,
}

impl<'a> Excerpt<'a> {
    fn around(source: &'a Source, at: usize) -> Self {
        let text = &source.text;
        let line = text[..at].rfind('\n').map_or(0, |end| end + 1)
            ..text[at..].find('\n').map_or(text.len(), |length| at + length);
        let mut shown = line.clone();
        if text[line.clone()].chars().nth(LINE).is_some() {
            shown.start += text[line.start..at].char_indices().nth_back(LINE / 2).map_or(0, |(offset, _)| offset);
            shown.end = text[shown.start..line.end]
                .char_indices()
                .nth(LINE)
                .map_or(line.end, |(offset, _)| shown.start + offset);
        }
        let number = 1 + text[..line.start].bytes().filter(|&byte| byte == b'\n').count();
        Excerpt { source, number, line, shown, marks: Vec::new() }
    }

    fn shows(&self, place: &Range<usize>) -> bool {
        (self.shown.start..=self.shown.end).contains(&place.start)
    }

    /// What stands for the part of the line before the excerpt.
    fn lead(&self) -> &'static str {
        if self.shown.start > self.line.start { "..." } else { "" }
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        let Excerpt { source, shown, .. } = self;
        let trail = if shown.end < self.line.end { "..." } else { "" };
        let offset = |byte: usize| byte.min(shown.end) - shown.start + self.lead().len();
        let annotations = self.marks.iter().map(|(kind, place, remark)| {
            kind.span(offset(place.start)..offset(place.end)).label((!remark.is_empty()).then_some(remark.as_str()))
        });
        Snippet::source(format!("{}{}{trail}\n", self.lead(), &source.text[shown.clone()]))
            .path(tidy(&source.name))
            .line_start(self.number)
            .annotations(annotations)
    }

    /// The renderer counts columns from the start of the excerpt, not of the line.
    fn with_true_column(&self, rendered: String) -> String {
        let column = |from: usize| 1 + self.source.text[from..self.marks[0].1.start].chars().count();
        let place = |column: usize| format!("{}:{}:{column}\n", tidy(&self.source.name), self.number);
        rendered.replacen(&place(self.lead().len() + column(self.shown.start)), &place(column(self.line.start)), 1)
    }
}

/// A text from the input, made short and harmless to a terminal.
fn tidy(text: &str) -> String {
    let words: String = text.split_inclusive(char::is_whitespace).map(|word| elide(word, WORD)).collect();
    elide(&words, MESSAGE).replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

fn elide(text: &str, characters: usize) -> Cow<'_, str> {
    match (text.char_indices().nth(characters / 2), text.char_indices().nth_back(characters / 2)) {
        (Some((head, _)), Some((tail, _))) if head < tail => format!("{}...{}", &text[..head], &text[tail..]).into(),
        _ => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The message for an error at the first `@` of `text`.
    fn rendered(text: &str, error: Diagnostic) -> String {
        let mut sources = Sources::default();
        let start = text.find('@').unwrap() as u32;
        let span = Span { source: sources.add("m.alt", text), start, end: start + 1 };
        render(&[error.label(span, "here")], &sources, false)
    }

    #[test]
    fn shows_the_place_the_line_and_the_hint() {
        let expected = "\
error: wrong
 --> m.alt:2:5
  |
2 | d\u{e9}j\u{e0}@ vu
  |     ^ here
  |
  = help: mend it
";
        assert_eq!(rendered("first\nd\u{e9}j\u{e0}@ vu\nlast", Diagnostic::error("wrong").hint("mend it")), expected);
    }

    #[test]
    fn a_megabyte_line_is_cut_and_keeps_its_column() {
        let half = "\u{e9} ".repeat(300_000);
        let text = rendered(&format!("\n{half}@{half}"), Diagnostic::error(format!("`{}`", "x".repeat(1 << 20))));
        assert!(text.contains("m.alt:2:600001\n") && text.len() < 1000, "{text}");
        let column = |mark: char| text.lines().find_map(|line| line.chars().position(|c| c == mark));
        assert_eq!(column('@'), column('^'));
    }

    #[test]
    fn escape_sequences_do_not_reach_the_terminal() {
        let text = rendered("\x1b[2J@", Diagnostic::error("\x1b[2J").note("\x1b[2J").hint("\x07"));
        assert!(!text.contains(['\x1b', '\x07']), "{text:?}");
    }
}
