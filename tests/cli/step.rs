//! `saftool step`.
