//! `saftool sweep`.
