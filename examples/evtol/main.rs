//! The eVTOL case study: `evtol` prints the cut sets and the unreliability of 24 designs, and
//! `evtol ROW` prints the design in one row as AltaRica 3.0.

mod model;

use model::Design;
use saftool::{Context, LoadOptions, Query, dcca};

const MISSION: f64 = 1000.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if let Some(row) = std::env::args().nth(1) {
        let design = designs().get(row.parse::<usize>()?.wrapping_sub(1)).copied().ok_or("the rows are 1 to 24")?;
        print!("{}", design.builder().text()?);
        return Ok(());
    }
    let context = Context::new(&Default::default())?;
    println!(
        "| Engines | Sensor rate | Optimistic | Segregated | Sets of order 1, 2, 3 | Unreliability |\n|---|---|---|---|---|---|"
    );
    for design in designs() {
        let Design { engines, sensor_rate, optimistic, segregated, .. } = design;
        let (sets, unreliability) = (cut_sets(&context, design)?.join(", "), unreliability(&context, design)?);
        println!("| {engines} | {sensor_rate:e} | {optimistic} | {segregated} | {sets} | {unreliability:.6} |");
    }
    Ok(())
}

fn designs() -> Vec<Design> {
    let mut designs = Vec::new();
    for (engines, engine_rate) in [(6, 1e-5), (8, 2e-5), (10, 2.5e-5)] {
        for sensor_rate in [1e-5, 1e-10] {
            for (optimistic, segregated) in [(true, false), (true, true), (false, false), (false, true)] {
                let engine_rates = [engine_rate, 1e-4, 2e-4];
                designs.push(Design { engines, engine_rates, sensor_rate, optimistic, segregated });
            }
        }
    }
    designs
}

/// How many minimal critical sets have one, two and three failures.
fn cut_sets(context: &Context, design: Design) -> saftool::Result<[String; 3]> {
    let model = design.builder().build(context, &LoadOptions::default())?;
    let mut options = dcca::Options::default();
    (options.count, options.max_order) = (true, Some(3));
    let sets = dcca::critical_sets(context, &model, &options)?;
    Ok([1, 2, 3].map(|order| sets.by_order.get(&order).map_or("0", String::as_str).to_owned()))
}

fn unreliability(context: &Context, design: Design) -> saftool::Result<f64> {
    let model = design.builder().build(context, &LoadOptions::default())?;
    Ok(saftool::pmax(context, &model, &Query::new([MISSION]))?.results[0].probability)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eight_engines_have_the_double_failures_that_one_can_count() {
        let context = Context::new(&Default::default()).unwrap();
        // An engine with its own sensor, 8 times; and both batteries of a pair, 4 times, unless its sensors outlive them.
        for (design, double) in designs()[8..11].iter().zip(["12", "8", "0"]) {
            assert_eq!(cut_sets(&context, *design).unwrap()[..2], ["0", double]);
        }
    }

    #[test]
    fn six_engines_with_optimistic_sensors_have_the_papers_sets() {
        let context = Context::new(&Default::default()).unwrap();
        assert_eq!(cut_sets(&context, designs()[0]).unwrap(), ["0", "57", "6"]);
        assert_eq!(cut_sets(&context, designs()[1]).unwrap(), ["0", "54", "42"]);
    }

    #[test]
    fn six_engines_with_sound_sensors_are_lost_with_the_second_pair() {
        let context = Context::new(&Default::default()).unwrap();
        let (first, second): (f64, f64) = (6.0 * 1e-3, 4.0 * 2e-3);
        // Engines that fail this often leave the other parts under a hundredth of the answer.
        let design = Design { engine_rates: [1e-3, 0.5e-3, 1.5e-3], ..designs()[4] };
        let survival = (second * (-first * MISSION).exp() - first * (-second * MISSION).exp()) / (second - first);
        assert!(((1.0 - unreliability(&context, design).unwrap()) / survival - 1.0).abs() < 1e-2);
    }
}
