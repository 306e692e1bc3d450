//! `saftool fit`.
