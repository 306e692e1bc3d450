//! Monte Carlo simulation on the true distributions.
