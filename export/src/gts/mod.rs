//! Writes a model as GTS text or XML.
