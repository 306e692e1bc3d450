//! Quotients as XML files.
