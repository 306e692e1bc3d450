//! Builds a model in code.
