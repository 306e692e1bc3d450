//! Deductive cause-consequence analysis: minimal critical sets and sequences.
