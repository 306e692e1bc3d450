//! Stored quotients.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    saftool_fuzz::read_text(bytes, |text, _, source| {
        saftool_export::quotient::read(text, source, &saftool_fuzz::budget())
    });
});
