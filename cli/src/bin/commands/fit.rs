//! `saftool fit`.

use std::io::{self, Write};
use std::path::PathBuf;

use saftool::fit::{Fit, FitOptions, fit};

use crate::shell::{Outcome, Shell};
use crate::{parse, text};

/// Show the phase-type distribution that stands in for a delay
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool fit 'Weibull(2000, 2)' --bound 1000 --plot fit.svg")]
pub struct Args {
    /// A delay, written as in AltaRica
    #[arg(value_name = "DELAY")]
    delay: String,
    /// The mission time over which the fit must be good
    #[arg(long, value_name = "T", value_parser = parse::positive, allow_negative_numbers = true)]
    bound: f64,
    /// The most phases to use [default: the fewest that meet --fit-error, up to 32]
    #[arg(long, value_name = "K", value_parser = parse::count)]
    phases: Option<usize>,
    /// Relative error to aim at where the phases are chosen for you [default: 1e-3]
    #[arg(long, value_name = "E", value_parser = parse::fraction, conflicts_with = "phases")]
    fit_error: Option<f64>,
    /// Plot both distribution functions as SVG
    #[arg(long, short = 'o', visible_alias = "output", value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let mut options = FitOptions::new(args.bound);
    options.phases = args.phases;
    options.fit_error = args.fit_error.unwrap_or(options.fit_error);
    let result = fit(&shell.context, &args.delay, &options)?;
    if let Some(path) = &args.plot {
        saftool::write_file(path, result.svg()?.as_bytes())?;
    }
    shell.print(&result, |out| plain(out, &result))
}

fn plain(out: &mut dyn Write, fit: &Fit) -> io::Result<()> {
    let (phases, bound) = (text::counted(fit.phases, "phase"), text::number(fit.bound));
    if fit.approximate {
        let [relative, absolute] = [fit.relative_error, fit.absolute_error].map(|error| text::significant(error, 2));
        writeln!(out, "{} up to time {bound}: {phases}, approximate", fit.delay)?;
        writeln!(out, "greatest error: {relative} relative, {absolute} absolute")?;
    } else {
        writeln!(out, "{}: {phases}, exact", fit.delay)?;
    }
    if fit.at_once > 0.0 {
        writeln!(out, "fires at once with probability {}", text::probability(fit.at_once))?;
    }
    let Some(last) = fit.chain.last() else { return Ok(()) };
    let rate = |rate: f64| text::significant(rate, 7);
    let rows = fit
        .chain
        .iter()
        .zip(1..)
        .map(|(phase, number)| vec![format!("{number}"), rate(phase.advance), rate(phase.fire)]);
    writeln!(out)?;
    text::table(out, &[">phase", ">rate onward", ">rate of firing"], rows)?;
    if last.advance > 0.0 {
        writeln!(out, "Onward from the last phase, the event never fires.")?;
    }
    writeln!(out)?;
    let nearest = |share: f64| fit.points.iter().find(|point| point.time >= 0.999_999 * share * fit.bound);
    let rows = [0.01, 0.1, 0.25, 0.5, 0.75, 1.0].into_iter().filter_map(nearest).map(|point| {
        vec![text::significant(point.time, 6), text::probability(point.exact), text::probability(point.fitted)]
    });
    text::table(out, &[">time", ">exact", ">fitted"], rows)
}
