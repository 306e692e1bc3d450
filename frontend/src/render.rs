//! Turns diagnostics into text in the manner of rustc. The text stays short whatever the input.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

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
    let texts: Vec<String> =
        diagnostics.iter().map(|diagnostic| renderer.render(&[group(diagnostic, sources)]) + "\n").collect();
    texts.join("\n")
}

fn group<'a>(diagnostic: &Diagnostic, sources: &'a Sources) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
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
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(tidy(note)));
    let hints = diagnostic.hints.iter().map(|hint| Level::HELP.message(tidy(hint)));
    Group::with_title(level.primary_title(tidy(&diagnostic.message)))
        .elements(excerpts.into_iter().flat_map(Excerpt::elements))
        .elements(notes.chain(hints))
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
        Excerpt { source, line, shown, marks: Vec::new() }
    }

    fn shows(&self, place: &Range<usize>) -> bool {
        (self.shown.start..=self.shown.end).contains(&place.start)
    }

    fn elements(self) -> [Element<'a>; 2] {
        let Excerpt { source: Source { name, text }, line, shown, marks } = self;
        let number = 1 + text[..line.start].bytes().filter(|&byte| byte == b'\n').count();
        let column = 1 + text[line.start..marks[0].1.start].chars().count();
        let (before, after) =
            (if shown.start > line.start { "..." } else { "" }, if shown.end < line.end { "..." } else { "" });
        let offset = |byte: usize| byte.min(shown.end) - shown.start + before.len();
        let annotations = marks.into_iter().map(|(kind, place, remark)| {
            kind.span(offset(place.start)..offset(place.end)).label((!remark.is_empty()).then_some(remark))
        });
        let snippet = Snippet::source(format!("{before}{}{after}\n", &text[shown.clone()])).line_start(number);
        [Origin::path(tidy(name)).line(number).char_column(column).into(), snippet.annotations(annotations).into()]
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
