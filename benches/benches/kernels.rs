//! Criterion benchmarks of the solvers: `cargo bench -p saftool-benches`.

use criterion::{BatchSize, Criterion, Throughput};
use saftool_benches::{chain, crew, irregular, mixed};
use saftool_frontend::Budget;
use saftool_markov::solve::{Kernel, solve};
use saftool_markov::{Imc, Objective, Question, Scheduler};

/// One step of the sparse iteration, and building its matrix.
fn iteration(criterion: &mut Criterion) {
    let budget = Budget::default();
    let prepare = |imc: Imc| Kernel::new(imc, &budget).expect("the chain is well formed");
    let mut group = criterion.benchmark_group("iteration");
    for (name, imc) in [("chain 18", chain(18)), ("crew 16 6", crew(16, 6)), ("irregular", irregular(50_000, 16))] {
        group.throughput(Throughput::Elements(imc.transitions() as u64));
        group.bench_function(format!("build {name}"), |b| {
            b.iter_batched(|| imc.clone(), prepare, BatchSize::LargeInput)
        });
        let mut kernel = prepare(imc);
        group.bench_function(format!("step {name}"), |b| b.iter(|| kernel.step(&budget).expect("there are no limits")));
    }
}

/// One model for each method, from the chain to the answer.
fn methods(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("solve");
    for (name, imc, bound, scheduler) in [
        ("geometric bounds", chain(16), 3600.0, Scheduler::Timed),
        ("Chebyshev series", mixed(16), 3600.0, Scheduler::Timed),
        ("squaring", chain(7), 1e12, Scheduler::Timed),
        ("timed adversary", crew(12, 5), 3600.0, Scheduler::Timed),
        ("time-abstract adversary", crew(12, 5), 3600.0, Scheduler::TimeAbstract),
        ("leaps", crew(5, 5), 1e9, Scheduler::Timed),
    ] {
        let question = Question { bounds: vec![bound], objective: Objective::Max, scheduler, precision: 1e-6 };
        let answer = |imc| solve(imc, &question, &Budget::default()).expect("the precision is within reach");
        group.bench_function(name, |b| b.iter_batched(|| imc.clone(), answer, BatchSize::LargeInput));
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    iteration(&mut criterion);
    methods(&mut criterion);
    criterion.final_summary();
}
