//! The inner loop of the sparse iteration.

use pulp::{Simd, WithSimd};

use super::{Block, LANES, Lanes, Slot};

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

/// Tells the processor what will be read soon.
pub trait Fetch: Copy {
    /// Announces what lies so many `bytes` after `item`.
    #[inline(always)]
    fn after<T>(self, _item: &T, _bytes: usize) {}
}

/// Announces nothing: in a cache, that would only cost time.
#[derive(Clone, Copy)]
pub struct Cached;

impl Fetch for Cached {}

/// Prefetches, on processors for which pulp has the instruction.
#[derive(Clone, Copy)]
pub struct Ahead(#[cfg(target_arch = "x86_64")] pulp::core_arch::x86::Sse);

#[cfg(target_arch = "x86_64")]
impl Ahead {
    pub fn new() -> Option<Ahead> {
        pulp::core_arch::x86::Sse::try_new().map(Ahead)
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Ahead {
    pub fn new() -> Option<Ahead> {
        Some(Ahead())
    }
}

impl Fetch for Ahead {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn after<T>(self, item: &T, bytes: usize) {
        let place = std::ptr::from_ref(item).cast::<i8>().wrapping_add(bytes);
        self.0._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place);
    }
}

/// One block's share of a product, compiled once for each instruction set.
pub struct Product<'a, O, F> {
    pub block: &'a Block,
    pub first_row: usize,
    pub vector: &'a [f64],
    pub output: O,
    pub fetch: F,
}

impl<O: Output, F: Fetch> WithSimd for Product<'_, O, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Product { block, first_row, vector, mut output, fetch } = self;
        let own = vector[first_row..].as_chunks::<LANES>().0;
        let goal = [vector[Slot::GOAL.index()]; LANES];
        let (mut runs, mut gathers, dictionary) = (&block.runs[..], &block.gathers[..], &block.dictionary[..]);
        let values = |position: u32| &dictionary[position as usize].0;
        for (position, (slice, own)) in block.slices.iter().zip(own).enumerate() {
            // Two sums, so that an addition need not wait for the one before.
            let mut sums = [[0.0; LANES]; 2];
            accumulate(&mut sums[0], values(slice.diagonal), own);
            accumulate(&mut sums[1], values(slice.to_goal), &goal);
            fetch.after(values(slice.diagonal), 1024);
            let (own_runs, own_gathers);
            (own_runs, runs) = runs.split_at(slice.runs as usize);
            (own_gathers, gathers) = gathers.split_at(slice.gathers as usize);
            for pair in own_runs.as_chunks::<2>().0 {
                fetch.after(pair, 1024);
                for (sum, run) in sums.iter_mut().zip(pair) {
                    let first = run.first_column as usize;
                    let operands = &vector[first..first + LANES];
                    fetch.after(&operands[0], 512);
                    accumulate(sum, values(run.values), operands);
                }
            }
            for gather in own_gathers {
                fetch.after(gather, 2048);
                fetch.after(values(gather.values), 4096);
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
