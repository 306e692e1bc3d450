//! Delays that need a clock: phase-type fitting, weaving, and deterministic schedules.
