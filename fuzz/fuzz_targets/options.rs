//! The arguments of `--hazard`, `--delay` and options that take a glob, in both languages.
#![no_main]

use saftool_frontend::read;
use saftool_fuzz::{MODELS, accepted};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for mut model in MODELS.clone() {
        accepted(read::hazard(&mut model, Some(text), false), &model.sources);
        accepted(read::delay(&mut model, "--delay", text), &model.sources);
        accepted(read::matching("event", text, model.events.iter().map(|event| event.name.as_str())), &model.sources);
    }
});
