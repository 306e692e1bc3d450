//! The findings as one CSV table.

use std::io::{self, Write};

use saftool::dcca::{CriticalSets, Options};

use super::plain::{sequences_omitted, sets_omitted};
use crate::text::number;

/// A header and its rows. A short row is filled with empty cells.
type Table = (Vec<String>, Vec<Vec<String>>);

/// Writes the table that the options ask for.
pub fn write(out: &mut dyn Write, found: &CriticalSets, options: &Options) -> io::Result<()> {
    let (header, rows) = match (&found.sequences, &found.sets) {
        _ if options.importance => importance(found),
        (Some(sequences), _) => lists("length", sequences, Vec::new()),
        (None, Some(sets)) => lists("order", sets, remarks(found, options)),
        (None, None) => counts(found),
    };
    let width = header.len();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for mut row in std::iter::once(header).chain(rows) {
        row.resize(width, String::new());
        writer.write_record(&row)?;
    }
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

/// Says that the limit cut the table short, if it did.
pub fn omission(found: &CriticalSets, options: &Options) -> Option<String> {
    match options {
        Options { importance: true, .. } => None,
        Options { sequences: true, .. } => sequences_omitted(found),
        _ => sets_omitted(found),
    }
}

fn counts(found: &CriticalSets) -> Table {
    let rows = found.by_order.iter().map(|(order, count)| vec![order.to_string(), count.clone()]);
    (vec!["order".into(), "sets".into()], rows.collect())
}

/// The titled columns that stand between the order of a set and its failure modes.
fn remarks(found: &CriticalSets, options: &Options) -> Vec<(&'static str, Vec<String>)> {
    let mut columns = Vec::new();
    if !options.bounds.is_empty() {
        columns.push(("probability", found.set_probabilities.iter().map(|&value| number(value)).collect()));
    }
    if options.traces {
        let runs = found.traces.iter().map(|steps| {
            let changes = |step: &saftool::dcca::Step| {
                step.changes.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
            };
            let steps: Vec<_> = steps.iter().map(|step| step.event.clone().unwrap_or_else(|| changes(step))).collect();
            text(&steps.join(" -> "))
        });
        columns.push(("trace", runs.collect()));
    }
    columns
}

/// One row for each list of failure modes, and one column for each place in it.
fn lists(size: &str, lists: &[Vec<String>], remarks: Vec<(&str, Vec<String>)>) -> Table {
    let places = (1..=lists.iter().map(Vec::len).max().unwrap_or(0)).map(|place| format!("mode_{place}"));
    let titles = std::iter::once(size).chain(remarks.iter().map(|(title, _)| *title)).map(String::from);
    let rows = lists.iter().enumerate().map(|(position, list)| {
        let remarks = remarks.iter().map(|(_, column)| column[position].clone());
        std::iter::once(list.len().to_string()).chain(remarks).chain(list.iter().map(|name| text(name))).collect()
    });
    (titles.chain(places).collect(), rows.collect())
}

fn importance(found: &CriticalSets) -> Table {
    let header = "bound mode probability birnbaum fussell_vesely risk_achievement_worth risk_reduction_worth";
    let rows = found.results.iter().flat_map(|figures| {
        figures.importance.iter().map(|row| {
            let ratios = [row.fussell_vesely, row.risk_achievement_worth, row.risk_reduction_worth];
            let known = [number(figures.bound), text(&row.mode), number(row.probability), number(row.birnbaum)];
            known.into_iter().chain(ratios.map(|ratio| ratio.map(number).unwrap_or_default())).collect()
        })
    });
    (header.split(' ').map(String::from).collect(), rows.collect())
}

/// A cell that a spreadsheet does not take for a formula.
fn text(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{name}") } else { name.into() }
}
