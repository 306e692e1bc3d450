//! Dense matrices in double-double, stored by columns.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use saftool_frontend::Result;

use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The cost of one product and sum, in the units of [`Meter`].
pub const ENTRY_WORK: f64 = 0.7;

/// The rows from which the columns of a product are shared between threads.
const PARALLEL_ROWS: usize = 200;

/// A column without its leading and trailing zeros, in two lists for the vector instructions.
struct Column {
    rows: Range<usize>,
    high: Vec<f64>,
    low: Vec<f64>,
}

impl Column {
    fn new(entries: &[Wide]) -> Column {
        let end = entries.iter().rposition(|entry| entry.high != 0.0).map_or(0, |last| last + 1);
        let rows = entries.iter().position(|entry| entry.high != 0.0).unwrap_or(0) / 4 * 4
            ..end.next_multiple_of(4).min(entries.len());
        let (high, low) = entries[rows.clone()].iter().map(|entry| (entry.high, entry.low)).unzip();
        Column { rows, high, low }
    }

    /// The entries that are not 0, with their rows.
    fn entries(&self) -> impl Iterator<Item = (usize, Wide)> + '_ {
        let entries = self.high.iter().zip(&self.low).map(|(&high, &low)| Wide { high, low });
        self.rows.clone().zip(entries).filter(|(_, entry)| entry.high != 0.0)
    }
}

/// A dense matrix.
pub struct Columns {
    rows: usize,
    columns: Vec<Column>,
    arch: Arch,
}

impl Columns {
    /// Takes the first `rows` entries of each column.
    pub fn new<C: AsRef<[Wide]>>(rows: usize, columns: impl IntoIterator<Item = C>) -> Columns {
        let columns = columns.into_iter().map(|column| Column::new(&column.as_ref()[..rows])).collect();
        Columns { rows, columns, arch: Arch::new() }
    }

    /// Bounds the error of one entry of a product with `terms` terms, relative to their magnitudes.
    pub fn rounding(terms: usize) -> f64 {
        ((terms + 4) as f64).powi(2) * Wide::ROUNDOFF / 16.0
    }

    /// The product with the first entries of `vector`.
    pub fn apply(&self, vector: &[Wide], meter: &mut Meter) -> Result<Vec<Wide>> {
        let factors = vector[..self.columns.len()].iter().copied().enumerate();
        let (product, work) = self.arch.dispatch(Combination { matrix: self, factors });
        meter.spend(work)?;
        Ok(product)
    }

    /// `self * other * factor + identity * diagonal`, for square matrices.
    pub fn times(&self, other: &Columns, factor: Wide, diagonal: Wide, meter: &mut Meter) -> Result<Columns> {
        let budget = meter.budget;
        budget.reserve((size_of::<Wide>() * self.rows * self.rows) as u64)?;
        let column = |(index, column): (usize, &Column)| {
            budget.check()?;
            let scaled = |(row, entry)| (row, if factor == Wide::ONE { entry } else { factor * entry });
            let (mut product, work) =
                self.arch.dispatch(Combination { matrix: self, factors: column.entries().map(scaled) });
            product[index] += diagonal;
            Ok((Column::new(&product), work))
        };
        let (columns, work): (Vec<Column>, Vec<f64>) = if self.rows < PARALLEL_ROWS {
            other.columns.iter().enumerate().map(column).collect::<Result<_>>()?
        } else {
            other.columns.par_iter().enumerate().map(column).collect::<Result<_>>()?
        };
        meter.spend(work.iter().sum())?;
        Ok(Columns { columns, ..*self })
    }
}

/// A sum of columns, each times a factor. Compiled once for each instruction set.
struct Combination<'a, I> {
    matrix: &'a Columns,
    factors: I,
}

impl<I: Iterator<Item = (usize, Wide)>> WithSimd for Combination<'_, I> {
    /// The sum, and the work that it took.
    type Output = (Vec<Wide>, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let rows = self.matrix.rows;
        let (mut sums, mut errors) = (vec![0.0; rows], vec![0.0; rows]);
        let mut terms = 4 * rows;
        for (index, factor) in self.factors {
            let column = &self.matrix.columns[index];
            terms += column.rows.len() + 8;
            let totals = sums[column.rows.clone()].iter_mut().zip(&mut errors[column.rows.clone()]);
            // The compensated dot product of Ogita, Rump and Oishi (2005).
            for ((sum, error), (&high, &low)) in totals.zip(column.high.iter().zip(&column.low)) {
                let product = factor.high * high;
                let lost = factor.high.mul_add(low, factor.low.mul_add(high, factor.high.mul_add(high, -product)));
                let total = Wide::exact_sum(*sum, product);
                *sum = total.high;
                *error += total.low + lost;
            }
        }
        (
            sums.iter().zip(&errors).map(|(&sum, &error)| Wide::exact_sum(sum, error)).collect(),
            ENTRY_WORK * terms as f64,
        )
    }
}
