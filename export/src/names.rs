//! Maps a model's names to those that another tool accepts.
