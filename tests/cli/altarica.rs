//! AltaRica and GTS files, and the limits on them.
