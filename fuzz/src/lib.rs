//! What the fuzz targets share. A reader must accept its input or refuse it with a message, and
//! what it accepts must survive being written and read again.

use std::sync::LazyLock;
use std::time::Duration;

use saftool_export::gts;
use saftool_frontend::model::Model;
use saftool_frontend::read::{self, ReadOptions};
use saftool_frontend::render::render;
use saftool_frontend::{Budget, ErrorKind, Result, SourceId, Sources};

/// A model of each kind, for the texts that need one.
pub static MODELS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    [include_str!("../../tests/gts/language.alt"), include_str!("../../tests/models/choices.saml")]
        .map(|text| read::from_text(text).expect("a valid model"))
});

/// Cuts short the inputs that are merely large once expanded.
pub fn budget() -> Budget {
    Budget::new(Some(Duration::from_secs(1)), None, None)
}

/// The value, or `None` after rendering the refusal.
pub fn accepted<T>(result: Result<T>, sources: &Sources) -> Option<T> {
    result.map_err(|error| assert!(error.with_sources(sources).to_string().contains("error"))).ok()
}

/// Gives the decoded bytes to a reader of one text.
pub fn read_text<T>(bytes: &[u8], reader: impl FnOnce(&str, &Sources, SourceId) -> Result<T>) -> Option<T> {
    let mut sources = Sources::default();
    let text = accepted(read::decode("input", bytes), &sources)?;
    let source = sources.add("input", text.as_str());
    accepted(reader(&text, &sources, source), &sources)
}

/// Checks the bytes as the model file `name`.
pub fn check_model(name: &str, bytes: &[u8]) {
    // An include would open any file that the fuzzer names.
    if read::decode(name, bytes).is_ok_and(|text| text.contains("include")) {
        return;
    }
    let checked = read::check_bytes(name, bytes, &ReadOptions::default(), &budget());
    let Some(checked) = accepted(checked, &Sources::default()) else { return };
    render(&checked.warnings, &checked.sources, false);
    if let Some(model) = &checked.model {
        rewrite(model, gts::text);
        rewrite(model, gts::xml);
    }
}

/// Writing what was read from an export gives that export again.
fn rewrite(model: &Model, write: fn(&Model) -> Result<String>) {
    let Ok(first) = write(model) else { return };
    match read::read_bytes("export", first.as_bytes(), &ReadOptions::default(), &budget()) {
        Ok(loaded) => assert_eq!(write(&loaded.model).ok().as_ref(), Some(&first)),
        Err(error) => assert!(error.kind == ErrorKind::Limit, "{error}\nin\n{first}"),
    }
}
