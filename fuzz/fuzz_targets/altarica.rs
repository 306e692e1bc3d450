//! AltaRica 3.0 and GTS text.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| saftool_fuzz::check_model("input.alt", bytes));
