//! Writes a [`Document`] as HTML.

use std::fmt::{self, Display, Formatter};

use saftool_frontend::Result;

use super::{Block, Document, Figure, Number, Piece, Section, Text, Tone};
use crate::plot::Plot;

/// The browser refuses to load or run anything, even if markup were to slip through.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
/// The size of a plot on a phone, where the wide one would shrink until its labels could not be read.
const NARROW_PLOT: (u32, u32) = (360, 280);

impl Document {
    /// The whole file.
    pub fn html(&self) -> Result<String> {
        let (kind, title) = (Escaped(&self.kind), Escaped(&self.title));
        let numbered = || (1..).zip(&self.sections);
        let link = |(n, section): (usize, &Section)| format!("<a href=\"#s{n}\">{}</a>", Escaped(section.title));
        let sections = numbered().map(|(n, section)| section.html(n)).collect::<Result<String>>()?;
        Ok(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}: {kind}</title>\n<style>\n{style}</style>\n</head>\n\
             <body>\n<header>\n<p class=\"kind\">{kind}</p>\n<h1>{title}</h1>\n<p>{subtitle}</p>\n<nav>{links}</nav>\n\
             </header>\n<main>\n{sections}</main>\n<footer>{footer}</footer>\n</body>\n</html>\n",
            style = include_str!("style.css"),
            subtitle = self.subtitle,
            links = numbered().map(link).collect::<Vec<_>>().join("\n"),
            footer = self.footer,
        ))
    }
}

impl Section {
    fn html(&self, number: usize) -> Result<String> {
        let (title, blocks) = (Escaped(self.title), self.blocks.iter().map(Block::html).collect::<Result<Vec<_>>>()?);
        Ok(format!(
            "<section id=\"s{number}\">\n<h2><span>{number}</span> {title}</h2>\n{}\n</section>\n",
            blocks.join("\n")
        ))
    }
}

impl Block {
    fn html(&self) -> Result<String> {
        Ok(match self {
            Block::Heading(title) => format!("<h3>{}</h3>", Escaped(title)),
            Block::Paragraph(text) => format!("<p>{text}</p>"),
            Block::Notice(tone, text) => {
                let class = match tone {
                    Tone::Good => "good",
                    Tone::Bad => "bad",
                    Tone::Caution => "caution",
                };
                format!("<p class=\"notice {class}\">{text}</p>")
            }
            Block::Figures(figures) => {
                let figure = |Figure { label, value, remark }: &Figure| {
                    format!("<div><p>{label}</p><p class=\"value\">{value}</p><p>{remark}</p></div>\n")
                };
                format!("<div class=\"figures\">\n{}</div>", each(figures, figure))
            }
            Block::Table(header, rows) => table(header, rows),
            Block::Facts(facts) => {
                let fact =
                    |(term, text): &(&str, Text)| format!("<div><dt>{}</dt><dd>{text}</dd></div>\n", Escaped(term));
                format!("<dl>\n{}</dl>", each(facts, fact))
            }
            Block::Plot(plot, caption) => {
                let (wide, narrow) = (plot.svg()?, Plot { size: NARROW_PLOT, ..plot.clone() }.svg()?);
                format!(
                    "<figure>\n<div class=\"wide\">{wide}</div>\n<div class=\"narrow\">{narrow}</div>\n\
                     <figcaption>{caption}</figcaption>\n</figure>"
                )
            }
            Block::Trace(title, steps) => {
                let step = |(what, changes): &(Text, Text)| format!("<li><div>{what}</div><div>{changes}</div></li>\n");
                format!("<div class=\"trace\">\n<h4>{title}</h4>\n<ol>\n{}</ol>\n</div>", each(steps, step))
            }
        })
    }
}

/// Each cell carries the title of its column, which a narrow screen shows beside it.
fn table(header: &[&str], rows: &[Vec<Text>]) -> String {
    let class = |title: &str| if title.starts_with('>') { " class=\"figure\"" } else { "" };
    let label = |title: &str| Escaped(title.trim_start_matches('>')).to_string();
    let titles = each(header, |title| format!("<th scope=\"col\"{}>{}</th>", class(title), label(title)));
    let cell =
        |(text, title): (&Text, &&str)| format!("<td{} data-title=\"{}\">{text}</td>", class(title), label(title));
    let rows = each(rows, |row| format!("<tr>{}</tr>\n", row.iter().zip(header).map(cell).collect::<String>()));
    let width = if header.len() > 4 { " class=\"broad\"" } else { "" };
    format!("<table{width}>\n<thead><tr>{titles}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>")
}

fn each<T>(items: &[T], html: impl Fn(&T) -> String) -> String {
    items.iter().map(html).collect()
}

/// Displays as HTML.
impl Display for Text {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| match piece {
            Piece::Plain(words) => Escaped(words).fmt(f),
            Piece::Strong(words) => write!(f, "<strong>{}</strong>", Escaped(words)),
            Piece::Code(code) => write!(f, "<code>{}</code>", Escaped(code)),
            Piece::StrongCode(code) => write!(f, "<strong><code>{}</code></strong>", Escaped(code)),
            Piece::Bar(share) => write!(
                f,
                "<span class=\"bar\"><span style=\"width:{:.0}%\"></span></span>",
                100.0 * share.clamp(0.0, 1.0)
            ),
            Piece::Number(Number { digits, exponent }) => {
                let power = exponent.map_or(String::new(), |exponent| format!(" × 10<sup>{exponent}</sup>"));
                write!(f, "<span class=\"number\">{}</span>", format!("{}{power}", Escaped(digits)).replace('-', "−"))
            }
        })
    }
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // The marks that reverse the direction of text could make one name read as another.
        let hidden = |c: char| {
            (c.is_control() && !c.is_whitespace()) || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        f.write_str(&quick_xml::escape::escape(self.0.replace(hidden, "\u{fffd}")))
    }
}
