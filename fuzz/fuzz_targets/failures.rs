//! Failure modes to inject, as a file and as `--stuck-at`.
#![no_main]

use saftool_frontend::inject::{Injection, inject};
use saftool_fuzz::{MODELS, accepted, budget};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let file = Injection { files: vec![("input.toml".into(), text.into())], dt: Some(0.5), ..Injection::default() };
    let option = Injection { stuck_at: vec![text.into()], dt: Some(0.5), ..Injection::default() };
    for injection in [file, option] {
        for mut model in MODELS.clone() {
            accepted(inject(&mut model, &injection, &budget()), &model.sources);
        }
    }
});
