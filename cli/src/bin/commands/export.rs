//! `saftool export`.

use std::path::{Path, PathBuf};

use clap::{ValueEnum, ValueHint};
use saftool::export::{self, Export, Options};
use serde_json::json;

use crate::options::ModelArgs;
use crate::output::check_overwrite;
use crate::parse;
use crate::shell::{Failure, Outcome, Shell, complain};

/// Write the model for another tool
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  saftool export examples/cooling.alt --to prism --bound 3600 -o cooling.prism\n  \
                        saftool export examples/cooling.alt --to nusmv --dcca")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The language to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Format,
    /// Write to a file; for prism, also write the properties beside it, with the extension .props
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Write the quotient for the hazard in place of the model
    #[arg(long)]
    reduced: bool,
    /// Replace each delay that is not exponential by K phases [default for prism: 8]
    #[arg(long, value_name = "K", value_parser = parse::count)]
    phases: Option<usize>,
    /// Mission times, for the properties, the fit of delays, and the fault tree of a SAML model
    #[arg(long = "bound", value_name = "T[,T...]", value_delimiter = ',')]
    #[arg(value_parser = parse::time, allow_negative_numbers = true)]
    bounds: Vec<f64>,
    /// For nusmv: add formulas that confirm the minimal critical sets
    #[arg(long)]
    dcca: bool,
    /// With --dcca or open-psa: leave out critical sets with more failure modes
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,
    /// For aut, dot and a quotient in xml: keep every failure mode as a label
    #[arg(long)]
    keep_labels: bool,
    /// For a quotient in xml: write decision diagrams in place of lists of edges
    #[arg(long)]
    symbolic: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For PRISM and Storm
    Prism,
    /// For NuSMV
    Nusmv,
    /// GTS in XML, or with --reduced a quotient that saftool reads back
    Xml,
    /// GTS as text
    Gts,
    /// Aldebaran, for CADP and mCRL2
    Aut,
    /// Graphviz
    Dot,
    /// The minimal critical sets as a fault tree
    OpenPsa,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::new(match self.to {
            Format::Prism => export::Format::Prism,
            Format::Nusmv => export::Format::NuSmv,
            Format::Xml => export::Format::Xml,
            Format::Gts => export::Format::Gts,
            Format::Aut => export::Format::Aut,
            Format::Dot => export::Format::Dot,
            Format::OpenPsa => export::Format::OpenPsa,
        });
        options.reduced = self.reduced;
        options.phases = self.phases;
        options.bounds = self.bounds.clone();
        options.dcca = self.dcca;
        options.max_order = self.max_order;
        options.keep_labels = self.keep_labels;
        options.symbolic = self.symbolic;
        options
    }
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    if let (Format::Prism, Some(path)) = (args.to, &args.output) {
        check_overwrite(&properties_path(path), args.model.inputs())?;
    }
    let written = export::export(&shell.context, &shell.load(&args.model)?, &args.options())?;
    shell.settle();
    if written.storm_only {
        let way = if args.reduced { "" } else { "; `--reduced` writes a `ctmc` if no real choice is left" };
        complain(&format!("note: this is a Markov automaton (`ma`), which Storm reads and PRISM does not{way}"));
    }
    let Some(path) = &args.output else {
        return shell.print(&written, |out| out.write_all(written.text.as_bytes()));
    };
    let files = save(&written, path)?;
    let summary = json!({ "files": files, "approximate": written.approximate, "storm_only": written.storm_only });
    shell.print(&summary, |out| writeln!(out, "Wrote {}", files.join(" and ")))
}

/// Writes the files, and gives their names.
fn save(written: &Export, path: &Path) -> Result<Vec<String>, Failure> {
    saftool::write_file(path, &written.text)?;
    let mut files = vec![path.display().to_string()];
    // A device or a pipe has no place beside it.
    if let Some(properties) = written.properties.as_ref().filter(|_| path.is_file() && !path.starts_with("/dev")) {
        let beside = properties_path(path);
        saftool::write_file(&beside, properties)?;
        files.push(beside.display().to_string());
    }
    Ok(files)
}

fn properties_path(model: &Path) -> PathBuf {
    let beside = model.with_extension("props");
    if beside == model { model.with_extension("props.props") } else { beside }
}
