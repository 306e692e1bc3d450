//! Which events or variables count as failure modes.
