//! The values that one parameter takes: lists and ranges.

use std::fmt;

use saftool_frontend as frontend;
use serde::{Deserialize, Serialize};

use super::plan::{MAX_POINTS, too_many_points};
use super::refusal;
use crate::{Error, Result};

const RANGE_FORMS: &str = "a range is `LOW..HIGH` for whole numbers, `LOW..HIGH:COUNT` or `LOW..HIGH:COUNT:log`";

/// One axis of a grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variation {
    /// The parameter, or a glob over parameters that all take each value.
    pub name: String,
    /// Its values, each as [`LoadOptions::set`](crate::LoadOptions::set) takes it.
    pub values: Vec<String>,
}

impl Variation {
    /// Reads values separated by commas. Each may be a range: `1..5` for whole numbers,
    /// `0..1:11` for 11 even steps, or `1e-6..1e-3:4:log` for 4 even ratios.
    pub fn parse(name: &str, values: &str) -> Result<Variation> {
        let mut all = Vec::new();
        for item in items(values) {
            match item.split_once("..") {
                Some((low, rest)) => all.extend(range(item, low, rest).map_err(Error)?),
                None if item.is_empty() => {
                    let message = format!("a value for `{name}` is missing in `{values}`");
                    return Err(Error(refusal(message, "separate the values by single commas")));
                }
                None => all.push(item.into()),
            }
            if all.len() > MAX_POINTS {
                return Err(Error(too_many_points()));
            }
        }
        Ok(Variation { name: name.into(), values: all })
    }
}

/// Splits at the commas outside brackets.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let separates = move |c: char| {
        depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c));
        c == ',' && depth <= 0
    };
    text.split(separates).map(str::trim)
}

fn range(item: &str, low: &str, rest: &str) -> frontend::Result<Vec<String>> {
    let unreadable = || refusal(format!("`{item}` is not a range"), RANGE_FORMS);
    let number = |text: &str| text.trim().parse().ok().filter(|x: &f64| x.is_finite()).ok_or_else(unreadable);
    let fields: Vec<&str> = rest.split(':').map(str::trim).collect();
    let (low, high) = (number(low)?, number(fields[0])?);
    let (count, logarithmic) = match fields[1..] {
        [] if low.fract() == 0.0 && high.fract() == 0.0 => ((high - low).abs() + 1.0, false),
        [count] => (number(count)?, false),
        [count, "log"] => (number(count)?, true),
        _ => return Err(unreadable()),
    };
    if count > MAX_POINTS as f64 {
        return Err(too_many_points());
    }
    if count.fract() != 0.0 || count < if low == high { 1.0 } else { 2.0 } {
        return Err(refusal(format!("the count in `{item}` is not a whole number of 2 or more"), RANGE_FORMS));
    }
    if logarithmic && low.min(high) <= 0.0 {
        return Err(refusal(format!("the logarithmic range `{item}` needs ends above 0"), "leave out `:log`"));
    }
    let between = |low: f64, high: f64, index: f64| (low * (count - 1.0 - index) + high * index) / (count - 1.0);
    let value = |index: usize| match index as f64 {
        0.0 => low,
        index if index == count - 1.0 => high,
        index if fields.len() == 1 => low + index.copysign(high - low),
        index if logarithmic => rounded(10_f64.powf(between(low.log10(), high.log10(), index))),
        // What is left of 0 after rounding errors is 0.
        index if between(low, high, index).abs() < 1e-14 * (high - low).abs() => 0.0,
        index => rounded(between(low, high, index)),
    };
    Ok((0..count as usize).map(|index| literal(value(index))).collect())
}

/// To twelve digits, so that 0.3 is not 0.30000000000000004, and all machines agree.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

/// The number as a model would have it: whole numbers also suit an Integer parameter.
pub(super) fn literal(value: f64) -> String {
    if value == 0.0 || (1e-3..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// The value of a parameter at one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Setting {
    /// `true` or `false`.
    Boolean(bool),
    /// A number written without a point or an exponent.
    Integer(i64),
    /// Any other number.
    Real(f64),
    /// A symbolic constant or an expression.
    Text(String),
}

impl Setting {
    pub(super) fn of(text: &str) -> Setting {
        let real = || text.parse().ok().filter(|x: &f64| x.is_finite()).map(Setting::Real);
        let literal = text.parse().map(Setting::Boolean).or_else(|_| text.parse().map(Setting::Integer));
        literal.ok().or_else(real).unwrap_or_else(|| Setting::Text(text.into()))
    }

    pub(super) fn number(&self) -> Option<f64> {
        match *self {
            Setting::Integer(value) => Some(value as f64),
            Setting::Real(value) => Some(value),
            Setting::Boolean(_) | Setting::Text(_) => None,
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Setting::Boolean(value) => value.fmt(f),
            Setting::Integer(value) => value.fmt(f),
            Setting::Real(value) => literal(*value).fmt(f),
            Setting::Text(text) => text.fmt(f),
        }
    }
}
