//! The findings as text for a terminal.

use std::io::{self, Write};

use saftool::dcca::{CriticalSets, Figures, Step};

use crate::text::{counted, number, probability, significant, table};

/// Writes the verdict first, then each list that was asked for.
pub fn write(out: &mut dyn Write, found: &CriticalSets) -> io::Result<()> {
    summary(out, found)?;
    figures(out, found)?;
    sets(out, found)?;
    sequences(out, found)?;
    found.results.iter().try_for_each(|figures| importance(out, figures))
}

/// Says that the limit cut the list of sets short, if it did.
pub fn sets_omitted(found: &CriticalSets) -> Option<String> {
    let listed = found.sets.as_ref().filter(|_| found.truncated)?.len();
    let which = if found.results.is_empty() { "smallest" } else { "most probable" };
    Some(format!("the list stops at the {listed} {which} of {} sets; raise `--limit` for more", found.count))
}

/// Says that the limit cut the list of sequences short, if it did.
pub fn sequences_omitted(found: &CriticalSets) -> Option<String> {
    let listed = found.sequences.as_ref().filter(|_| found.sequences_truncated)?.len();
    Some(format!("the list stops at the {listed} shortest sequences; raise `--limit` for more"))
}

fn summary(out: &mut dyn Write, found: &CriticalSets) -> io::Result<()> {
    let within = found.max_order.map_or(String::new(), |order| format!(" of order {order} or less"));
    writeln!(out, "{}{within} for `{}`", counted(&found.count, "minimal critical set"), found.hazard)?;
    match found.smallest_order() {
        None if found.max_order.is_some() => writeln!(out, "Larger sets were not searched for."),
        None => writeln!(out, "No run reaches the hazard."),
        Some(0) => writeln!(out, "The hazard can be reached with no failure at all."),
        Some(_) => {
            writeln!(out)?;
            let rows = found.by_order.iter().map(|(&order, count)| {
                vec![order.to_string(), count.clone(), if order == 1 { "single points of failure" } else { "" }.into()]
            });
            table(out, &[">order", ">sets", ""], rows)
        }
    }
}

fn figures(out: &mut dyn Write, found: &CriticalSets) -> io::Result<()> {
    if found.results.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let rows = found.results.iter().map(|result| vec![number(result.bound), probability(result.probability)]);
    table(out, &[">bound", "probability"], rows)?;
    writeln!(out, "This is the fault-tree figure, not `pmax`: the probability that all failure modes of some set")?;
    writeln!(out, "occur by the bound, taken as independent, always enabled and never repaired.")?;
    match found.max_order {
        Some(order) => writeln!(out, "It leaves out any set above order {order}, so it may be too low."),
        None => Ok(()),
    }
}

fn sets(out: &mut dyn Write, found: &CriticalSets) -> io::Result<()> {
    let Some(sets) = found.sets.as_ref().filter(|sets| !sets.is_empty()) else { return Ok(()) };
    writeln!(out)?;
    if let Some(first) = found.results.first() {
        writeln!(out, "Sets by their probability at {}:", number(first.bound))?;
    }
    let probabilities: Vec<String> = found.set_probabilities.iter().map(|&value| probability(value)).collect();
    let width = probabilities.iter().map(String::len).max().unwrap_or(0);
    for (position, set) in sets.iter().enumerate() {
        if let Some(probability) = probabilities.get(position) {
            write!(out, "{probability:width$}  ")?;
        }
        let mark = if set.len() == 1 { "  single point of failure" } else { "" };
        writeln!(out, "{{{}}}{mark}", set.join(", "))?;
        found.traces.get(position).map_or(Ok(()), |steps| trace(out, steps))?;
    }
    sets_omitted(found).map_or(Ok(()), |note| writeln!(out, "... {note}"))
}

fn trace(out: &mut dyn Write, steps: &[Step]) -> io::Result<()> {
    if steps.is_empty() {
        return writeln!(out, "     the hazard holds in the initial state");
    }
    for (position, step) in steps.iter().enumerate() {
        let changes: Vec<String> = step.changes.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let event = step.event.as_deref().unwrap_or("step");
        let colon = if changes.is_empty() { "" } else { ": " };
        writeln!(out, "  {:2}. {event}{colon}{}", position + 1, changes.join(", "))?;
    }
    Ok(())
}

fn sequences(out: &mut dyn Write, found: &CriticalSets) -> io::Result<()> {
    let Some(sequences) = &found.sequences else { return Ok(()) };
    let more = if found.sequences_truncated { "More than " } else { "" };
    writeln!(out, "\n{more}{}", counted(sequences.len(), "minimal sequence"))?;
    for sequence in sequences {
        writeln!(out, "{}", if sequence.is_empty() { "(no failure)".into() } else { sequence.join(" -> ") })?;
    }
    sequences_omitted(found).map_or(Ok(()), |note| writeln!(out, "... {note}"))
}

fn importance(out: &mut dyn Write, figures: &Figures) -> io::Result<()> {
    if figures.importance.is_empty() {
        return Ok(());
    }
    writeln!(out, "\nImportance at {}:", number(figures.bound))?;
    let undefined = if figures.probability > 0.0 { "infinite" } else { "undefined" };
    let cell = |value: Option<f64>| value.map_or(undefined.into(), |value| significant(value, 5));
    let rows = figures.importance.iter().map(|row| {
        let ratios = [row.fussell_vesely, row.risk_achievement_worth, row.risk_reduction_worth];
        let values = [Some(row.probability), Some(row.birnbaum)].into_iter().chain(ratios);
        std::iter::once(row.mode.clone()).chain(values.map(cell)).collect()
    });
    table(out, &["failure mode", "probability", "Birnbaum", "Fussell-Vesely", "achievement", "reduction"], rows)
}
