//! Symbolic transition systems in Sigref's XML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    saftool_fuzz::read_text(bytes, |_, sources, source| saftool_export::xlts::read(sources, source));
});
