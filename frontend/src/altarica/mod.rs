//! Reads AltaRica 3.0.
