//! Tests that run the binary: one module for each command or topic.

mod altarica;
mod answers;
mod builder;
mod case_studies;
mod dcca;
mod differential;
mod export;
mod fit;
mod injection;
mod manual;
mod merge;
mod probability;
mod process;
mod report;
mod saml;
mod simulate;
mod step;
mod structure;
mod support;
mod sweep;
