//! Tests that run the binary: one module for each command or topic.

mod altarica;
mod builder;
mod dcca;
mod export;
mod fit;
mod merge;
mod report;
mod saml;
mod simulate;
mod step;
mod support;
mod sweep;
