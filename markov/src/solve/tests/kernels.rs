//! The arithmetic under the solvers.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Budget;
use statrs::distribution::{Discrete, DiscreteCDF};

use crate::solve::ctmdp::{Matrix, Slot};
use crate::solve::poisson::{Poisson, log_at_most};
use crate::solve::wide::Wide;

#[test]
fn the_sliced_product_is_the_plain_one_for_any_number_of_threads() {
    let (rows, columns) = (12_000, 12_345);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut row = |row: usize| {
        let regular = [row ^ 1, row ^ 64, row, row + 340, 1].map(|column| (Slot::new(column), 0.125));
        let mut entries = regular[..random.random_range(2..=5)].to_vec();
        entries.extend(
            (0..random.random_range(0..5))
                .map(|_| (Slot::new(random.random_range(0..columns)), random.random::<f64>())),
        );
        entries
    };
    let entries: Vec<Vec<(Slot, f64)>> = (0..rows).map(&mut row).collect();
    let vector: Vec<f64> = (0..columns).map(|column| (column % 97) as f64).collect();
    let matrix = Matrix::build(rows, columns, &Budget::default(), |row, list| list.extend(&entries[row])).unwrap();
    let [alone, shared] = [1, 3].map(|threads| {
        let mut product = vec![0.0; rows];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| matrix.multiply(&vector, &mut product));
        product
    });
    assert_eq!(alone, shared);
    for (found, row) in alone.iter().zip(&entries) {
        let expected: f64 = row.iter().map(|&(column, value)| value * vector[column.index()]).sum();
        assert!((found - expected).abs() <= 1e-14 * expected, "{found} {expected}");
    }
}

#[test]
fn poisson_weights_match_the_distribution_far_into_the_tails() {
    for mean in [1e-20, 0.3, 1.0, 47.5, 2e4] {
        let (found, expected) = (Poisson::new(mean, 1e-200), statrs::distribution::Poisson::new(mean).unwrap());
        for count in found.first()..=found.last() {
            assert!((found.weight(count) / expected.pmf(count as u64) - 1.0).abs() < 1e-8, "{mean} {count}");
            assert!(log_at_most(mean, count as f64).exp() >= expected.cdf(count as u64) * (1.0 - 1e-8));
        }
        assert!(expected.pmf(found.last() as u64 + 1) < found.lost);
    }
}

#[test]
fn double_double_keeps_thirty_digits() {
    let third = Wide::ONE / 3.0.into();
    assert!((third * 3.0.into() - Wide::ONE).high.abs() < Wide::ROUNDOFF);
    assert_eq!((Wide::ONE + 1e-25.into() - Wide::ONE).high, 1e-25);
}
