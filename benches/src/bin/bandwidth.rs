//! Sets the sparse iteration on matrices beyond the cache against the machine's memory bandwidth,
//! and prints a Markdown table.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use saftool_benches::{chain, irregular};
use saftool_frontend::Budget;
use saftool_markov::solve::Kernel;

/// The doubles in each array of the triad: 256 MiB, far beyond any cache.
const LENGTH: usize = 1 << 25;

/// The least time of several runs with each number of threads.
fn best_seconds(threads: &[usize], mut run: impl FnMut() + Send) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut timed = || {
        let started = Instant::now();
        run();
        started.elapsed().as_secs_f64()
    };
    let mut best = |count| {
        Ok(ThreadPoolBuilder::new()
            .num_threads(count)
            .build()?
            .install(|| (0..15).map(|_| timed()).fold(f64::MAX, f64::min)))
    };
    threads.iter().map(|&count| best(count)).collect()
}

/// McCalpin's STREAM triad, in bytes per second, counting each array once.
fn triad(threads: &[usize]) -> Result<Vec<f64>, Box<dyn Error>> {
    let (mut sums, left, right) = (vec![1.0; LENGTH], vec![2.0; LENGTH], vec![3.0; LENGTH]);
    let seconds = best_seconds(threads, || {
        let chunks = sums.par_chunks_mut(1 << 16).zip(left.par_chunks(1 << 16)).zip(right.par_chunks(1 << 16));
        chunks.for_each(|((sums, left), right)| {
            sums.iter_mut()
                .zip(left)
                .zip(right)
                .for_each(|((sum, left), right): ((&mut f64, _), _)| *sum = left + 0.5 * right);
            black_box(sums);
        });
    })?;
    Ok(seconds.iter().map(|seconds| (3 * size_of::<f64>() * LENGTH) as f64 / seconds).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut threads = vec![1, rayon::current_num_threads()];
    threads.dedup();
    let bandwidth = triad(&threads)?;
    println!("| Work | Threads | Entries a second | Bytes an entry | Traffic | Share of the triad | Speed-up |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (count, rate) in threads.iter().zip(&bandwidth) {
        println!("| STREAM triad | {count} | | | {:.1} GB/s | | {:.2} |", rate / 1e9, rate / bandwidth[0]);
    }
    let budget = Budget::default();
    let (regular, scattered): (fn() -> _, fn() -> _) = (|| chain(24), || irregular(2_000_000, 16));
    for (name, build) in [("chain 24", regular), ("irregular matrix", scattered)] {
        let imc = build();
        let entries = imc.transitions() as f64;
        let mut kernel = Kernel::new(imc, &budget)?;
        let bytes = kernel.traffic() as f64;
        let times = best_seconds(&threads, || kernel.step(&budget).expect("there are no limits"))?;
        for ((count, seconds), available) in threads.iter().zip(&times).zip(&bandwidth) {
            println!(
                "| {name} | {count} | {:.1}e9 | {:.1} | {:.1} GB/s | {:.0}% | {:.2} |",
                entries / seconds / 1e9,
                bytes / entries,
                bytes / seconds / 1e9,
                100.0 * bytes / seconds / available,
                times[0] / seconds
            );
        }
    }
    Ok(())
}
