//! The Rust types that a model's values can have.

use std::fmt::Debug;

use super::phrase::{Binding, Phrase};

/// An enumeration whose values a variable can hold. Each is named as `Debug` shows it.
///
/// ```
/// use saftool::builder::{Builder, Domain};
///
/// #[derive(Clone, Copy, Debug)]
/// enum Health { Sound, Worn, Failed }
///
/// impl Domain for Health {
///     const NAME: &str = "Health";
///     const VALUES: &[Self] = &[Health::Sound, Health::Worn, Health::Failed];
/// }
///
/// let mut unit = Builder::new("Unit");
/// let health = unit.state("health", Health::Sound);
/// unit.observer("hazard", health.is(Health::Failed));
/// assert!(unit.text()?.contains("domain Health {Sound, Worn, Failed}"));
/// # Ok::<(), saftool::Error>(())
/// ```
pub trait Domain: Copy + Debug + 'static {
    /// The name of the type in the model.
    const NAME: &str;
    /// All its values, in the order of their [`rank`](super::Expr::rank).
    const VALUES: &[Self];
}

/// `bool`, `i64`, `f64` or a [`Domain`].
pub trait Value: Written {}

/// `i64` or `f64`.
pub trait Number: Value {}

/// How a type and its values are written. No other crate can name it, which seals [`Value`].
pub trait Written: Copy + 'static {
    /// The name of the type.
    const TYPE: &str;

    /// The value as an expression.
    fn literal(self) -> Phrase;

    /// Some value, for a flow that never falls back on it.
    fn any() -> Option<Self>;

    /// The names of the values, if the type is a domain.
    fn symbols() -> Option<Vec<String>> {
        None
    }
}

impl<T: Written> Value for T {}
impl Number for i64 {}
impl Number for f64 {}

fn number(text: String) -> Phrase {
    let binding = if text.starts_with('-') { Binding::Conditional } else { Binding::Atom };
    Phrase::text(text).binding(binding)
}

impl Written for bool {
    const TYPE: &str = "Boolean";

    fn literal(self) -> Phrase {
        Phrase::text(self.to_string())
    }

    fn any() -> Option<Self> {
        Some(false)
    }
}

impl Written for i64 {
    const TYPE: &str = "Integer";

    fn literal(self) -> Phrase {
        number(self.to_string())
    }

    fn any() -> Option<Self> {
        Some(0)
    }
}

impl Written for f64 {
    const TYPE: &str = "Real";

    fn literal(self) -> Phrase {
        if self.is_finite() {
            number(format!("{self:?}"))
        } else {
            Phrase::mistake(format!("{self} is not a finite number"))
        }
    }

    fn any() -> Option<Self> {
        Some(0.0)
    }
}

impl<T: Domain> Written for T {
    const TYPE: &str = T::NAME;

    fn literal(self) -> Phrase {
        let name = format!("{self:?}");
        if T::VALUES.iter().any(|listed| format!("{listed:?}") == name) {
            Phrase::text(name)
        } else {
            Phrase::mistake(format!("`{name}` is missing from the `VALUES` of `{}`", T::NAME))
        }
    }

    fn any() -> Option<Self> {
        T::VALUES.first().copied()
    }

    fn symbols() -> Option<Vec<String>> {
        Some(T::VALUES.iter().map(|value| format!("{value:?}")).collect())
    }
}
