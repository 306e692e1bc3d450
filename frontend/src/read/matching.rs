//! Names and globs in options.

use globset::Glob;

use crate::{Diagnostic, Result, did_you_mean};

/// How many names a message lists when none is near.
const LISTED: usize = 8;

/// The positions of the names that a name or glob matches; none is an error with the nearest
/// names. `what` is a noun such as `event`. `*` also matches dots.
pub fn matching<'a>(what: &str, pattern: &str, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<usize>> {
    let names: Vec<&str> = names.into_iter().collect();
    let positions =
        |matches: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&i| matches(names[i])).collect::<Vec<_>>();
    let mut found = positions(&|name| name == pattern);
    if found.is_empty() && pattern.contains(['*', '?', '[', '{']) {
        let invalid =
            |error: globset::Error| Diagnostic::error(format!("`{pattern}` is not a valid glob: {}", error.kind()));
        // Unlike a single matcher, a set refuses a glob that is too large instead of panicking.
        let glob = globset::GlobSet::new([Glob::new(pattern).map_err(invalid)?]).map_err(invalid)?;
        found = positions(&|name| glob.is_match(name));
    }
    if !found.is_empty() {
        return Ok(found);
    }
    let literal = pattern.replace(['*', '?'], "");
    let near = did_you_mean(pattern, names.iter().copied())
        .or_else(|| did_you_mean(literal.trim_matches('.'), names.iter().copied()));
    let listed: Vec<String> = names.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    let error = Diagnostic::error(format!("`{pattern}` matches no {what}"));
    Err(match near {
        Some(hint) => error.hint(hint),
        None if names.is_empty() => error.note("the model has none"),
        None if names.len() > LISTED => {
            error.note(format!("there are {} and {} more", listed.join(", "), names.len() - LISTED))
        }
        None => error.note(format!("there are only {}", listed.join(", "))),
    }
    .into())
}
