//! Joins the shards of a sweep or a simulation.
