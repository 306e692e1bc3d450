//! `saftool dcca`.
