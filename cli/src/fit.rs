//! Phase-type approximations of one delay.
