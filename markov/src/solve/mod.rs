//! Time-bounded reachability, with lower and upper bounds.
