//! Dates as exact decimals, so that 0.1 + 0.2 meets 0.3.

use super::distribution::jump_times;
use super::labels::{LabelSet, delay_of};
use crate::Imc;
use crate::decimal::decimal;

/// A time in whole units of a [`Calendar`].
pub type Ticks = u128;

/// A power of ten of which some given times are all multiples.
#[derive(Clone, Copy, Debug)]
pub struct Calendar {
    exponent: i32,
}

impl Calendar {
    /// The coarsest unit that measures all `times`.
    pub fn measuring(times: impl Iterator<Item = f64>) -> Calendar {
        let exponents = times.filter_map(decimal).filter(|&(digits, _)| digits > 0).map(|(_, exponent)| exponent);
        Calendar { exponent: exponents.min().unwrap_or(0) }
    }

    /// The calendar for these labels and times, with the times at which the delay of each
    /// label jumps: one for a fixed delay, and none for other labels than these.
    /// `None` if they span too many orders of magnitude.
    pub fn of_labels(imc: &Imc, labels: &LabelSet, times: &[f64]) -> Option<(Calendar, Vec<Vec<Ticks>>)> {
        let jumps = |label: crate::LabelId| jump_times(delay_of(&imc.labels[label.index()]));
        let calendar = Calendar::measuring(labels.iter().flat_map(jumps).chain(times.iter().copied()));
        let mut ends = vec![Vec::new(); imc.labels.len()];
        for label in labels.iter() {
            ends[label.index()] = jumps(label).into_iter().map(|time| calendar.ticks(time)).collect::<Option<_>>()?;
        }
        Some((calendar, ends))
    }

    /// One of the times that the calendar measures, unless it is too long to count.
    pub fn ticks(self, time: f64) -> Option<Ticks> {
        match decimal(time)? {
            (0, _) => Some(0),
            (digits, exponent) => {
                digits.checked_mul(Ticks::checked_pow(10, (exponent - self.exponent).try_into().ok()?)?)
            }
        }
    }

    /// The time, to the nearest double.
    pub fn time(self, ticks: Ticks) -> f64 {
        format!("{ticks}e{}", self.exponent).parse().unwrap_or(f64::INFINITY)
    }
}
