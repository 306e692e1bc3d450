//! Graphviz drawings of quotients.
