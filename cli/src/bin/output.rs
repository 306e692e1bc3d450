//! What is checked of an output file before any work is done.

use std::path::{Path, PathBuf};

use clap::ArgMatches;

use crate::shell::{Failure, Outcome};

/// Refuses an `-o` of any command that would destroy one of its inputs, make a file called `-`, or
/// fail only when the answer is there.
pub fn check(arguments: &ArgMatches) -> Outcome {
    let paths = |id: &str| arguments.try_get_many::<PathBuf>(id).ok().flatten().into_iter().flatten();
    for output in paths("output").chain(paths("plot")) {
        if output.as_os_str() == "-" {
            return Err(Failure::Usage("`-o` takes the name of a file, and `-` is none".into()));
        }
        if let Some(folder) = output.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            let (output, folder) = (output.display(), folder.display());
            return Err(Failure::Unwritable(format!("cannot write `{output}`: there is no folder `{folder}`")));
        }
        check_overwrite(output, ["path", "inject", "shards"].into_iter().flat_map(paths))?;
    }
    Ok(())
}

/// Refuses if `output` is one of `inputs`, under any name.
pub fn check_overwrite<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Outcome {
    let Some(written) = output.canonicalize().ok().filter(|path| path.is_file()) else { return Ok(()) };
    if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == written)) {
        return Err(Failure::Usage(format!("writing `{}` would overwrite an input", output.display())));
    }
    Ok(())
}
