//! One HTML file for a safety case.
