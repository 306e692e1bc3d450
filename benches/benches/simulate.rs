//! Events simulated each second on one core.

use criterion::{Criterion, Throughput};
use saftool_frontend::{Budget, read};
use saftool_markov::simulate::{Experiment, simulate};

/// Each model, with its bound and enough runs for about a million events.
const MODELS: [(&str, &str, f64, u64); 3] = [
    ("satellite", include_str!("../../tests/models/satellite.alt"), 3600.0, 1_000),
    ("cooling", include_str!("../../tests/models/cooling.alt"), 3600.0, 50_000),
    ("ring", include_str!("../../tests/models/ring.alt"), 3600.0, 30_000),
];

fn events(criterion: &mut Criterion) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut group = criterion.benchmark_group("simulate");
    group.sample_size(10);
    for (name, text, bound, runs) in MODELS {
        let mut model = read::from_text(text).unwrap();
        let hazard = read::hazard(&mut model, None, false).unwrap();
        let experiment =
            Experiment { bounds: vec![bound], observed: Vec::new(), seed: 1, runs: 0..runs, stop_at_hazard: false };
        let sample = || pool.install(|| simulate(&model, &hazard, &experiment, &Budget::default()).unwrap());
        group.throughput(Throughput::Elements(sample().events));
        group.bench_function(name, |bencher| bencher.iter(sample));
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    events(&mut criterion);
    criterion.final_summary();
}
