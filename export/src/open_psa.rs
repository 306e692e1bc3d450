//! Writes minimal critical sets as an Open-PSA fault tree.
