//! Reads Sigref's symbolic transition systems.
