//! The whole pipeline against the naive interpreter and solver, on seeded random models.
//!
//! `SAFTOOL_SEEDS=1000..5000` runs other seeds. A failure prints its model, shrunk.

mod probabilities;
mod states;
mod ties;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use saftool::Context;
use saftool_testkit::{Sample, Shape, random_model, seeds, shrink};

/// What is wrong, if anything.
type Verdict = Result<(), String>;

fn context(threads: usize) -> Context {
    let mut limits = saftool::Limits::default();
    limits.threads = Some(threads);
    Context::new(&limits).unwrap()
}

/// Checks the model of each seed. `check` gets the seed too, to pick its options by.
fn for_models(shape: &Shape, default: Range<u64>, check: impl Fn(&Sample, u64) -> Verdict) {
    let verdict = |sample: &Sample, seed| {
        catch_unwind(AssertUnwindSafe(|| check(sample, seed))).unwrap_or_else(|_| Err("a panic".into()))
    };
    for seed in seeds(default) {
        let sample = random_model(seed, shape);
        let Err(first) = verdict(&sample, seed) else { continue };
        // A smaller model must fail alike, or shrinking would drift to some other fault.
        let kind = |message: &str| message.chars().filter(|c| c.is_alphabetic()).take(24).collect::<String>();
        let failure = |text: &str| Sample::read(text).ok().and_then(|sample| verdict(&sample, seed).err());
        let small = shrink(&sample.text, |text| failure(text).is_some_and(|message| kind(&message) == kind(&first)));
        panic!("seed {seed}: {}\n{small}", failure(&small).unwrap_or(first));
    }
}
