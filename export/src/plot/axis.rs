//! Axes: their ranges, ticks and labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    /// Equal differences take equal room.
    #[default]
    Linear,
    /// Equal ratios take equal room. Only positive values show.
    Logarithmic,
}

impl Scale {
    /// Logarithmic if the values are all positive and lie a factor of 100 or more apart.
    pub fn fitting(values: impl IntoIterator<Item = f64>) -> Scale {
        match extent(values.into_iter().filter(|value| value.is_finite())) {
            Some((low, high)) if low > 0.0 && high >= 99.9 * low => Scale::Logarithmic,
            _ => Scale::Linear,
        }
    }

    fn position(self, value: f64) -> f64 {
        match self {
            Scale::Linear => value,
            Scale::Logarithmic => value.log10(),
        }
    }
}

/// One axis of a plot. Its range follows from the points.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// What it measures.
    pub label: String,
    /// Linear or logarithmic.
    pub scale: Scale,
}

impl Axis {
    /// An axis with this label and scale.
    pub fn new(label: impl Into<String>, scale: Scale) -> Axis {
        Axis { label: label.into(), scale }
    }
}

/// An axis with its range and its labelled ticks.
#[derive(Clone, Debug)]
pub(super) struct Ruler {
    scale: Scale,
    range: Range<f64>,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Ruler {
    /// A ruler over the values, with about `ticks` ticks. With `rounded`, it ends on ticks.
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>, ticks: u32, rounded: bool) -> Ruler {
        let scale = axis.scale;
        let shown = values.filter(|&value| scale.position(value).is_finite());
        let (low, high) = extent(shown).unwrap_or((1.0, 1.0));
        let wanted = f64::from(ticks.max(2));
        let (range, ticks) = match scale {
            Scale::Linear => linear(low, high, wanted, rounded),
            Scale::Logarithmic => logarithmic(low, high, wanted, rounded),
        };
        Ruler { scale, range, ticks }
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        self.scale.position(value).is_finite()
    }

    pub(super) fn clamp(&self, value: f64) -> f64 {
        value.max(self.range.start).min(self.range.end)
    }

    pub(super) fn widest_label(&self) -> u32 {
        self.ticks.iter().map(|(_, label)| label.len() as u32).max().unwrap_or(0)
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let [low, value, high] = [self.range.start, self.clamp(*value), self.range.end].map(|x| self.scale.position(x));
        limit.0 + (f64::from(limit.1 - limit.0) * ((value - low) / (high - low))).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).filter(|_| hint.max_num_points() > 0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map_or_else(String::new, |tick| tick.1.clone())
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

type Ticked = (Range<f64>, Vec<(f64, String)>);

fn linear(mut low: f64, mut high: f64, wanted: f64, rounded: bool) -> Ticked {
    let size = low.abs().max(high.abs());
    if high - low <= (1e-9 * size).max(1e-300) {
        (low, high) = if size > 1e-300 { (low.min(0.0), (2.0 * high).max(0.0)) } else { (0.0, 1.0) };
    } else if rounded && low > 0.0 && low < high / 2.0 {
        low = 0.0;
    }
    let rough = high / wanted - low / wanted;
    let exponent = rough.log10().floor() as i32;
    let digit = [1, 2, 5].into_iter().find(|&digit| decimal(digit, exponent) >= rough).unwrap_or(10);
    let step = decimal(digit, exponent);
    let (first, last) = ((low / step + 1e-6).floor() as i64, (high / step - 1e-6).ceil() as i64);
    let tick = |index: i64| decimal(index.saturating_mul(digit), exponent);
    let range = if rounded { tick(first)..tick(last) } else { low..high };
    let ticks = (first..=last).map(tick).filter(|tick| (range.start..=range.end).contains(tick)).collect();
    (range, labelled(ticks))
}

fn logarithmic(low: f64, high: f64, wanted: f64, rounded: bool) -> Ticked {
    let (first, last) = ((low.log10() + 1e-9).floor() as i32, (high.log10() - 1e-9).ceil() as i32);
    let last = last.max(first + 1);
    let stride = (f64::from(last - first) / wanted).ceil() as usize;
    let digits: &[i64] = if f64::from(3 * (last - first)) <= wanted + 1.0 { &[1, 2, 5] } else { &[1] };
    let whole = decimal(1, first).max(f64::MIN_POSITIVE)..decimal(1, last).clamp(10.0 * f64::MIN_POSITIVE, f64::MAX);
    let range = if rounded || high < 10.0 * low { whole } else { low..high };
    let ticks = (first..=last).rev().step_by(stride).flat_map(|power| digits.iter().map(move |&d| decimal(d, power)));
    let mut ticks: Vec<f64> = ticks.filter(|tick| (range.start..=range.end).contains(tick)).collect();
    ticks.sort_by(f64::total_cmp);
    (range, labelled(ticks))
}

/// The double nearest to `digits` times ten to the `exponent`, which prints as those digits.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// All labels of an axis take one form: plain if every one is short that way.
fn labelled(ticks: Vec<f64>) -> Vec<(f64, String)> {
    let plain = ticks.iter().all(|&tick| tick == 0.0 || (1e-3..1e6).contains(&tick.abs()));
    ticks
        .into_iter()
        .map(|tick| (tick, if plain || tick == 0.0 { format!("{tick}") } else { format!("{tick:e}") }))
        .collect()
}
