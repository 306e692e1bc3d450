//! Models for the kernel benchmarks.
