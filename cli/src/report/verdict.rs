//! The verdict, and the probability over the mission.

use saftool_export::plot::{Axis, Plot, Scale, Series, Stroke};
use saftool_export::report::{Block, Figure, Number, Rounding, Text, Tone};
use saftool_export::text;

use super::{Chances, Study, about, counted, message, names};
use crate::{Estimate, Probabilities};

/// The most single points of failure that the verdict names.
const NAMED: usize = 8;

impl Study<'_> {
    pub(super) fn verdict(&self) -> Vec<Block> {
        let mut figures = self.chances.as_ref().map_or(Vec::new(), |chances| self.headline(chances));
        figures.extend(self.smallest_set());
        let mut blocks = Vec::from_iter(self.requirement());
        blocks.push(Block::Figures(figures));
        blocks.push(Block::Paragraph(text![self.how_likely(), self.how_caused()]));
        if self.chances.as_ref().is_some_and(|chances| chances.worst.approximate) {
            let caution =
                " Phase-type distributions stand in for some delays. The error of that is estimated, not bounded.";
            blocks
                .push(Block::Notice(Tone::Caution, text![Text::strong("The probabilities are approximate."), caution]));
        }
        if !self.warnings.is_empty() {
            let caution =
                text!["The analysis raised ", counted(self.warnings.len(), "warning"), ": see the assumptions."];
            blocks.push(Block::Notice(Tone::Caution, caution));
        }
        blocks
    }

    fn requirement(&self) -> Option<Block> {
        let (limit, chances) = (self.options.at_most?, self.chances.as_ref()?);
        let exceeds = |result: &Estimate| result.lower - result.approximation_error.unwrap_or(0.0) > limit;
        let (tone, finding, relation) = match self.met()? {
            true => (Tone::Good, "The requirement is met.", "is at most"),
            false if chances.worst.results.iter().any(exceeds) => (Tone::Bad, "The requirement is not met.", "exceeds"),
            false => (Tone::Bad, "The requirement is not shown to be met.", "is within its margin of error of"),
        };
        let reason = format!(" The worst-case probability {relation} the limit of ");
        Some(Block::Notice(tone, text![Text::strong(finding), reason, Number::exact(limit), "."]))
    }

    fn headline(&self, chances: &Chances) -> Vec<Figure> {
        let figure = |label: &str, answer: &Probabilities| {
            let estimate = &answer.results[chances.mission];
            let value =
                text![if answer.approximate { "≈ " } else { "" }, about(estimate.probability, self.digits().min(4))];
            Figure { label: label.into(), value, remark: self.margin(estimate) }
        };
        let best = chances.best.iter().map(|best| figure("Best case", best));
        [figure("Worst-case probability", &chances.worst)].into_iter().chain(best).collect()
    }

    fn smallest_set(&self) -> Option<Figure> {
        let sets = self.sets.as_ref().ok()?;
        let value = sets.smallest_order().map_or("none".into(), |order| counted(order, "failure"));
        let limit = sets.max_order.map_or(String::new(), |order| format!(" up to order {order}"));
        Some(Figure {
            label: "Smallest critical set".into(),
            value,
            remark: text![counted(&sets.count, "minimal set"), limit],
        })
    }

    fn how_likely(&self) -> Text {
        let Some(chances) = &self.chances else {
            return "No mission time is given, so there is no probability. ".into();
        };
        let worst = &chances.worst.results[chances.mission];
        let figure = match chances.worst.approximate {
            true => text!["about ", about(worst.probability, 3), " at worst"],
            false => text!["at most ", Number::rounded(worst.upper, 4, Rounding::Up)],
        };
        text![
            "The probability that ",
            self.hazard_name(),
            " occurs within ",
            self.duration(worst.bound),
            " is ",
            figure,
            ". "
        ]
    }

    fn how_caused(&self) -> Text {
        let Ok(sets) = &self.sets else { return "The critical sets could not be computed.".into() };
        match (sets.smallest_order(), sets.max_order) {
            (None, None) => "No combination of failures can cause the hazard.".into(),
            (None, Some(order)) => text!["No set of up to ", counted(order, "failure"), " can cause the hazard."],
            (Some(0), _) => Text::strong("The hazard can occur with no failure at all."),
            (Some(1), _) => {
                let singles = sets.sets.iter().flatten().filter(|set| set.len() == 1).flatten().take(NAMED);
                let (count, singles) = (&sets.by_order[&1], singles.collect::<Vec<_>>());
                let lead = match singles.len() {
                    0 => "",
                    listed if listed.to_string() == *count => ": ",
                    _ => ", among them ",
                };
                let noun = if count == "1" { " single point of failure" } else { " single points of failure" };
                text!["The hazard has ", Number::count(count), noun, lead, names(singles), "."]
            }
            (Some(order), _) => {
                text!["No single failure causes the hazard: it takes at least ", counted(order, "failure"), "."]
            }
        }
    }

    pub(super) fn over_the_mission(&self) -> Vec<Block> {
        let Some(chances) = &self.chances else { return Vec::new() };
        let plot = match &chances.curves {
            Ok(curves) => self.plot(curves),
            Err(reason) => Block::Notice(Tone::Caution, text!["There is no plot: ", message(reason), "."]),
        };
        let digits = if chances.worst.approximate { 4 } else { self.digits() };
        let cases = [("worst", Some(&chances.worst)), ("best", chances.best.as_ref().ok())];
        let row = |position: usize, (case, answer): (&str, Option<&Probabilities>)| {
            let estimate = &answer?.results[position];
            let bound = text![self.duration(estimate.bound), format!(", {case} case")];
            Some(vec![bound, about(estimate.probability, digits).into(), self.margin(estimate)])
        };
        let rows =
            (0..chances.worst.results.len()).flat_map(|position| cases.map(|case| row(position, case))).flatten();
        let mut blocks = vec![plot, Block::Table(vec!["Within", "Probability", "Margin"], rows.collect())];
        if let Err(reason) = &chances.best {
            blocks.push(Block::Notice(Tone::Caution, text!["There is no best case: ", message(reason), "."]));
        }
        blocks
    }

    fn plot(&self, [worst, best]: &[Probabilities; 2]) -> Block {
        let points = |curve: &Probabilities| curve.results.iter().map(|x| (x.bound, x.probability)).collect();
        let best_series = Series { stroke: Stroke::Dashed, ..Series::new("best case", points(best)) };
        let series = vec![Series::new("worst case", points(worst)), best_series];
        let ends = [worst, best].map(|curve| curve.results.last().map_or(0.0, |end| end.probability));
        let x = Axis::new(format!("{}s", self.unit()), Scale::Linear);
        let y = Axis::new(
            if worst.approximate { "probability (approximate)" } else { "probability" },
            Scale::fitting(ends),
        );
        let apart = worst.results.iter().zip(&best.results).any(|(worst, best)| worst.lower > best.upper);
        let remark = match apart {
            true => "The two cases differ in how the choices that the model leaves open are made.",
            false => "The two cases coincide, as far as the plot can show.",
        };
        let caption = text![
            "The probability that ",
            self.hazard_name(),
            format!(" has occurred by each time, computed at {} times. {remark}", worst.results.len()),
        ];
        Block::Plot(Plot { size: (820, 340), ..Plot::new("", x, y, series) }, caption)
    }

    /// The significant digits that the precision vouches for.
    fn digits(&self) -> usize {
        (1.0 - self.options.query.precision.log10()).round().clamp(2.0, 15.0) as usize
    }

    /// How far a figure can be trusted.
    fn margin(&self, estimate: &Estimate) -> Text {
        let end = |value, rounding| Number::rounded(value, self.digits(), rounding);
        match estimate.approximation_error {
            Some(error) => {
                text!["estimated error ", Number::rounded(error + estimate.upper - estimate.lower, 2, Rounding::Up)]
            }
            None => text!["between ", end(estimate.lower, Rounding::Down), " and ", end(estimate.upper, Rounding::Up)],
        }
    }
}
