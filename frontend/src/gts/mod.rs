//! Reads flat guarded transition systems, as text and as XML.
