//! `saftool report`.
