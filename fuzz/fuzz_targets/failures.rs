//! Failure modes to inject, as a file and as `--stuck-at`.
#![no_main]

use saftool_frontend::Sources;
use saftool_frontend::inject::Request;
use saftool_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sources = Sources::default();
    accepted(Request::from_file(&mut sources, "input.toml", text), &sources);
    accepted(Request::from_option(&mut sources, text), &sources);
});
