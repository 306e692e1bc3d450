//! Two-sided 99% confidence intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::tally::Moments;

/// The probability that the true value lies beyond one end of an interval.
const TAIL: f64 = 0.005;

/// The share of `runs` that are `hits`, and the ends of its Clopper-Pearson interval, which holds
/// the true probability at least 99 times in 100 whatever that is, and however few the hits.
pub fn proportion(hits: u64, runs: u64) -> (f64, [f64; 2]) {
    let share = hits as f64 / runs as f64;
    let lower =
        if hits == 0 { 0.0 } else { bisect(0.0, share, |p| at_most(runs - hits, runs, (1.0 - p) / p) < TAIL).0 };
    let upper = if hits == runs { 1.0 } else { bisect(share, 1.0, |p| at_most(hits, runs, p / (1.0 - p)) > TAIL).1 };
    (share, [lower, upper])
}

/// Narrows an interval round the point up to which `holds` is true.
fn bisect(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> (f64, f64) {
    while high - low > 1e-13 * high {
        let middle = f64::midpoint(low, high);
        if holds(middle) { low = middle } else { high = middle }
    }
    (low, high)
}

/// The probability of at most `k` successes in `n` trials, with odds that make `k` no more than
/// the mean. Terms are taken relative to the one at `k`, so no factorial is needed.
fn at_most(k: u64, n: u64, odds: f64) -> f64 {
    let sum = |ratios: &mut dyn Iterator<Item = f64>| {
        let (mut term, mut sum) = (1.0, 0.0);
        for ratio in ratios {
            term *= ratio;
            sum += term;
            if term <= 1e-17 * sum || sum > 1e20 {
                break;
            }
        }
        sum
    };
    let below = 1.0 + sum(&mut (1..=k).rev().map(|i| i as f64 / (n - i + 1) as f64 / odds));
    let above = sum(&mut (k..n).map(|i| (n - i) as f64 / (i + 1) as f64 * odds));
    below / (below + above)
}

/// The mean over `runs`, and the ends of Student's interval where the sample can bear one.
///
/// That interval rests on the central limit theorem. It is withheld if the runs do not differ, or
/// if they are too few for their skewness, as when few meet a rare hazard. The test is Cochran's
/// rule, with four times the runs that it asks for at 95%.
pub fn mean(moments: &Moments, runs: u64) -> (f64, Option<[f64; 2]>) {
    let n = runs as f64;
    let [mean, squares, cubes] = moments.sums().map(|sum| sum / n);
    let variance = squares - mean * mean;
    let skewness = (cubes - 3.0 * mean * variance - mean.powi(3)) / variance.powf(1.5);
    let bearable = variance > 1e-12 * squares && n > 28.0 + 100.0 * skewness * skewness;
    // Beyond this the quantile changes by less than a part in 1,000, and only downwards.
    let freedom = (n - 1.0).min(2000.0);
    let student = StudentsT::new(0.0, 1.0, freedom).ok().filter(|_| bearable);
    let margin = student.map(|student| student.inverse_cdf(1.0 - TAIL) * (variance / (n - 1.0)).sqrt());
    (mean, margin.map(|margin| [mean - margin, mean + margin]))
}
