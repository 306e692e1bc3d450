//! Models and quotients for other tools.
