//! From a file, or the argument of an option, to a model or a part of one.
#![allow(unused_variables)]

use std::ops::RangeInclusive;
use std::path::Path;

use crate::model::{Delay, Expr, Hazard, Model, Type, Value};
use crate::{Budget, Diagnostic, Result, Sources};

/// The largest file that is read.
pub const MAX_FILE_BYTES: u64 = 256 << 20;
/// The deepest nesting that is read.
pub const MAX_NESTING: usize = 1000;
/// The most elements that a flat model may have.
pub const MAX_ELEMENTS: usize = 10_000_000;

/// What the options say about reading.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The block to analyse; by default the last at the top level.
    pub top: Option<String>,
    /// Parameters, each with the text of its new value.
    pub set: Vec<(String, String)>,
    /// Integer variables, each a name or a glob, with their ranges.
    pub ranges: Vec<(String, RangeInclusive<i64>)>,
}

/// A model that has been read.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// Warnings, which point into the model's sources.
    pub warnings: Vec<Diagnostic>,
}

/// A file that has been checked. It need not hold a model that can be analysed.
#[derive(Clone, Debug)]
pub struct Checked {
    /// Its language.
    pub language: Language,
    /// The model; `None` if there are only classes.
    pub model: Option<Model>,
    /// How many classes it declares.
    pub classes: usize,
    /// Warnings.
    pub warnings: Vec<Diagnostic>,
    /// The texts that the warnings point into.
    pub sources: Sources,
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// AltaRica 3.0, or GTS text, which is part of it.
    AltaRica,
    /// A guarded transition system in XML.
    GtsXml,
    /// SAML.
    Saml,
    /// A stored quotient: XML with the root `quotient`.
    Quotient,
    /// An Aldebaran transition system.
    Aut,
    /// A symbolic transition system in Sigref's XML: the root is `model`.
    Xlts,
}

fn unavailable<T>() -> Result<T> {
    Err(Diagnostic::error("no reader is built in").into())
}

/// The bytes of a file, or of standard input for `-`, up to [`MAX_FILE_BYTES`].
pub fn load(path: &Path) -> Result<Vec<u8>> {
    unavailable()
}
/// Text with `\n` line ends from bytes in any usual encoding.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    unavailable()
}
/// The language, by content first and by the extension of `name` second.
pub fn detect(name: &str, text: &str) -> Result<Language> {
    unavailable()
}
/// Reads a file, or standard input for `-`.
pub fn read_file(path: &Path, options: &ReadOptions, budget: &Budget) -> Result<Loaded> {
    unavailable()
}
/// Reads the bytes of the file `name`; includes are relative to it.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Loaded> {
    unavailable()
}
/// Reads like [`read_bytes`], but also checks unused classes and accepts a file of classes alone.
pub fn check_bytes(name: &str, bytes: &[u8], options: &ReadOptions, budget: &Budget) -> Result<Checked> {
    unavailable()
}
/// Reads a text in any language with no options and no limits.
pub fn from_text(text: &str) -> Result<Model> {
    unavailable()
}
/// The hazard that `--hazard` gives, or else the model's own.
pub fn hazard(model: &mut Model, text: Option<&str>, transient: bool) -> Result<Hazard> {
    unavailable()
}
/// An expression over the model. `origin` names the text in messages, such as `--hazard`.
pub fn expression(model: &mut Model, origin: &str, text: &str) -> Result<Expr> {
    unavailable()
}
/// A checked delay, and its arguments as written.
pub fn delay(model: &mut Model, origin: &str, text: &str) -> Result<(Delay, Vec<Expr>)> {
    unavailable()
}
/// A constant of type `ty`.
pub fn value(model: &mut Model, origin: &str, text: &str, ty: Type) -> Result<Value> {
    unavailable()
}
/// What is wrong with the numbers of a delay, as in "the rate -1 is negative".
pub fn check_delay(delay: &Delay) -> Result<(), String> {
    Ok(())
}
/// The positions of the names that a glob matches; none is an error. `what` is a noun such as `event`.
pub fn matching<'a>(what: &str, pattern: &str, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<usize>> {
    unavailable()
}
