//! `saftool export`.
