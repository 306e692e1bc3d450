//! What a number of runs add up to.
//!
//! Every sum is exact, so tallies can be joined in any order and grouping with one result. Their
//! serialised form is part of the shard format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The most runs of one experiment: with more, an exact sum could overflow.
pub const MAX_RUNS: u64 = 1_000_000_000_000;

/// The sums of some runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// How many runs there were.
    pub runs: u64,
    /// For each bound, the runs that met the hazard by then.
    pub hits: Vec<u64>,
    /// For each bound, what needs whole runs; `None` if some stopped at the hazard.
    pub measures: Option<Vec<Measures>>,
}

/// The sums of whole runs up to one bound.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    /// The runs that are in the hazard at the bound.
    pub in_hazard: u64,
    /// The time spent in the hazard.
    pub time_in_hazard: Moments,
    /// How often the hazard began.
    pub occurrences: Moments,
    /// One for each observed expression.
    pub observed: Vec<Observed>,
}

/// The sums of one observed expression.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Observed {
    /// Its value at the bound.
    pub at_bound: Moments,
    /// Its average from 0 to the bound.
    pub over_time: Moments,
}

impl Tally {
    pub(super) fn empty(bounds: usize, observed: usize, whole_runs: bool) -> Tally {
        let measures = Measures { observed: vec![Observed::default(); observed], ..Measures::default() };
        Tally { runs: 0, hits: vec![0; bounds], measures: whole_runs.then(|| vec![measures; bounds]) }
    }

    /// Whether some runs of an experiment with so many bounds and observed expressions can give it.
    pub fn fits(&self, bounds: usize, observed: usize) -> bool {
        let fitting = |measures: &Measures| measures.in_hazard <= self.runs && measures.observed.len() == observed;
        self.runs <= MAX_RUNS
            && self.hits.len() == bounds
            && self.hits.iter().all(|&hits| hits <= self.runs)
            && self.measures.as_ref().is_none_or(|all| all.len() == bounds && all.iter().all(fitting))
    }

    /// Adds other runs of the same experiment.
    pub fn join(mut self, other: Tally) -> Tally {
        self.runs += other.runs;
        self.hits.iter_mut().zip(other.hits).for_each(|(hits, more)| *hits += more);
        self.measures = self.measures.zip(other.measures).map(|(mut all, others)| {
            all.iter_mut().zip(others).for_each(|(measures, other)| measures.join(other));
            all
        });
        self
    }
}

impl Measures {
    fn join(&mut self, other: Measures) {
        self.in_hazard += other.in_hazard;
        self.time_in_hazard.join(other.time_in_hazard);
        self.occurrences.join(other.occurrences);
        for (observed, other) in self.observed.iter_mut().zip(other.observed) {
            observed.at_bound.join(other.at_bound);
            observed.over_time.join(other.over_time);
        }
    }
}

/// The sums of the first three powers of some numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments([ExactSum; 3]);

impl Moments {
    pub(super) fn add(&mut self, x: f64) {
        if x != 0.0 {
            self.0.iter_mut().zip([x, x * x, x * x * x]).for_each(|(sum, power)| sum.add(power));
        }
    }

    fn join(&mut self, other: Moments) {
        for (sum, other) in self.0.iter_mut().zip(other.0) {
            other.0.into_iter().for_each(|(bin, amount)| sum.add_to_bin(bin, amount));
        }
    }

    pub(super) fn sums(&self) -> [f64; 3] {
        self.0.each_ref().map(ExactSum::value)
    }
}

/// A sum of doubles without rounding: integers in bins that each span 32 binary exponents.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Vec<(u8, String)>", try_from = "Vec<(u8, String)>")]
struct ExactSum(BTreeMap<u8, i128>);

impl ExactSum {
    fn add(&mut self, x: f64) {
        let (exponent, fraction) = ((x.to_bits() >> 52) & 0x7ff, x.to_bits() & ((1 << 52) - 1));
        let (exponent, mantissa) = if exponent == 0 { (1, fraction) } else { (exponent, fraction | 1 << 52) };
        let amount = i128::from(mantissa) << (exponent % 32);
        self.add_to_bin((exponent / 32) as u8, if x < 0.0 { -amount } else { amount });
    }

    fn add_to_bin(&mut self, bin: u8, amount: i128) {
        let sum = self.0.entry(bin).or_default();
        *sum = sum.saturating_add(amount);
    }

    fn value(&self) -> f64 {
        // The scale comes in two halves, since it may lie outside the range of a double.
        let half = |bin: u8| 2_f64.powi(16 * i32::from(bin) - 537);
        self.0.iter().fold(0.0, |sum, (&bin, &amount)| sum + amount as f64 / 2.0 * half(bin) * half(bin))
    }
}

/// Amounts are stored as text, because readers of JSON round large numbers.
impl From<ExactSum> for Vec<(u8, String)> {
    fn from(sum: ExactSum) -> Self {
        sum.0.into_iter().map(|(bin, amount)| (bin, amount.to_string())).collect()
    }
}

impl TryFrom<Vec<(u8, String)>> for ExactSum {
    type Error = std::num::ParseIntError;

    fn try_from(bins: Vec<(u8, String)>) -> Result<Self, Self::Error> {
        bins.into_iter().map(|(bin, amount)| Ok((bin, amount.parse()?))).collect::<Result<_, _>>().map(ExactSum)
    }
}
