//! Distribution functions and their fits.

use saftool_frontend::Budget;
use saftool_frontend::model::{Delay, Probability, Rate};

use super::assert_close;
use super::chains::curve;
use crate::delays::dates::Calendar;
use crate::delays::distribution::jump_times;
use crate::delays::fit::assess;
use crate::delays::{Mission, PhaseType, cdf, fit, fixed_length, quantile, survival};

fn fitted(delay: &Delay, phases: usize, bound: f64) -> PhaseType {
    fit(delay, phases, Mission::covering(&[bound]), &Budget::default()).unwrap()
}

/// The mean, and the probability of ever ending.
fn mean_and_total(law: &PhaseType) -> (f64, f64) {
    let (mut reached, mut mean) = (1.0, 0.0);
    for phase in &law.phases {
        let rate = phase.advance.0 + phase.fire.0;
        mean += reached / rate;
        reached *= phase.advance.0 / rate;
    }
    (mean, 1.0 - reached)
}

#[test]
fn tiny_probabilities_keep_their_digits() {
    let wear = Delay::Weibull { scale: 1e10, shape: 3.0 };
    assert_close(cdf(&wear, 1.0).0, 1e-30, 1e-12);
    assert_close(quantile(&wear, Probability(1e-30)), 1.0, 1e-12);
    assert_close(survival(&Delay::Exponential(Rate(1.0)), 100.0).0, 3.720_075_976_020_836e-44, 1e-12);
    assert_close(PhaseType::erlang(10.0, 10).cdf(&[1e-3])[0].0, 1e-30 / 3_628_800.0 * (1.0 - 1e-3 / 1.1), 1e-6);
}

#[test]
fn curves_have_jumps_plateaus_and_may_never_end() {
    let delay = curve(&[(0.0, 0.1), (2.0, 0.3), (2.0, 0.5), (4.0, 0.5), (6.0, 0.9)]);
    for (time, chance) in [(0.0, 0.1), (1.0, 0.2), (2.0, 0.5), (3.0, 0.5), (5.0, 0.7), (9.0, 0.9)] {
        assert_close(cdf(&delay, time).0, chance, 1e-12);
        assert_close(survival(&delay, time).0, 1.0 - chance, 1e-12);
    }
    for (chance, time) in [(0.05, 0.0), (0.2, 1.0), (0.4, 2.0), (0.5, 2.0), (0.7, 5.0)] {
        assert_close(quantile(&delay, Probability(chance)), time, 1e-12);
    }
    assert_eq!(quantile(&delay, Probability(0.95)), f64::INFINITY);
    assert_eq!(jump_times(&delay), [2.0]);
    assert_eq!(jump_times(&curve(&[(1.0, 0.1), (2.0, 0.3), (2.0, 0.3), (3.0, 0.4), (3.0, 1.0)])), [1.0, 3.0]);
}

#[test]
fn delays_with_one_value_are_fixed() {
    assert_eq!(fixed_length(&Delay::Uniform { low: 3.0, high: 3.0 }), Some(3.0));
    assert_eq!(fixed_length(&curve(&[(0.0, 0.0), (2.0, 0.0), (2.0, 1.0)])), Some(2.0));
    assert_eq!(fixed_length(&Delay::Uniform { low: 0.0, high: 3.0 }), None);
    assert_eq!(fixed_length(&Delay::Constant(Probability(0.5))), None);
}

#[test]
fn dates_are_exact_decimals() {
    let calendar = Calendar::measuring([0.1, 0.2, 3.0 * 0.1, 700.0].into_iter());
    assert_eq!([0.1, 0.2, 3.0 * 0.1, 700.0, 0.0].map(|time| calendar.ticks(time).unwrap()), [1, 2, 3, 7000, 0]);
    assert_eq!(calendar.time(3), 0.3);
    assert_eq!(calendar.ticks(1e300), None);
}

#[test]
fn a_delay_that_ends_on_a_time_as_a_decimal_has_passed() {
    let date = 3.0 * 0.1;
    let step = curve(&[(date, 0.0), (date, 0.5), (1.0, 1.0)]);
    for (delay, chance) in [(Delay::Dirac(date), 1.0), (Delay::Uniform { low: date, high: date }, 1.0), (step, 0.5)] {
        assert_eq!(cdf(&delay, 0.3).0, chance, "{delay:?}");
        assert_eq!(cdf(&delay, 0.299_999_999_999_999).0, 0.0, "{delay:?}");
    }
}

#[test]
fn early_failures_are_fitted_in_relative_terms() {
    for (scale, shape) in [(3000.0, 2.0), (2000.0, 1.5), (1e5, 0.5), (1e12, 3.0)] {
        let delay = Delay::Weibull { scale, shape };
        let times = [300.0, 1000.0, 3600.0];
        for (time, found) in times.iter().zip(fitted(&delay, 8, 3600.0).cdf(&times)) {
            assert_close(found.0, cdf(&delay, *time).0, 2e-2);
        }
    }
}

#[test]
fn a_short_delay_surely_ends_and_keeps_its_mean() {
    let weibull = Delay::Weibull { scale: 6.0, shape: 2.0 };
    for (delay, expected) in
        [(Delay::Uniform { low: 2.0, high: 10.0 }, 6.0), (weibull, 3.0 * std::f64::consts::PI.sqrt())]
    {
        let (mean, total) = mean_and_total(&fitted(&delay, 6, 1e5));
        assert_close(mean, expected, 2e-2);
        assert_eq!(total, 1.0);
    }
}

#[test]
fn mass_at_zero_and_at_infinity_is_exact() {
    let law = fitted(&curve(&[(0.0, 0.25), (1.0, 0.4)]), 4, 1000.0);
    assert_eq!(law.at_once, Probability(0.25));
    assert_close(law.cdf(&[1000.0])[0].0, 0.4, 1e-9);
    assert!(fitted(&Delay::Uniform { low: 5.0, high: 6.0 }, 4, 4.0).phases.is_empty());
}

#[test]
fn more_phases_fit_better() {
    for delay in [Delay::Uniform { low: 1000.0, high: 9000.0 }, Delay::Weibull { scale: 2000.0, shape: 1.5 }] {
        let misfit = |phases| assess(&delay, phases, Mission::covering(&[3600.0]), &Budget::default()).unwrap().misfit;
        assert!(misfit(12) < 0.6 * misfit(3), "{delay:?}");
    }
}

#[test]
fn extreme_delays_are_fitted_or_refused() {
    for (scale, shape) in [(1e-300, 2.0), (1e300, 2.0), (1.0, 1e-3), (1.0, 1e6), (1e-9, 0.01)] {
        let delay = Delay::Weibull { scale, shape };
        if let Ok(law) = fit(&delay, 3, Mission::covering(&[10.0]), &Budget::default()) {
            assert_close(law.cdf(&[10.0])[0].0, cdf(&delay, 10.0).0, 0.1);
        }
    }
}
