//! The `saftool` command.

fn main() {}
