//! Writes a model for NuSMV.
