//! A sweep as CSV and as a plot.

use std::collections::HashMap;

use saftool_export::plot::{Axis, Plot, Scale, Series, Stroke};

use super::variation::literal;
use super::{Analysis, Failure, Row, Setting, Sweep, refusal};
use crate::{Error, Result};

/// More curves than this cannot be told apart.
const MAX_CURVES: usize = 50;

impl Analysis {
    /// What its figure is, as the start of a sentence.
    pub fn figure(self) -> &'static str {
        match self {
            Analysis::Pmax => "Worst-case probability",
            Analysis::Pmin => "Best-case probability",
            Analysis::Simulate => "Simulated probability",
            Analysis::Dcca => "Fault-tree probability",
        }
    }
}

impl Sweep {
    /// The rows, or else the sensitivity ranking, under a header line.
    pub fn to_csv(&self) -> String {
        let number = |value: Option<f64>| value.map_or(String::new(), literal);
        let error = |error: &Option<Failure>| error.as_ref().map_or(String::new(), |error| as_text(&error.message));
        let mut records: Vec<Vec<String>> = Vec::new();
        if self.sensitivity.is_empty() {
            let figures = ["bound", "probability", "lower", "upper", "approximation_error", "error"];
            records.push(self.parameters.iter().map(|name| as_text(name)).chain(figures.map(String::from)).collect());
            records.extend(self.results.iter().map(|row| {
                let settings = self.parameters.iter().map(|name| match row.parameters.get(name) {
                    Some(Setting::Text(text)) => as_text(text),
                    setting => setting.map_or(String::new(), Setting::to_string),
                });
                let figures = [Some(row.bound), row.probability, row.lower, row.upper, row.approximation_error];
                settings.chain(figures.map(number)).chain([error(&row.error)]).collect()
            }));
        } else {
            records
                .push(["parameter", "value", "bound", "elasticity", "uncertainty", "error"].map(String::from).into());
            records.extend(self.sensitivity.iter().map(|entry| {
                let figures = [Some(entry.value), Some(entry.bound), entry.elasticity, entry.uncertainty].map(number);
                [as_text(&entry.parameter)].into_iter().chain(figures).chain([error(&entry.error)]).collect()
            }));
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Records of one length cannot fail to be written to memory.
        let _ = records.iter().try_for_each(|record| writer.write_record(record));
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    /// The probability over the last parameter that takes several numbers, or else over the bound,
    /// with one curve for each combination of the others.
    pub fn to_svg(&self) -> Result<String> {
        if self.parameters.is_empty() {
            return Err(Error(refusal("a sensitivity ranking has no curves to plot", "write it as CSV or JSON")));
        }
        let varies =
            |name: &&String| self.results.windows(2).any(|x| x[0].parameters.get(*name) != x[1].parameters.get(*name));
        let numeric = |name: &&String| self.results.iter().all(|row| number(row, name).is_some());
        let varied: Vec<&String> = self.parameters.iter().filter(varies).collect();
        let along = varied.iter().copied().rfind(numeric);
        let series = self.curves(along, &varied);
        if series.len() > MAX_CURVES {
            let message = format!("the plot would have {} curves, and can show {MAX_CURVES}", series.len());
            return Err(Error(refusal(message, "plot fewer values of the other parameters, or write CSV")));
        }
        let points = || series.iter().flat_map(|series| &series.points);
        let x = Axis::new(along.map_or("bound", String::as_str), Scale::fitting(points().map(|point| point.0)));
        let label = if self.approximate { "probability (approximate)" } else { "probability" };
        let y = Axis::new(label, Scale::fitting(points().map(|point| point.1)));
        let within = self.single_bound().map_or(String::new(), |bound| format!(" within {}", literal(bound)));
        Plot::new(format!("{} of {}{within}", self.analysis.figure(), self.hazard), x, y, series).svg().map_err(Error)
    }

    fn single_bound(&self) -> Option<f64> {
        self.results.first().map(|row| row.bound).filter(|&bound| self.results.iter().all(|row| row.bound == bound))
    }

    fn curves(&self, along: Option<&String>, varied: &[&String]) -> Vec<Series> {
        let by_bound = along.is_some() && self.single_bound().is_none();
        let x = |row: &Row| along.and_then(|name| number(row, name)).unwrap_or(row.bound);
        let (mut curves, mut positions) = (Vec::new(), HashMap::new());
        for row in &self.results {
            let others = varied.iter().filter(|&&name| Some(name) != along);
            let others = others.filter_map(|&name| Some(format!("{name} = {}", row.parameters.get(name)?)));
            let name: Vec<String> = others.chain(by_bound.then(|| format!("bound {}", literal(row.bound)))).collect();
            let position = *positions.entry(name).or_insert_with_key(|name| {
                curves.push(Series { name: name.join(", "), stroke: Stroke::Marked, ..Series::default() });
                curves.len() - 1
            });
            curves[position].points.push((x(row), row.probability.unwrap_or(f64::NAN)));
            let error = row.approximation_error.unwrap_or(0.0);
            let band =
                row.lower.zip(row.upper).map(|(lower, upper)| ((lower - error).max(0.0), (upper + error).min(1.0)));
            curves[position].band.extend(band.map(|(lower, upper)| (x(row), lower, upper)));
        }
        for curve in &mut curves {
            curve.points.sort_by(|a, b| a.0.total_cmp(&b.0));
            curve.band.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        curves
    }
}

fn number(row: &Row, name: &str) -> Option<f64> {
    row.parameters.get(name)?.number()
}

/// Keeps a spreadsheet from reading text as a formula.
fn as_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.into() }
}
