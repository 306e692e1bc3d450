//! Writes a model for PRISM and Storm.
