//! Random models and naive solvers for the tests.
