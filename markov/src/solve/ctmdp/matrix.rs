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
pub const BLOCK: usize = 4096;

/// The fewest entries that make a run cheaper than gathering them.
const SHORTEST_RUN: usize = 2;

/// The work from which a product is shared between threads.
const PARALLEL_WORK: f64 = 4e4;

/// One value for each row of a slice.
pub type Lanes = [f64; LANES];

/// Lanes that fill one cache line, so that loading them never touches two.
#[repr(align(64))]
struct Line(Lanes);

/// Takes the product of one block, slice by slice.
pub trait Output: Send {
    fn put(&mut self, slice: usize, product: Lanes);
}

impl Output for &mut [f64] {
    #[inline(always)]
    fn put(&mut self, slice: usize, product: Lanes) {
        self.as_chunks_mut::<LANES>().0[slice] = product;
    }
}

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
            self.arch.dispatch(Product { block: &self.blocks[index], first_row: index * BLOCK, vector, output });
        };
        if self.work < PARALLEL_WORK {
            outputs.enumerate().for_each(task);
        } else {
            outputs.collect::<Vec<O>>().into_par_iter().enumerate().for_each(task);
        }
    }
}

/// One block's share of a product, compiled once for each instruction set.
struct Product<'a, O> {
    block: &'a Block,
    first_row: usize,
    vector: &'a [f64],
    output: O,
}

impl<O: Output> WithSimd for Product<'_, O> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Product { block, first_row, vector, mut output } = self;
        let own = vector[first_row..].as_chunks::<LANES>().0;
        let goal = [vector[Slot::GOAL.index()]; LANES];
        let (mut runs, mut gathers, dictionary) = (&block.runs[..], &block.gathers[..], &block.dictionary[..]);
        let values = |position: u32| &dictionary[position as usize].0;
        for (position, (slice, own)) in block.slices.iter().zip(own).enumerate() {
            // Two sums, so that an addition need not wait for the one before.
            let mut sums = [[0.0; LANES]; 2];
            accumulate(&mut sums[0], values(slice.diagonal), own);
            accumulate(&mut sums[1], values(slice.to_goal), &goal);
            let (own_runs, own_gathers);
            (own_runs, runs) = runs.split_at(slice.runs as usize);
            (own_gathers, gathers) = gathers.split_at(slice.gathers as usize);
            for pair in own_runs.as_chunks::<2>().0 {
                for (sum, run) in sums.iter_mut().zip(pair) {
                    let first = run.first_column as usize;
                    accumulate(sum, values(run.values), &vector[first..first + LANES]);
                }
            }
            for gather in own_gathers {
                let mut operands = [0.0; LANES];
                for (operand, &column) in operands.iter_mut().zip(&gather.columns) {
                    *operand = vector[column as usize];
                }
                accumulate(&mut sums[0], values(gather.values), &operands);
            }
            output.put(position, std::array::from_fn(|lane| sums[0][lane] + sums[1][lane]));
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
    fn add_slice(&mut self, first_row: usize, columns: usize, entries: impl Fn(usize, &mut Vec<(Slot, f64)>)) {
        let [diagonal, to_goal] = self.collect(first_row, entries).map(|values| self.intern(values));
        let (runs, gathers) = (self.emit_runs(columns), self.emit_gathers());
        self.block.slices.push(Slice { runs, gathers, diagonal, to_goal });
    }

    /// Returns the diagonal and the goal's column, and keeps the other entries.
    fn collect(&mut self, first_row: usize, entries: impl Fn(usize, &mut Vec<(Slot, f64)>)) -> [Lanes; 2] {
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
        [diagonal, to_goal]
    }

    /// Returns their number, which is even.
    fn emit_runs(&mut self, columns: usize) -> u32 {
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
        if (self.block.runs.len() - runs_before) % 2 == 1 {
            let values = self.intern([0.0; LANES]);
            self.block.runs.push(Run { first_column: 0, values });
        }
        (self.block.runs.len() - runs_before) as u32
    }

    /// Returns their number.
    fn emit_gathers(&mut self) -> u32 {
        let gathers = self.scattered.iter().map(Vec::len).max().unwrap_or(0);
        for _ in 0..gathers {
            let entries = self.scattered.each_mut().map(|lane| lane.pop().unwrap_or((Slot::SINK.0, 0.0)));
            let values = self.intern(entries.map(|(_, value)| value));
            self.block.gathers.push(Gather { columns: entries.map(|(column, _)| column), values });
        }
        gathers as u32
    }

    fn intern(&mut self, values: Lanes) -> u32 {
        *self.known.entry(values.map(f64::to_bits)).or_insert_with(|| {
            self.block.dictionary.push(Line(values));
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
