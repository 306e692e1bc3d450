//! From the answers for a rising number of phases to one figure and an estimate of its error.
//!
//! With Erlang delays the logarithm of the answer is a series in `1/K`, so a parabola through the
//! last three answers removes its first two terms (Richardson). Fits have no such series, and their
//! last answer stands. The error is taken from the last changes of that figure, since one alone
//! can vanish by chance, and from how fast they shrink.

/// How much a change of an extrapolated figure is assumed to shrink at best, from one level to the next.
const FASTEST_ERLANG: f64 = 0.5;
/// How much it is assumed to shrink at worst.
const SLOWEST: f64 = 0.9;

/// The answer for one number of phases.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The number of phases.
    pub phases: usize,
    /// The probability.
    pub value: f64,
    /// How far the solver may be off.
    pub noise: f64,
    /// The summed misfits of the fitted delays.
    pub misfit: f64,
}

/// The best figure and its estimated absolute error, from two samples or more.
pub fn extrapolate(samples: &[Sample], erlang: bool) -> (f64, f64) {
    let figure = |count: usize| match &samples[count.saturating_sub(3)..count] {
        recent if erlang && recent.iter().all(|sample| sample.value > 0.0) => richardson(recent),
        _ => samples[count - 1].value,
    };
    let count = samples.len();
    let change = |back: usize| (count > back + 1).then(|| (figure(count - back) - figure(count - back - 1)).abs());
    let (value, last, before) = (figure(count), samples[count - 1], samples[count.saturating_sub(2)]);
    let Some(latest) = change(0) else { return (value, value.max(1.0 - value)) };
    let by_fits = if before.misfit > 0.0 { last.misfit / before.misfit } else { 0.0 };
    let by_changes = match (change(1), change(2)) {
        _ if latest <= 30.0 * last.noise => 0.0,
        (_, Some(earlier)) => (latest / earlier).sqrt(),
        (Some(earlier), _) => latest / earlier,
        _ => SLOWEST,
    };
    let shrink = by_fits.max(by_changes).max(if erlang { FASTEST_ERLANG } else { 0.0 }).min(SLOWEST);
    let step = latest.max(shrink * change(1).unwrap_or(0.0)).max(shrink.powi(3) * change(2).unwrap_or(0.0));
    // With few phases the series has hardly begun to converge, so the correction is itself in doubt.
    let doubt = (value - last.value).abs() * (4.0 / (last.phases as f64).powi(2)).min(1.0);
    let error = (step * (1.5 * shrink / (1.0 - shrink)).max(1.0)).max(doubt);
    (value, error.min(value.max(1.0 - value)))
}

/// The value at `1/K = 0` of the polynomial through the logarithms.
fn richardson(samples: &[Sample]) -> f64 {
    let term = |sample: &Sample| {
        let others = samples.iter().filter(|other| other.phases != sample.phases);
        let weight: f64 =
            others.map(|other| sample.phases as f64 / (sample.phases as f64 - other.phases as f64)).product();
        weight * sample.value.ln()
    };
    samples.iter().map(term).sum::<f64>().exp().min(1.0)
}
