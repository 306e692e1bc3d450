//! `saftool merge`.
