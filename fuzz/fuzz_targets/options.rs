//! The arguments of `--hazard`, `--delay` and options that take a glob, in both languages.
#![no_main]

use std::sync::LazyLock;

use saftool_frontend::model::Model;
use saftool_frontend::read;
use saftool_fuzz::accepted;

static MODELS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    [include_str!("../../tests/gts/language.alt"), include_str!("../../tests/models/choices.saml")]
        .map(|text| read::from_text(text).expect("a valid model"))
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for mut model in MODELS.clone() {
        accepted(read::hazard(&mut model, Some(text), false), &model.sources);
        accepted(read::delay(&mut model, "--delay", text), &model.sources);
        accepted(read::matching("event", text, model.events.iter().map(|event| event.name.as_str())), &model.sources);
    }
});
