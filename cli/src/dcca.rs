//! Minimal critical sets.
