//! Thrust reallocation in a multirotor. Times are in hours.

use saftool::builder::{Builder, Delay, Expr, Flow, State, any, count, if_else};

const HEADER: &str = "\
Thrust reallocation in a multirotor: when an engine is lost, the opposite one is shut down and the
rest are trimmed up, which makes them fail sooner.
After Buyse, Delmas and Hamadi, ALPACAS (ECOOP 2021), section 7, which gives the rates and the
design space but not the model. Inferred: opposite engines share two batteries; segregated sensors
use those of the next pair; the logic reads the sensors afresh at every instant; and thrust is
lost when an engine is out and its pair is not shut down, or when too many pairs are. The ranges of
trim are closed, as the paper prints them, so at exactly 50% two failure modes apply.
Written by `cargo run --example evtol -- ROW`.";

const BATTERY_RATE: f64 = 1e-5;
const COMPUTER_RATE: f64 = 1e-10;

/// An engine's failure modes, each with the closed range of trim in which it can occur.
const REGIMES: [(&str, f64, f64); 3] =
    [("failure", 0.0, 0.1), ("trimmedFailure", 0.1, 0.5), ("strainedFailure", 0.5, 1.0)];

/// One point of the design space.
#[derive(Clone, Copy)]
pub struct Design {
    /// As many engines, batteries and sensors; an even number.
    pub engines: usize,
    /// An engine's failure rate in each of the [`REGIMES`].
    pub engine_rates: [f64; 3],
    /// A sensor's failure rate.
    pub sensor_rate: f64,
    /// Whether a dead sensor reports a running engine.
    pub optimistic: bool,
    /// Whether a sensor's batteries are not its engine's.
    pub segregated: bool,
}

/// A part that fails for good; the variable says that it has not.
fn part(part: &mut Builder, rate: f64) -> State<bool> {
    let working = part.state("working", true);
    let failure = part.event("failure", Delay::exponential(rate));
    part.transition(failure, working, [working.set(false)]);
    working
}

/// An engine, which wears only while it runs; the flow says that it could.
fn engine(
    engine: &mut Builder,
    design: &Design,
    powered: Flow<bool>,
    shut_down: Flow<bool>,
    trim: Flow<f64>,
) -> Flow<bool> {
    let working = engine.state("working", true);
    for ((name, least, most), rate) in REGIMES.into_iter().zip(design.engine_rates) {
        let applies = trim.at_least(least) & trim.at_most(most);
        let failure = engine.event(name, Delay::exponential(rate));
        engine.transition(failure, working & powered & !shut_down & applies, [working.set(false)]);
    }
    engine.derived("able", working & powered)
}

impl Design {
    /// The model of this design.
    pub fn builder(&self) -> Builder {
        let mut craft = Builder::new("Craft");
        craft.comment(HEADER);
        let pairs = self.engines / 2;
        let mut parts = |name: &str, number: usize, rate: f64| -> Vec<State<bool>> {
            (0..number).map(|i| craft.component(&format!("{name}{i}"), |builder| part(builder, rate))).collect()
        };
        let batteries = parts("Battery", self.engines, BATTERY_RATE);
        let sensors = parts("Sensor", self.engines, self.sensor_rate);
        let computers = parts("Computer", 2, COMPUTER_RATE);
        let computing = craft.derived("computing", any(computers) & any(batteries.clone()));
        let buses: Vec<Flow<bool>> =
            (0..pairs).map(|p| craft.derived(&format!("bus{p}"), batteries[p] | batteries[p + pairs])).collect();
        let trim = craft.flow("trim", 0.0);

        let (mut shut_downs, mut unbalanced) = (Vec::new(), Vec::new());
        for pair in 0..pairs {
            let shut_down = craft.flow(&format!("shutDown{pair}"), false);
            let sensor_bus = buses[(pair + usize::from(self.segregated)) % pairs];
            let alarms = [pair, pair + pairs].map(|i| {
                let able = craft
                    .component(&format!("Engine{i}"), |builder| engine(builder, self, buses[pair], shut_down, trim));
                unbalanced.push(!able & !shut_down);
                if_else(sensors[i] & sensor_bus, !able, !self.optimistic)
            });
            craft.define(shut_down, computing & any(alarms));
            shut_downs.push(shut_down);
        }
        let stopped = craft.derived("stoppedPairs", count(shut_downs));
        let tolerated = if self.engines < 8 { 1 } else { 2 };
        // The engines that still run share the thrust of those that do not.
        craft.define(trim, stopped.real() / (Expr::from(pairs as i64) - stopped).max(1).real());
        craft.observer("thrustLost", any(unbalanced) | stopped.greater_than(tolerated));
        craft
    }
}
