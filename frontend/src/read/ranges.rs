//! `--range`.

use std::ops::RangeInclusive;

use super::matching;
use crate::model::{Model, Type, Value};
use crate::{Diagnostic, Result};

/// Gives each range to the integer variables that its name or glob matches.
pub(super) fn apply(model: &mut Model, ranges: &[(String, RangeInclusive<i64>)]) -> Result<()> {
    for (pattern, range) in ranges {
        let mut integers: Vec<_> = model.variables.iter_mut().filter(|variable| variable.ty == Type::Integer).collect();
        for position in matching("integer variable", pattern, integers.iter().map(|variable| variable.name.as_str()))? {
            let variable = &mut *integers[position];
            if let Value::Integer(start) = variable.default
                && !range.contains(&start)
            {
                let (name, low, high) = (&variable.name, range.start(), range.end());
                let message = format!("`{name}` starts at {start}, outside its `--range` {low}..{high}");
                return Err(Diagnostic::error(message).at(variable.span).into());
            }
            variable.range = Some(range.clone());
        }
    }
    Ok(())
}
