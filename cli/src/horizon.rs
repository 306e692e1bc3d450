//! Bounds on the mission: times, or the whole steps of a synchronous model that fit into them.

use saftool_bdd::Count;
use saftool_frontend::{Diagnostic, Error, Result};

use crate::Model;

/// Whole numbers up to this one are exact in a double.
const MOST_STEPS: u64 = 1 << 53;

impl Model {
    /// Checks `bounds`, and gives them as the solvers take them: steps for SAML, times otherwise.
    pub(crate) fn horizons(&self, bounds: &[f64]) -> Result<Vec<f64>> {
        if bounds.is_empty() {
            return Err(Diagnostic::error("no bound is given").hint("give the mission time with `--bound`").into());
        }
        if let Some(bound) = bounds.iter().find(|bound| !(bound.is_finite() && **bound >= 0.0)) {
            return Err(Diagnostic::error(format!("the bound {bound} is not a finite time of 0 or more")).into());
        }
        if !self.is_synchronous() {
            return Ok(bounds.iter().map(|bound| bound.abs()).collect());
        }
        bounds.iter().map(|bound| steps(bound.abs(), self.options.dt)).collect()
    }

    /// Whether the model moves in steps.
    pub(crate) fn is_synchronous(&self) -> bool {
        match &self.content {
            crate::model::Content::Flat { model, .. } => model.is_synchronous(),
            crate::model::Content::Stored(stored) => stored.is_synchronous(),
        }
    }
}

fn steps(bound: f64, dt: Option<f64>) -> Result<f64> {
    if dt.is_none() && bound.fract() != 0.0 {
        return Err(Diagnostic::error(format!("the bound {bound} is not a whole number of steps"))
            .hint("to give the bound as a time, say how long a step takes with `--dt`")
            .into());
    }
    let ((time, time_exponent), (step, step_exponent)) = (decimal(bound), decimal(dt.unwrap_or(1.0)));
    let scale = |exponent: i32| Count::from(10u8).pow(exponent.max(0) as usize);
    let whole = time * scale(time_exponent - step_exponent) / (step * scale(step_exponent - time_exponent));
    u64::try_from(whole).ok().filter(|&whole| whole <= MOST_STEPS).map(|whole| whole as f64).ok_or_else(|| {
        Error::limit(Diagnostic::error(format!("the bound {bound:e} is more than 2^53 steps")).hint("raise `--dt`"))
    })
}

/// The digits and the power of ten of the shortest decimal that reads as `value`.
fn decimal(value: f64) -> (Count, i32) {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = mantissa.replace('.', "");
    (digits.parse().unwrap_or_default(), exponent.parse().unwrap_or(0) + 1 - digits.len() as i32)
}

#[cfg(test)]
mod tests {
    use super::steps;

    #[test]
    fn counts_whole_steps_in_exact_decimals() {
        for (bound, dt, expected) in
            [(0.3, 0.1, 3.0), (3600.0, 0.01, 360_000.0), (0.29, 0.1, 2.0), (0.0, 5.0, 0.0), (1e-3, 1e300, 0.0)]
        {
            assert_eq!(steps(bound, Some(dt)).unwrap(), expected, "{bound} / {dt}");
        }
        assert_eq!(steps(12.0, None).unwrap(), 12.0);
    }

    #[test]
    fn refuses_fractions_of_a_step_and_too_many_steps() {
        assert!(steps(2.5, None).is_err());
        assert!(steps(1e300, Some(1e-300)).is_err());
    }
}
