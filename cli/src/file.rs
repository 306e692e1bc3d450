//! Output files, written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use saftool_frontend::Diagnostic;

use crate::{Error, Result};

/// Writes `contents` beside `path` and then renames it, so that a failure leaves what was there.
/// A device or a pipe is written directly.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// saftool::write_file(folder.path().join("answer.txt"), "0.19")?;
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn write_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    write_with(path.as_ref(), |out| out.write_all(contents.as_ref())).map_err(Error)
}

/// As [`write_file`], for contents that `write` streams.
pub(crate) fn write_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> saftool_frontend::Result<()> {
    replace(path, write).map_err(|cause| {
        // The cause may name the temporary file, which the user has never heard of.
        let cause = if cause.raw_os_error().is_some() { cause.to_string() } else { cause.kind().to_string() };
        Diagnostic::error(format!("cannot write `{}`: {cause}", path.display())).into()
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // The shell may have pointed a standard stream at a file, which is not ours to replace.
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream));
    if is_stream || existing.as_ref().is_some_and(|found| !found.is_file()) {
        return fill(&File::options().append(true).open(path)?, write);
    }
    // A symbolic link stays one: its target is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new().prefix(".saftool-").make_in(folder, |name| File::create_new(name))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    fill(temporary.as_file(), write)?;
    temporary.as_file().sync_data()?;
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_failure_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write_file(&path, "earlier").unwrap();
        let halfway = |out: &mut dyn Write| out.write_all(&[0; 1 << 16]).and(Err(io::ErrorKind::StorageFull.into()));
        assert!(write_with(&path, halfway).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let [target, link] = ["target", "link"].map(|name| folder.path().join(name));
        write_file(&target, "earlier").unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&target, &link).unwrap();
        write_file(&link, "later").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "later");
        assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
