//! The ETCS case study: `etcs` prints its table, and `etcs TRAINS` prints one model as AltaRica 3.0.

mod model;
mod stages;

use model::{Timers, line};
use saftool::{Context, LoadOptions, Query, simulate};

/// Three minutes.
const MISSION: f64 = 180.0;
const RUNS: u64 = 100_000;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Outcome<()> {
    if let Some(trains) = std::env::args().nth(1) {
        print!("{}", line(trains.parse()?, Timers::Dirac).text()?);
        return Ok(());
    }
    let context = Context::new(&Default::default())?;
    println!("| Trains | Reachable states | In the cone | Blocks | Simulated, fixed delays |\n|---|---|---|---|---|");
    for trains in 1..=4 {
        println!("{}", symbolic_row(&context, trains)?);
    }
    println!(
        "\n| Trains | Phases | Largest IMC, compositional | Monolithic | CTMDP | Probability | Seconds | Simulated |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for trains in 1..=4 {
        for phases in [1, 5, 10] {
            println!("{}", woven_row(&context, trains, phases)?);
        }
    }
    Ok(())
}

fn symbolic_row(context: &Context, trains: usize) -> Outcome<String> {
    let [whole, cone, blocks] = stages::symbolic(&line(trains, Timers::Dirac).text()?)?;
    let [lower, upper] = simulated(context, trains, Timers::Dirac)?;
    Ok(format!("| {trains} | {whole} | {cone} | {blocks} | {lower:.4} to {upper:.4} |"))
}

fn woven_row(context: &Context, trains: usize, phases: usize) -> Outcome<String> {
    let started = std::time::Instant::now();
    let answer = worst_case(context, trains, Timers::Dirac, Some(phases))?;
    let (seconds, probability) = (started.elapsed().as_secs_f64(), answer.results[0].probability);
    let solved = answer.stages.iter().rev().find_map(|stage| stage.states.as_deref()).unwrap_or_default();
    let [compositional, monolithic] = stages::largest_chains(&line(trains, Timers::Dirac).text()?, phases)?;
    let [lower, upper] = simulated(context, trains, Timers::Erlang(phases as i64))?;
    Ok(format!(
        "| {trains} | {phases} | {compositional} | {monolithic} | {solved} | {probability:.6} | {seconds:.2} | {lower:.4} to {upper:.4} |"
    ))
}

fn worst_case(
    context: &Context,
    trains: usize,
    timers: Timers,
    phases: Option<usize>,
) -> Outcome<saftool::Probabilities> {
    let mut query = Query::new([MISSION]);
    query.phases = phases;
    Ok(saftool::pmax(context, &line(trains, timers).build(context, &LoadOptions::default())?, &query)?)
}

/// A 99% interval.
fn simulated(context: &Context, trains: usize, timers: Timers) -> Outcome<[f64; 2]> {
    let mut options = simulate::Options::new([MISSION]);
    (options.runs, options.stop_at_hazard) = (if cfg!(test) { RUNS / 100 } else { RUNS }, true);
    let simulation = simulate::run(context, &line(trains, timers).build(context, &LoadOptions::default())?, &options)?;
    Ok([simulation.results[0].lower, simulation.results[0].upper])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn woven_clocks_agree_with_counters_and_with_simulation() {
        let context = Context::new(&Default::default()).unwrap();
        let woven = worst_case(&context, 2, Timers::Dirac, Some(3)).unwrap().results[0].probability;
        let counted = worst_case(&context, 2, Timers::Erlang(3), None).unwrap().results[0].probability;
        assert!((woven / counted - 1.0).abs() < 2e-6, "{woven} {counted}");
        let [lower, upper] = simulated(&context, 2, Timers::Erlang(3)).unwrap();
        assert!(lower < woven && woven < upper);
    }

    #[test]
    fn the_manual_has_the_sizes_and_probabilities_that_it_prints() {
        let (context, manual) =
            (Context::new(&Default::default()).unwrap(), include_str!("../../docs/case-studies.md"));
        // The cells after these are times and simulations.
        let start = |row: String, cells: usize| row.split_inclusive('|').take(cells + 1).collect::<String>();
        for trains in 1..=2 {
            for row in
                [start(symbolic_row(&context, trains).unwrap(), 4), start(woven_row(&context, trains, 5).unwrap(), 6)]
            {
                assert!(manual.contains(&row), "{row}");
            }
        }
    }

    #[test]
    fn the_stored_models_are_those_that_it_writes() {
        let stored = [
            include_str!("trains-1.alt"),
            include_str!("trains-2.alt"),
            include_str!("trains-3.alt"),
            include_str!("trains-4.alt"),
        ];
        for (trains, stored) in (1..).zip(stored) {
            assert_eq!(line(trains, Timers::Dirac).text().unwrap(), stored);
        }
    }
}
