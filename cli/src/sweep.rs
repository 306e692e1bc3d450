//! An analysis over a grid of parameters.
