//! Quotients as decision diagrams, for storing in files.
