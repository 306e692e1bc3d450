//! The sparse matrix of jump probabilities, laid out for vector instructions.
//!
//! Rows are taken eight at a time, as in sliced ELLPACK (Kreutzer et al., 2014). States that are
//! neighbours in the order of a decision diagram mostly have the same events, with targets that are
//! neighbours too. Such entries form a *run*: one contiguous load, and no index but the first.
//! The other entries are gathered. Rates repeat, so the eight values of a run or a gather are kept
//! once, in a dictionary. Each row is summed in one fixed order, whatever the number of threads.

mod build;
mod product;

use pulp::Arch;
use rayon::prelude::*;
use saftool_frontend::{Budget, Result};

use self::build::Builder;
pub use self::product::Output;
use self::product::{Ahead, Cached, Product};
use super::Slot;

/// The rows of a slice.
pub const LANES: usize = 8;

/// The rows of a block, which has its own dictionary and is one thread's task.
pub const BLOCK: usize = 4096;

/// The work from which a product is shared between threads.
const PARALLEL_WORK: f64 = 4e4;

/// The bytes from which a product is not expected to find its matrix in a cache. Tests must meet such matrices too.
const STREAMED_BYTES: usize = if cfg!(test) { 1 << 18 } else { 32 << 20 };

/// One value for each row of a slice.
pub type Lanes = [f64; LANES];

/// Lanes that fill one cache line, so that loading them never touches two.
#[repr(align(64))]
struct Line(Lanes);

/// Entries whose columns ascend with their rows.
struct Run {
    first_column: u32,
    values: u32,
}

/// At most one entry of each row, in any column.
struct Gather {
    columns: [u32; LANES],
    values: u32,
}

/// Eight rows.
struct Slice {
    /// How many runs it has.
    runs: u32,
    gathers: u32,
    /// The values of its diagonal.
    diagonal: u32,
    /// Those of the goal's column.
    to_goal: u32,
}

#[derive(Default)]
struct Block {
    slices: Vec<Slice>,
    runs: Vec<Run>,
    gathers: Vec<Gather>,
    dictionary: Vec<Line>,
    longest_row: usize,
}

/// A matrix with no negative entry, whose rows are the timed slots and whose columns are all slots.
pub struct Matrix {
    blocks: Vec<Block>,
    rows: usize,
    work: f64,
    arch: Arch,
    /// Only for a matrix that streams from memory.
    ahead: Option<Ahead>,
}

impl Matrix {
    /// `entries` appends the entries of a row. `rows` is a multiple of [`LANES`]. The column of
    /// the sink is left out: its value is always 0.
    pub fn build(
        rows: usize,
        columns: usize,
        budget: &Budget,
        entries: impl Fn(usize, &mut Vec<(Slot, f64)>) + Sync,
    ) -> Result<Matrix> {
        let block = |index: usize| {
            budget.check()?;
            let mut builder = Builder::default();
            for first in (index * BLOCK..rows.min((index + 1) * BLOCK)).step_by(LANES) {
                builder.add_slice(first, columns, &entries);
            }
            Ok(builder.finish())
        };
        let blocks: Vec<Block> = (0..rows.div_ceil(BLOCK)).into_par_iter().map(block).collect::<Result<_>>()?;
        let work = blocks.iter().map(|b| 4 * b.slices.len() + 2 * b.runs.len() + 6 * b.gathers.len()).sum::<usize>();
        let matrix = Matrix { blocks, rows, work: work as f64 + 20.0, arch: Arch::new(), ahead: None };
        Ok(Matrix { ahead: Ahead::new().filter(|_| matrix.traffic() >= STREAMED_BYTES), ..matrix })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn longest_row(&self) -> usize {
        self.blocks.iter().map(|block| block.longest_row).max().unwrap_or(0)
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    /// The bytes that one product must move: the matrix, and each vector once.
    pub fn traffic(&self) -> usize {
        let of_block = |block: &Block| {
            size_of_val(&block.slices[..])
                + size_of_val(&block.runs[..])
                + size_of_val(&block.gathers[..])
                + size_of_val(&block.dictionary[..])
        };
        self.blocks.iter().map(of_block).sum::<usize>() + 2 * size_of::<f64>() * self.rows
    }

    /// Writes the product with `vector` to the first slots of `product`.
    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        self.multiply_into(vector, product[..self.rows].chunks_mut(BLOCK));
    }

    /// Hands the product with `vector` to `outputs`, of which there is one for each block.
    pub fn multiply_into<O: Output>(&self, vector: &[f64], outputs: impl Iterator<Item = O>) {
        let task = |(index, output): (usize, O)| {
            let (block, first_row) = (&self.blocks[index], index * BLOCK);
            match self.ahead {
                Some(fetch) => self.arch.dispatch(Product { block, first_row, vector, output, fetch }),
                None => self.arch.dispatch(Product { block, first_row, vector, output, fetch: Cached }),
            }
        };
        if self.work < PARALLEL_WORK {
            outputs.enumerate().for_each(task);
        } else {
            outputs.collect::<Vec<O>>().into_par_iter().enumerate().for_each(task);
        }
    }
}

/// Adds `factor` times `term` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
    }
}
