//! Parsers for the values of options.

use std::ops::RangeInclusive;
use std::time::Duration;

/// A time of 0 or more.
pub fn time(text: &str) -> Result<f64, String> {
    number_that(text, |value| value >= 0.0, "expected a number of 0 or more, such as 3600 or 1e4")
}

/// A number above 0.
pub fn positive(text: &str) -> Result<f64, String> {
    number_that(text, |value| value > 0.0, "expected a number above 0")
}

/// A number from 0 to 1.
pub fn probability(text: &str) -> Result<f64, String> {
    number_that(text, |value| (0.0..=1.0).contains(&value), "expected a probability from 0 to 1, such as 0.025 or 1e-9")
}

/// A relative error.
pub fn fraction(text: &str) -> Result<f64, String> {
    number_that(text, |value| value > 0.0 && value < 1.0, "expected a number above 0 and below 1")
}

fn number_that(text: &str, fits: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && fits(value)).ok_or_else(|| expected.into())
}

/// A whole number of 1 or more, which may be written as `1e6`.
pub fn count(text: &str) -> Result<usize, String> {
    let fits = |value: f64| value.fract() == 0.0 && (1.0..9e15).contains(&value);
    Ok(number_that(text, fits, "expected a whole number of 1 or more")? as usize)
}

/// Seconds, above 0.
pub fn seconds(text: &str) -> Result<Duration, String> {
    Ok(Duration::try_from_secs_f64(positive(text)?).unwrap_or(Duration::MAX))
}

/// Bytes, with a binary unit: `512M`, `4G`, `1.5GiB`.
pub fn size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let digits = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let power = match lower[digits.len()..].trim_end_matches("ib").trim_end_matches('b') {
        "" => Some(0),
        unit => ["k", "m", "g", "t"].iter().position(|known| *known == unit).map(|position| position as i32 + 1),
    };
    let bytes = power.zip(positive(digits).ok()).map(|(power, value)| value * 1024f64.powi(power));
    bytes.map(|bytes| bytes as u64).ok_or_else(|| "expected a size, such as 512M or 4G".into())
}

/// `NAME=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.into(), value.into())),
        _ => Err("expected a name, `=` and a value".into()),
    }
}

/// `NAME=LOW..HIGH`.
pub fn range(text: &str) -> Result<(String, RangeInclusive<i64>), String> {
    let (name, ends) = assignment(text)?;
    let ends = ends.split_once("..").and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    match ends {
        Some((low, high)) if low <= high => Ok((name, low..=high)),
        Some(_) => Err("the low end is above the high end".into()),
        None => Err("expected two integers, as in count=0..100".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_in_any_spelling() {
        for (text, bytes) in [("100", 100), ("512M", 512 << 20), ("4g", 4 << 30), ("1.5 GiB", 3 << 29), ("2KB", 2048)] {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "G", "-1G", "4X", "0", "lots", "4é"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn ranges_may_be_negative_but_not_empty() {
        assert_eq!(range("x=-3..-1"), Ok(("x".into(), -3..=-1)));
        for text in ["x=3..1", "x=1", "=1..2", "x=a..b"] {
            assert!(range(text).is_err(), "{text}");
        }
    }
}
