use super::Rounding::{Down, Nearest, Up};
use super::{Block, Document, Figure, Number, Section, Text, Tone};
use crate::text;

fn shown(number: Number) -> String {
    number.exponent.map_or(number.digits.clone(), |exponent| format!("{}e{exponent}", number.digits))
}

#[test]
fn bounds_are_rounded_outwards() {
    for (value, rounding, expected) in [
        (0.123_46, Nearest, "0.1235"),
        (0.123_46, Down, "0.1234"),
        (0.123_41, Up, "0.1235"),
        (0.25, Up, "0.2500"),
        (0.999_99, Down, "0.9999"),
        (0.999_91, Up, "1.000"),
        (9.999_99e-30, Down, "9.999e-30"),
        (9.999_1e-30, Up, "1.000e-29"),
        (123_456.0, Nearest, "123500"),
        (0.0, Up, "0"),
    ] {
        assert_eq!(shown(Number::rounded(value, 4, rounding)), expected, "{value} {rounding:?}");
    }
}

#[test]
fn counts_are_grouped_or_shortened() {
    assert_eq!(shown(Number::count("1234567")), "1,234,567");
    assert_eq!(shown(Number::count("1152921504606846976")), "1.152e18");
}

#[test]
fn text_stays_text_in_every_block() {
    let name = "<img src=x onerror=\"alert(1)\">\u{202e}";
    let text = || text![name, Text::code(name), Text::strong(name)];
    let blocks = vec![
        Block::Paragraph(text()),
        Block::Notice(Tone::Bad, text()),
        Block::Figures(vec![Figure { label: text(), value: text(), remark: text() }]),
        Block::Table(vec!["Name"], vec![vec![text()]]),
        Block::Facts(vec![("Name", text())]),
        Block::Trace(text(), vec![(text(), text())]),
    ];
    let sections = vec![Section { title: "Names", blocks }];
    let html =
        Document { kind: name.into(), title: name.into(), subtitle: text(), sections, footer: text() }.html().unwrap();
    assert!(!html.contains("<img") && !html.contains('\u{202e}'));
    assert_eq!(html.matches("&lt;img src=x onerror=&quot;alert(1)&quot;&gt;").count(), 12 * 3 + 4);
}
