//! Sums, intervals and queues.

use rand::{Rng, SeedableRng};
use rand_distr::Exp1;

use crate::simulate::dates::NEVER;
use crate::simulate::interval::{mean, proportion};
use crate::simulate::queues::{Agenda, Rates};
use crate::simulate::{Moments, Random};

fn moments(values: impl IntoIterator<Item = f64>) -> Moments {
    let mut moments = Moments::default();
    values.into_iter().for_each(|value| moments.add(value));
    moments
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "found {found:e}, expected {expected:e}");
}

#[test]
fn sums_lose_nothing() {
    assert_eq!(moments([1e30, 0.25, -1e30]).sums()[0], 0.25);
    assert_eq!(moments([5e-324, 5e-324]).sums()[0], 1e-323);
    assert_eq!(moments([3.0, -1.0]).sums(), [2.0, 10.0, 26.0]);
}

#[test]
fn no_hits_leave_an_upper_bound() {
    for runs in [1, 1000, 1_000_000_000_000] {
        let (share, [lower, upper]) = proportion(0, runs);
        assert_eq!((share, lower), (0.0, 0.0));
        assert_close(upper, -(0.005_f64.ln() / runs as f64).exp_m1());
    }
    assert_close(proportion(50, 50).1[0], 0.005_f64.powf(1.0 / 50.0));
    assert_close(proportion(1, 1_000_000).1[0], -(0.995_f64.ln() / 1e6).exp_m1());
}

#[test]
fn proportions_are_covered_at_least_99_times_in_100() {
    const RUNS: u64 = 60;
    let intervals: Vec<[f64; 2]> = (0..=RUNS).map(|hits| proportion(hits, RUNS).1).collect();
    let coverage = |p: f64| {
        let (mut term, mut covered) = ((1.0 - p).powi(RUNS as i32), 0.0);
        for (hits, [lower, upper]) in (0..).zip(&intervals) {
            covered += if (*lower..=*upper).contains(&p) { term } else { 0.0 };
            term *= (RUNS - hits) as f64 / (hits + 1) as f64 * p / (1.0 - p);
        }
        covered
    };
    let least = (1..1000).map(|step| coverage(f64::from(step) / 1000.0)).fold(1.0, f64::min);
    assert!((0.99..0.992).contains(&least), "{least}");
}

#[test]
fn a_mean_has_an_interval_only_where_the_sample_bears_one() {
    assert_eq!(mean(&moments([0.1; 5000]), 5000).1, None);
    assert_eq!(mean(&moments([7.0; 20]), 100_000).1, None);
    let mut random = Random::seed_from_u64(1);
    let mut interval = || mean(&moments((0..1000).map(|_| random.sample::<f64, _>(Exp1))), 1000).1;
    let given: Vec<[f64; 2]> = (0..200).filter_map(|_| interval()).collect();
    let missed = given.iter().filter(|[lower, upper]| !(*lower..=*upper).contains(&1.0)).count();
    assert!(given.len() > 180 && missed <= 6, "{missed} of {}", given.len());
    assert!(given.iter().all(|[lower, upper]| upper - lower < 0.2));
}

#[test]
fn the_agenda_agrees_with_a_plain_list() {
    let (mut agenda, mut dates, mut random) = (Agenda::new(20), [None; 20], Random::seed_from_u64(1));
    for _ in 0..5000 {
        let unit = random.random_range(0..20);
        assert_eq!(agenda.remove(unit), dates[unit].take());
        if random.random_ratio(2, 3) {
            agenda.insert(unit, *dates[unit].insert(random.random_range(0..50)));
        }
        assert_eq!(agenda.first_date(), dates.iter().flatten().copied().min().unwrap_or(NEVER));
    }
}

#[test]
fn a_tiny_rate_outlives_a_large_neighbour() {
    let mut rates = Rates::new(5);
    for (unit, rate) in [(3, 1e-14), (4, 1e3), (4, 0.0)] {
        rates.set(unit, rate);
    }
    assert_eq!((rates.total(), rates.pick(&mut Random::seed_from_u64(1))), (1e-14, 3));
}
