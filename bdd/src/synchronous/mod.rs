//! Models whose modules step together.
