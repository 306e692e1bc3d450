//! Numbers and tables in plain output.

use std::io::{self, Write};

use saftool::Stage;

/// A probability to seven significant digits, with an exponent if it is small.
pub fn probability(value: f64) -> String {
    significant(value, 7)
}

/// A number to so many significant digits, with an exponent if it is very small or large.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.saturating_sub(1));
    number(rounded.parse().unwrap_or(value))
}

/// The ends of an interval to so many significant digits, rounded outwards so that it still holds.
pub fn interval(lower: f64, upper: f64, digits: usize) -> [String; 2] {
    [(lower, -1.0), (upper, 1.0)].map(|(end, outwards): (f64, f64)| {
        let nearest = significant(end, digits);
        if nearest.parse().is_ok_and(|shown: f64| (shown - end) * outwards >= 0.0) {
            return nearest;
        }
        let unit = end / 10f64.powf(end.log10().fract().rem_euclid(1.0)) / 10f64.powi(digits as i32 - 1);
        let moved = significant(end + outwards * unit / 2.0, digits);
        if moved.parse().is_ok_and(|shown: f64| (shown - end) * outwards >= 0.0) { moved } else { number(end) }
    })
}

/// The shortest text that reads as `value`, with an exponent if it is very small or large.
pub fn number(value: f64) -> String {
    if value == 0.0 || (1e-3..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// `1 state`, `2 states`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Writes rows under a header. A column is aligned to the right if its title starts with `>`.
pub fn table(out: &mut dyn Write, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> io::Result<()> {
    let titles = header.iter().map(|title| title.trim_start_matches('>').to_string()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(titles).chain(rows).collect();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..header.len()).map(|column| width(column).unwrap_or(0).min(200)).collect();
    for row in &rows {
        let cells = row.iter().zip(header).zip(&widths).map(|((cell, title), &width)| {
            if title.starts_with('>') { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// Writes an empty line and the table of the stages, if there are any.
pub fn stages(out: &mut dyn Write, stages: &[Stage]) -> io::Result<()> {
    if stages.is_empty() {
        return Ok(());
    }
    let size = |size: Option<usize>| size.map_or(String::new(), |size| size.to_string());
    let rows = stages.iter().map(|stage| {
        let states = stage.states.as_deref().map_or(String::new(), short_count);
        vec![stage.name.clone(), size(stage.variables), states, size(stage.blocks), format!("{:.3} s", stage.seconds)]
    });
    writeln!(out)?;
    table(out, &["stage", ">variables", ">states", ">blocks", ">time"], rows)
}

/// A decimal count, cut to four digits and an exponent if it is long.
fn short_count(count: &str) -> String {
    match count.get(..1).zip(count.get(1..4)) {
        Some((first, next)) if count.len() > 15 => format!("{first}.{next}e{}", count.len() - 1),
        _ => count.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_are_rounded_outwards() {
        assert_eq!(interval(0.12348, 0.12351, 4), ["0.1234", "0.1236"]);
        assert_eq!(interval(0.12342, 0.12358, 4), ["0.1234", "0.1236"]);
        assert_eq!(interval(9.99996e-30, 9.99996e-30, 4), ["9.999e-30", "1e-29"]);
        assert_eq!(interval(0.0, 1.0, 4), ["0", "1"]);
    }

    #[test]
    fn long_counts_get_an_exponent() {
        assert_eq!(short_count("1152921504606846976"), "1.152e18");
        assert_eq!(short_count("28"), "28");
    }
}
