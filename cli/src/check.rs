//! Parsing and type-checking alone.

use std::path::Path;

use saftool_frontend::read;
use serde::{Deserialize, Serialize};

use crate::stored::Stored;
use crate::{Context, Error, LoadOptions, Outline, Result};

/// The answer of [`check`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// How many classes the file declares.
    pub classes: usize,
    /// Its model. A file of classes alone has none, and neither has a stored quotient.
    pub model: Option<Outline>,
}

/// Reads a file and applies the options, but explores no state. Unlike [`Model::load`](crate::Model::load),
/// it also checks classes that nothing uses, and accepts a file of classes alone.
///
/// ```
/// let context = saftool::Context::new(&Default::default())?;
/// let checked = saftool::check(&context, "examples/cooling.alt", &Default::default())?;
/// assert_eq!(checked.model.unwrap().name, "Cooling");
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn check(context: &Context, path: impl AsRef<Path>, options: &LoadOptions) -> Result<Check> {
    let name = path.as_ref().display().to_string();
    let bytes = read::load(path.as_ref()).map_err(Error)?;
    context.run(|budget| {
        if Stored::read(context, &name, &bytes, options, budget)?.is_some() {
            return Ok(Check { classes: 0, model: None });
        }
        let checked = read::check_bytes(&name, &bytes, &options.for_reading(), budget)?;
        context.warn(&checked.sources, checked.warnings)?;
        let Some(mut model) = checked.model else { return Ok(Check { classes: checked.classes, model: None }) };
        let hazard = options.apply(context, &mut model, budget)?;
        Ok(Check { classes: checked.classes, model: Some(Outline::of(&model, hazard.as_ref().ok())) })
    })
}
