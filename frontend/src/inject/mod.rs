//! Injects failure modes and delays into a model.
