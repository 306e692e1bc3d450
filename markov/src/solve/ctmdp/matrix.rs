//! The sparse matrix of jump probabilities, laid out for vector instructions.
//!
//! Rows are taken eight at a time, as in sliced ELLPACK (Kreutzer et al., 2014). States that are
//! neighbours in the order of a decision diagram mostly have the same events, with targets that are
//! neighbours too. Such entries form a *run*: one contiguous load, and no index but the first.
//! The other entries are gathered. Rates repeat, so the eight values of a run or a gather are kept
//! once, in a dictionary. Each row is summed in one fixed order, whatever the number of threads.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::Slot;

/// The rows of a slice.
pub const LANES: usize = 8;

/// The rows of a block, which has its own dictionary and is one thread's task.
const BLOCK: usize = 4096;

/// The fewest entries that make a run cheaper than gathering them.
const SHORTEST_RUN: usize = 2;

/// The work from which a product is shared between threads.
const PARALLEL_WORK: f64 = 4e4;

type Lanes = [f64; LANES];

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

#[derive(Default)]
struct Block {
    /// For each slice, the number of its runs and of its gathers.
    slices: Vec<(u32, u32)>,
    diagonal: Vec<Lanes>,
    to_goal: Vec<Lanes>,
    runs: Vec<Run>,
    gathers: Vec<Gather>,
    dictionary: Vec<Lanes>,
    longest_row: usize,
}

/// A matrix with no negative entry, whose rows are the timed slots and whose columns are all slots.
pub struct Matrix {
    blocks: Vec<Block>,
    rows: usize,
    work: f64,
    arch: Arch,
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
                builder.collect(first, &entries);
                builder.emit(columns);
            }
            Ok(builder.finish())
        };
        let blocks: Vec<Block> = (0..rows.div_ceil(BLOCK)).into_par_iter().map(block).collect::<Result<_>>()?;
        let work = blocks.iter().map(|b| 4 * b.slices.len() + 2 * b.runs.len() + 6 * b.gathers.len()).sum::<usize>();
        Ok(Matrix { blocks, rows, work: work as f64 + 20.0, arch: Arch::new() })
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
                + size_of::<Lanes>() * (block.diagonal.len() + block.to_goal.len() + block.dictionary.len())
        };
        self.blocks.iter().map(of_block).sum::<usize>() + 2 * size_of::<f64>() * self.rows
    }

    /// Writes the product with `vector` to the first slots of `product`.
    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        let task = |(index, product): (usize, &mut [f64])| {
            self.arch.dispatch(Product { block: &self.blocks[index], first_row: index * BLOCK, vector, product });
        };
        if self.work < PARALLEL_WORK {
            product[..self.rows].chunks_mut(BLOCK).enumerate().for_each(task);
        } else {
            product[..self.rows].par_chunks_mut(BLOCK).enumerate().for_each(task);
        }
    }
}

/// One block's share of a product, compiled once for each instruction set.
struct Product<'a> {
    block: &'a Block,
    first_row: usize,
    vector: &'a [f64],
    product: &'a mut [f64],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Product { block, first_row, vector, product } = self;
        let own = vector[first_row..].as_chunks::<LANES>().0;
        let goal = vector[Slot::GOAL.index()];
        let (mut runs, mut gathers) = (&block.runs[..], &block.gathers[..]);
        for (slice, result) in product.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut sum = [0.0; LANES];
            accumulate(&mut sum, &block.diagonal[slice], &own[slice]);
            if goal != 0.0 {
                accumulate(&mut sum, &block.to_goal[slice], &[goal; LANES]);
            }
            let (own_runs, own_gathers);
            (own_runs, runs) = runs.split_at(block.slices[slice].0 as usize);
            (own_gathers, gathers) = gathers.split_at(block.slices[slice].1 as usize);
            for run in own_runs {
                let first = run.first_column as usize;
                accumulate(&mut sum, &block.dictionary[run.values as usize], &vector[first..first + LANES]);
            }
            for gather in own_gathers {
                let mut operands = [0.0; LANES];
                for (operand, &column) in operands.iter_mut().zip(&gather.columns) {
                    *operand = vector[column as usize];
                }
                accumulate(&mut sum, &block.dictionary[gather.values as usize], &operands);
            }
            *result = sum;
        }
    }
}

#[inline(always)]
fn accumulate(sum: &mut Lanes, values: &Lanes, operands: &[f64]) {
    for lane in 0..LANES {
        sum[lane] += values[lane] * operands[lane];
    }
}

/// Adds `factor` times `term` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
    }
}

/// Fills a block, slice by slice.
#[derive(Default)]
struct Builder {
    block: Block,
    known: FxHashMap<[u64; LANES], u32>,
    /// The entries of the slice, grouped by their column minus their lane.
    diagonals: Vec<(isize, Lanes)>,
    positions: FxHashMap<isize, usize>,
    scattered: [Vec<(u32, f64)>; LANES],
    row: Vec<(Slot, f64)>,
}

impl Builder {
    fn collect(&mut self, first_row: usize, entries: impl Fn(usize, &mut Vec<(Slot, f64)>)) {
        let (mut diagonal, mut to_goal) = ([0.0; LANES], [0.0; LANES]);
        self.positions.clear();
        for lane in 0..LANES {
            entries(first_row + lane, &mut self.row);
            self.block.longest_row = self.block.longest_row.max(self.row.len());
            for (column, value) in self.row.drain(..) {
                if column.index() == first_row + lane {
                    diagonal[lane] += value;
                } else if column == Slot::GOAL {
                    to_goal[lane] += value;
                } else if column != Slot::SINK {
                    let start = column.index() as isize - lane as isize;
                    let position = *self.positions.entry(start).or_insert_with(|| {
                        self.diagonals.push((start, [0.0; LANES]));
                        self.diagonals.len() - 1
                    });
                    self.diagonals[position].1[lane] += value;
                }
            }
        }
        self.block.diagonal.push(diagonal);
        self.block.to_goal.push(to_goal);
    }

    fn emit(&mut self, columns: usize) {
        let runs_before = self.block.runs.len();
        for position in 0..self.diagonals.len() {
            let (start, values) = self.diagonals[position];
            let lanes = (0..LANES).filter(|&lane| values[lane] != 0.0);
            if lanes.clone().count() >= SHORTEST_RUN && start >= 0 && start as usize + LANES <= columns {
                let values = self.intern(values);
                self.block.runs.push(Run { first_column: start as u32, values });
            } else {
                lanes.for_each(|lane| self.scattered[lane].push(((start + lane as isize) as u32, values[lane])));
            }
        }
        self.diagonals.clear();
        let gathers = self.scattered.iter().map(Vec::len).max().unwrap_or(0);
        for _ in 0..gathers {
            let entries = self.scattered.each_mut().map(|lane| lane.pop().unwrap_or((Slot::SINK.0, 0.0)));
            let values = self.intern(entries.map(|(_, value)| value));
            self.block.gathers.push(Gather { columns: entries.map(|(column, _)| column), values });
        }
        self.block.slices.push(((self.block.runs.len() - runs_before) as u32, gathers as u32));
    }

    fn intern(&mut self, values: Lanes) -> u32 {
        *self.known.entry(values.map(f64::to_bits)).or_insert_with(|| {
            self.block.dictionary.push(values);
            self.block.dictionary.len() as u32 - 1
        })
    }

    fn finish(mut self) -> Block {
        self.block.runs.shrink_to_fit();
        self.block.gathers.shrink_to_fit();
        self.block.dictionary.shrink_to_fit();
        self.block
    }
}
