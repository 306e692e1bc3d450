//! The critical sets, their traces, and the importance of each failure mode.

use saftool_export::report::{Block, Number, Text, Tone};
use saftool_export::text;

use super::{Study, about, counted, message, names};
use crate::dcca::{CriticalSets, Importance, Step};

/// The most rows of the importance table.
const RANKED: usize = 50;
/// The most steps shown of one trace, and the most changes shown of one step.
const SHOWN: usize = 40;

impl Study<'_> {
    pub(super) fn critical_sets(&self) -> Vec<Block> {
        let found = match &self.sets {
            Ok(found) => found,
            Err(reason) => return vec![Block::Notice(Tone::Caution, text!["Not computed: ", message(reason), "."])],
        };
        let mut blocks = vec![Block::Paragraph(text![
            "A set of failure modes is critical if the hazard can occur with those failures and no other, \
             and minimal if no smaller part of it is critical. ",
            census(found),
        ])];
        if let Some(order) = found.max_order {
            let caution = format!(
                "Sets of more than {order} were not searched for. They are in no count or figure of this section or the next."
            );
            blocks.push(Block::Notice(Tone::Caution, caution.into()));
        }
        if let Some(reason) = &self.unquantified {
            let caution = text!["The sets have no probabilities, and the modes no importance: ", message(reason), "."];
            blocks.push(Block::Notice(Tone::Caution, caution));
        }
        let sets = found.sets.as_deref().unwrap_or_default();
        if !sets.is_empty() {
            blocks.push(table(sets, &found.set_probabilities));
            blocks.extend(self.fault_tree_figure(found));
            blocks.push(Block::Heading("Traces"));
            let lead =
                "A shortest run to the hazard for each set, with its failure modes in bold and the values that change.";
            blocks.push(Block::Paragraph(lead.into()));
            blocks.extend((1..).zip(sets).zip(&found.traces).map(|((number, set), steps)| trace(number, set, steps)));
        }
        blocks
    }

    fn fault_tree_figure(&self, found: &CriticalSets) -> Option<Block> {
        let figures = found.results.first()?;
        Some(Block::Paragraph(text![
            "These probabilities take the failure modes as independent, always possible and never repaired, as a fault \
             tree does. On those terms, all modes of some set occur within ",
            self.duration(figures.bound),
            " with probability ",
            about(figures.probability, 4),
            ". The verdict does not use this figure: it rests on the behaviour of the whole model.",
        ]))
    }

    pub(super) fn importance(&self) -> Vec<Block> {
        let all = self.sets.iter().flat_map(|found| &found.results).flat_map(|figures| &figures.importance);
        let rows: Vec<Vec<Text>> = all.clone().take(RANKED).map(ranked).collect();
        if rows.is_empty() {
            return Vec::new();
        }
        let left_out = all.count() - rows.len();
        let lead = text![
            "How the fault-tree figure of the last section follows each failure mode. ",
            if left_out > 0 {
                text!["The table leaves out ", counted(left_out, "lesser mode"), "."]
            } else {
                Text::default()
            },
        ];
        let header = vec!["Failure mode", ">Probability", ">Fussell-Vesely", ">Birnbaum", ">Achievement", ">Reduction"];
        let key = text![
            Text::strong("Fussell-Vesely"),
            " is the share of the figure that goes if the mode never occurs. ",
            Text::strong("Birnbaum"),
            " is the difference between its occurring surely and never. Risk ",
            Text::strong("achievement"),
            " worth is the factor by which the figure grows if it surely occurs, and risk ",
            Text::strong("reduction"),
            " worth the factor by which it shrinks if it never does. A dash stands for no finite value.",
        ];
        vec![Block::Paragraph(lead), Block::Table(header, rows), Block::Paragraph(key)]
    }
}

/// How many sets there are, and which are listed.
fn census(found: &CriticalSets) -> Text {
    if found.by_order.is_empty() {
        return "None was found.".into();
    }
    let orders = found.by_order.iter().map(|(order, count)| text![Number::count(count), format!(" of order {order}")]);
    let kind = if found.set_probabilities.is_empty() { "smallest" } else { "most probable" };
    let listed = found.sets.as_ref().filter(|_| found.truncated).map(Vec::len);
    text![
        "The hazard has ",
        counted(&found.count, "minimal critical set"),
        ": ",
        Text::joined(orders, ", "),
        listed.map_or(".".into(), |listed| format!(". The table has only the {listed} {kind}.")),
    ]
}

fn members(set: &[String]) -> Text {
    if set.is_empty() { "no failure".into() } else { names(set) }
}

fn table(sets: &[Vec<String>], probabilities: &[f64]) -> Block {
    let mut header = vec!["Set", "Failure modes", ">Order"];
    header.extend((!probabilities.is_empty()).then_some(">Probability"));
    let row = |(position, set): (usize, &Vec<String>)| {
        let mut row =
            vec![Number::count(&(position + 1).to_string()).into(), members(set), set.len().to_string().into()];
        row.extend(probabilities.get(position).map(|&probability| about(probability, 4).into()));
        row
    };
    Block::Table(header, sets.iter().enumerate().map(row).collect())
}

fn trace(number: usize, set: &[String], steps: &[Step]) -> Block {
    let show = |step: &Step| {
        let what = match &step.event {
            Some(event) if set.contains(event) => Text::strong_code(event),
            Some(event) => Text::code(event),
            None => "All modules step".into(),
        };
        let changes =
            step.changes.iter().take(SHOWN).map(|(name, value)| Text::code(format!("{name}\u{a0}=\u{a0}{value}")));
        let more = (step.changes.len() > SHOWN).then(|| format!("and {} more", step.changes.len() - SHOWN).into());
        (what, Text::joined(changes.chain(more), ", "))
    };
    let remark = match steps.len() {
        0 => " (the hazard holds from the start)".into(),
        length if length > SHOWN => format!(" (the first {SHOWN} of {length} steps)"),
        _ => String::new(),
    };
    let title = text![Text::strong(format!("Set {number}: ")), members(set), remark];
    Block::Trace(title, steps.iter().take(SHOWN).map(show).collect())
}

fn ranked(importance: &Importance) -> Vec<Text> {
    let figure = |value: Option<f64>| value.map_or("–".into(), |value| Text::from(about(value, 3)));
    vec![
        Text::code(&importance.mode),
        figure(Some(importance.probability)),
        text![figure(importance.fussell_vesely), Text::bar(importance.fussell_vesely.unwrap_or(0.0))],
        figure(Some(importance.birnbaum)),
        figure(importance.risk_achievement_worth),
        figure(importance.risk_reduction_worth),
    ]
}
