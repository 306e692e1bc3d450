//! Shards: parts of a simulation or a sweep, computed anywhere and joined into exactly the result
//! of the whole.
//!
//! ```
//! use saftool::merge::{Merged, Part, merge};
//! use saftool::{Context, Model, simulate};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
//! let mut options = simulate::Options::new([3600.0]);
//! options.runs = 500;
//! let first = simulate::shard(&context, &model, &options, Part::new(1, 2)?)?;
//! let second = simulate::shard(&context, &model, &options, Part::new(2, 2)?)?;
//! assert_eq!(merge(vec![second, first])?, Merged::Simulation(simulate::run(&context, &model, &options)?));
//! # Ok::<(), saftool::Error>(())
//! ```

use std::fmt;
use std::ops::Range;
use std::path::Path;

use saftool_frontend::{self as frontend, Diagnostic, read};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::simulate::{Sampled, Simulation};
use crate::sweep::{Sweep, Swept};
use crate::{Error, LoadOptions, Model, Result};

const FORMAT: &str = "saftool-shard";
/// The version of the shard format that is written, and the newest that is read.
const VERSION: u32 = 1;
/// The most missing shards that a message lists.
const LISTED: usize = 10;

/// Which part of a job a shard is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    index: u32,
    count: u32,
}

impl Part {
    /// Part `index` of `count`, counted from 1. Index 0 is another name for the last part, so that
    /// a job array that counts from 0 also covers them all.
    pub fn new(index: u32, count: u32) -> Result<Part> {
        if count == 0 || index > count {
            return Err(Error(Diagnostic::error(format!("there is no shard {index} of {count}")).into()));
        }
        Ok(Part { index: if index == 0 { count } else { index }, count })
    }

