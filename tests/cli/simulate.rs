//! `saftool simulate`.
