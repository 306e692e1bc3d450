//! Which seeds a test on random models runs.

use std::ops::Range;

/// The seeds that `SAFTOOL_SEEDS=FIRST..END` names, or else `default`.
pub fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var("SAFTOOL_SEEDS") else { return default };
    let range = text.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    range.expect("SAFTOOL_SEEDS is FIRST..END")
}
