//! The bytes of a file, up to the limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::limits::{self, MAX_FILE_BYTES};
use crate::{Diagnostic, Error, Result, did_you_mean};

/// How many files of a directory a suggestion is chosen from.
const NEIGHBOURS: usize = 10_000;

/// The bytes of a file, or of standard input for `-`, up to [`MAX_FILE_BYTES`].
pub fn load(path: &Path) -> Result<Vec<u8>> {
    if path == Path::new("-") { read_all(path, io::stdin().lock(), 0) } else { load_file(path) }
}

/// Like [`load`], for a path that a model gives: reading a pipe or a device might never end.
pub(crate) fn load_regular(path: &Path) -> Result<Vec<u8>> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Diagnostic::error(format!("`{}` is not a regular file", path.display())).into());
    }
    load_file(path)
}

fn load_file(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    read_all(path, file, length)
}

fn read_all(path: &Path, reader: impl Read, length: u64) -> Result<Vec<u8>> {
    if length <= MAX_FILE_BYTES {
        let mut bytes = Vec::with_capacity(length as usize);
        reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
        if bytes.len() as u64 <= MAX_FILE_BYTES {
            return Ok(bytes);
        }
    }
    Err(limits::too_large(&path.display().to_string()))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a directory".to_owned(),
        _ => error.to_string(),
    };
    let mut diagnostic = Diagnostic::error(format!("cannot read `{}`: {reason}", path.display()));
    if error.kind() == io::ErrorKind::NotFound {
        diagnostic.hints.extend(nearest_file(path));
    }
    diagnostic.into()
}

fn nearest_file(path: &Path) -> Option<String> {
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = directory.read_dir().ok()?.flatten().take(NEIGHBOURS);
    let names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    did_you_mean(path.file_name()?.to_str()?, names.iter().map(String::as_str))
}
