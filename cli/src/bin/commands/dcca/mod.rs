//! `saftool dcca`.

mod plain;
mod spreadsheet;

use saftool::dcca::{Options, critical_sets};

use crate::options::ModelArgs;
use crate::parse;
use crate::shell::{Failure, Outcome, Shell, complain};
use crate::text::counted;

const EXAMPLES: &str = "Examples:
  saftool dcca examples/cooling.alt --trace
  saftool dcca examples/cooling.alt --bound 3600 --importance
  saftool dcca examples/cooling.alt --max-order 1 --min-order 2";

/// List the smallest sets of failures that cause the hazard
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Search only for sets and sequences of at most N failure modes
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,
    /// Exit with status 4 if a set has fewer than N failure modes
    #[arg(long, value_name = "N")]
    min_order: Option<usize>,
    /// Count the sets by order, without listing them
    #[arg(long, conflicts_with = "trace")]
    count: bool,
    /// List at most N sets, and at most N sequences [default: 10000]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    limit: Option<usize>,
    /// Show a shortest run for each listed set
    #[arg(long)]
    trace: bool,
    /// Also list the minimal sequences, in which order matters
    #[arg(long)]
    sequences: bool,
    /// Give the fault-tree probability at these mission times, and list the most probable sets first
    #[arg(long = "bound", value_name = "T[,T...]", value_delimiter = ',')]
    #[arg(value_parser = parse::time, allow_negative_numbers = true)]
    bounds: Vec<f64>,
    /// Give the importance of each failure mode
    #[arg(long, requires = "bounds")]
    importance: bool,
    /// Write a table for a spreadsheet: the sets, or else the counts, sequences or importance asked for
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    model: ModelArgs,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.max_order = self.max_order;
        options.count = self.count;
        options.limit = self.limit.unwrap_or(options.limit);
        options.bounds.clone_from(&self.bounds);
        options.traces = self.trace;
        options.sequences = self.sequences;
        options.importance = self.importance;
        options
    }

    /// Why the arguments do not fit together, if they do not.
    fn conflict(&self, json: bool) -> Option<String> {
        if self.csv && json {
            return Some("`--csv` and `--json` cannot be used together".into());
        }
        if self.csv && [self.importance, self.sequences, self.trace].iter().filter(|&&asked| asked).count() > 1 {
            return Some("`--csv` writes one table: give one of `--importance`, `--sequences` and `--trace`".into());
        }
        let (min, max) = self.min_order.zip(self.max_order)?;
        (max < min.saturating_sub(1))
            .then(|| format!("`--min-order {min}` cannot be checked unless `--max-order` is at least {}", min - 1))
    }
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    if let Some(conflict) = args.conflict(shell.json) {
        return Err(Failure::Usage(conflict));
    }
    let options = args.options();
    let found = critical_sets(&shell.context, &shell.load(&args.model)?, &options)?;
    if args.csv {
        shell.write(|out| spreadsheet::write(out, &found, &options))?;
        spreadsheet::omission(&found, &options).inspect(|note| complain(&format!("note: {note}")));
    } else {
        shell.print(&found, |out| plain::write(out, &found))?;
    }
    match args.min_order.zip(found.smallest_order()) {
        Some((required, smallest)) if smallest < required => {
            let size = counted(smallest, "failure mode");
            complain(&format!("`--min-order {required}` is not met: a critical set has {size}"));
            Err(Failure::NotMet)
        }
        _ => Ok(()),
    }
}
