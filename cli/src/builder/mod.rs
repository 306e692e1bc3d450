//! Models made in code.
