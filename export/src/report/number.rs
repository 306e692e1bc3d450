//! Numbers as a report sets them: a few digits, and a power of ten if they are small or large.

/// Which way the digits that are left out go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// To the nearest.
    Nearest,
    /// Towards zero, for a lower bound.
    Down,
    /// Away from zero, for an upper bound.
    Up,
}

/// A number that is ready to be set.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub(super) digits: String,
    pub(super) exponent: Option<i32>,
}

impl Number {
    /// All the digits that `value` needs.
    pub fn exact(value: f64) -> Number {
        if value == 0.0 || !value.is_finite() || (1e-3..1e7).contains(&value.abs()) {
            return Number { digits: value.to_string(), exponent: None };
        }
        Number::scientific(&format!("{value:e}"))
    }

    /// So many significant digits, from 1 to 15.
    pub fn rounded(value: f64, digits: usize, rounding: Rounding) -> Number {
        let decimals = digits.clamp(1, 15) - 1;
        if value == 0.0 || !value.is_finite() {
            return Number::exact(value);
        }
        let nearest = format!("{:.decimals$e}", value.abs());
        let shown = nearest.parse().unwrap_or(value.abs());
        let Number { digits, exponent } = Number::scientific(&nearest);
        let (units, exponent): (i64, _) = (digits.replace('.', "").parse().unwrap_or(0), exponent.unwrap_or(0));
        let place = exponent - decimals as i32;
        let (units, place) = match rounding {
            Rounding::Up if shown < value.abs() => (units + 1, place),
            Rounding::Down if shown > value.abs() && units == 10_i64.pow(decimals as u32) => {
                (10 * units - 1, place - 1)
            }
            Rounding::Down if shown > value.abs() => (units - 1, place),
            _ => (units, place),
        };
        let value = format!("{units}e{place}").parse::<f64>().unwrap_or(shown).copysign(value);
        match place + units.max(1).ilog10() as i32 {
            exponent @ -3..=6 => {
                let decimals = (decimals as i32 - exponent).max(0) as usize;
                Number { digits: format!("{value:.decimals$}"), exponent: None }
            }
            _ => Number::scientific(&format!("{value:.decimals$e}")),
        }
    }

    /// A whole number in decimal: in groups of three digits, or rounded if it is very long.
    pub fn count(decimal: &str) -> Number {
        if let Some(head) = decimal.get(..4).filter(|head| decimal.len() > 15 && head.is_ascii()) {
            return Number {
                digits: format!("{}.{}", &head[..1], &head[1..]),
                exponent: Some(decimal.len() as i32 - 1),
            };
        }
        let groups: Vec<_> = decimal.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
        Number { digits: groups.join(","), exponent: None }
    }

    fn scientific(text: &str) -> Number {
        let (digits, exponent) = text.split_once('e').unwrap_or((text, ""));
        Number { digits: digits.into(), exponent: exponent.parse().ok() }
    }
}