    /// This part's share of `total` items.
    pub(crate) fn range(self, total: u64) -> Range<u64> {
        let cut = |index: u32| (u128::from(total) * u128::from(index) / u128::from(self.count)) as u64;
        cut(self.index - 1)..cut(self.index)
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// One part of a job.
#[derive(Clone, Debug)]
pub struct Shard {
    /// What messages call it.
    name: String,
    stored: Stored,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Stored {
    format: String,
    version: u32,
    /// The version of the program.
    saftool: String,
    /// A hash of the texts of the model.
    model: String,
    /// A hash of all options that bear on the result.
    options: String,
    part: Part,
    content: Content,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Content {
    Simulate(Sampled),
    Sweep(Swept),
}

/// The result of a whole job.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Merged {
    /// As [`simulate::run`](crate::simulate::run) gives it.
    Simulation(Simulation),
    /// As [`sweep::run`](crate::sweep::run) gives it.
    Sweep(Sweep),
}

impl Shard {
    pub(crate) fn new(model: &Model, options: &impl Serialize, part: Part, content: Content) -> Shard {
        // Paths and line ends differ between machines: files count by their decoded text.
        let sources = model.sources();
        let texts: Vec<&str> = sources.iter().map(|source| source.text.as_str()).collect();
        let loading = LoadOptions { inject: Vec::new(), ..model.options.clone() };
        let stored = Stored {
            format: FORMAT.into(),
            version: VERSION,
            saftool: env!("CARGO_PKG_VERSION").into(),
            model: sha256(json(&texts)),
            options: sha256(json(&(loading, options))),
            part,
            content,
        };
        Shard { name: format!("shard {part}"), stored }
    }

    /// The text of its file: one JSON object.
    pub fn to_json(&self) -> String {
        json(&self.stored) + "\n"
    }

    /// Reads a file that holds [`Shard::to_json`].
    pub fn load(path: impl AsRef<Path>) -> Result<Shard> {
        let name = path.as_ref().display().to_string();
        let text = read::load(path.as_ref()).and_then(|bytes| read::decode(&name, &bytes)).map_err(Error)?;
        Shard::parse(&name, &text)
    }

    /// Reads the text of [`Shard::to_json`]. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Shard> {
        #[derive(Deserialize)]
        struct Heading {
            format: Option<String>,
            version: Option<u64>,
        }
        let refuse = |what: String, hint: &str| Error(Diagnostic::error(format!("`{name}` {what}")).hint(hint).into());
        let damaged = |cause: &dyn fmt::Display| refuse(format!("is a damaged shard: {cause}"), "compute it again");
        match serde_json::from_str::<Heading>(text) {
            Err(cause) if text.contains(FORMAT) => return Err(damaged(&cause)),
            Ok(Heading { format: Some(format), version }) if format == FORMAT => {
                if let Some(version) = version.filter(|&version| version > VERSION.into()) {
                    let what =
                        format!("is a shard of format {version}, and this saftool reads formats up to {VERSION}");
                    return Err(refuse(what, "merge with the saftool that wrote it"));
                }
            }
            _ => return Err(refuse("is not a shard".into(), "`simulate` and `sweep` write one with `--shard I/N`")),
        }
        let stored: Stored = serde_json::from_str(text).map_err(|cause| damaged(&cause))?;
        let whole = (1..=stored.part.count).contains(&stored.part.index)
            && match &stored.content {
                Content::Simulate(sampled) => sampled.is_part(stored.part),
                Content::Sweep(swept) => swept.is_part(stored.part),
            };
        if whole { Ok(Shard { name: format!("`{name}`"), stored }) } else { Err(damaged(&"its counts do not agree")) }
    }

    /// How the two differ, if they are not of one job.
    fn difference(&self, other: &Shard) -> Option<String> {
        let (own, other) = (&self.stored, &other.stored);
        if own.saftool != other.saftool {
            Some(format!("they come from saftool {} and {}", own.saftool, other.saftool))
        } else if own.model != other.model {
            Some("their models, or the options that change them, differ".into())
        } else if own.options != other.options {
            Some("their commands or options differ".into())
        } else if own.part.count != other.part.count {
            Some(format!("they are shards {} and {}", own.part, other.part))
        } else {
            None
        }
    }
}

/// Joins all shards of one job, given in any order. It refuses if one is missing, is there twice,
/// or belongs to another job.
pub fn merge(mut shards: Vec<Shard>) -> Result<Merged> {
    shards.sort_by_key(|shard| shard.stored.part.index);
    check_complete(&shards).map_err(Error)?;
    let joined = shards.into_iter().map(|shard| Some(shard.stored.content)).reduce(|all, next| match (all?, next?) {
        (Content::Simulate(all), Content::Simulate(next)) => all.join(next).map(Content::Simulate),
        (Content::Sweep(all), Content::Sweep(next)) => all.join(next).map(Content::Sweep),
        _ => None,
    });
    match joined.flatten() {
        Some(Content::Simulate(sampled)) => Ok(Merged::Simulation(sampled.finish())),
        Some(Content::Sweep(swept)) => Ok(Merged::Sweep(swept.finish())),
        None => Err(Error(Diagnostic::error("the shards do not describe one job: one has been changed").into())),
    }
}

/// `shards` are in ascending order.
fn check_complete(shards: &[Shard]) -> frontend::Result<()> {
    let first = shards.first().ok_or_else(|| Diagnostic::error("there is no shard to merge"))?;
    if let Some((other, difference)) = shards.iter().find_map(|other| Some((other, first.difference(other)?))) {
        let message = format!("{} and {} belong to different jobs: {difference}", first.name, other.name);
        return Err(Diagnostic::error(message).hint("only `--shard` may differ between the commands").into());
    }
    if let Some([one, other]) = shards.windows(2).find(|pair| pair[0].stored.part == pair[1].stored.part) {
        let message = format!("shard {} is repeated: {} and {}", one.stored.part, one.name, other.name);
        return Err(Diagnostic::error(message).into());
    }
    let count = first.stored.part.count;
    let absent = (1..=count).filter(|index| shards.binary_search_by_key(index, |x| x.stored.part.index).is_err());
    let listed: Vec<String> = absent.take(LISTED).map(|index| format!("{index}/{count}")).collect();
    let message = match count as usize - shards.len() {
        0 => return Ok(()),
        1 => format!("shard {} is missing", listed[0]),
        missing => {
            format!("{missing} shards are missing: {}{}", listed.join(", "), ", ...".repeat((missing > LISTED).into()))
        }
    };
    Err(Diagnostic::error(message).hint("give the files of all shards").into())
}

fn json(value: &impl Serialize) -> String {
    // Only a map with keys that are not text can fail, and none is stored.
    serde_json::to_string(value).unwrap_or_default()
}

/// A SHA-256 hash, as `sha256sum` prints it.
pub(crate) fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
