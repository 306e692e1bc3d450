//! Trains under ETCS level 3 and their radio block centre. Times are in seconds.

use saftool::builder::{Builder, Delay, Domain, Event, Expr, Participant, State, Update, any};

const HEADER: &str = "\
Trains that follow one another under ETCS level 3. Times are in seconds.
After Boede et al., Compositional Performability Evaluation for STATEMATE (QEST 2006), section VI.
From the paper: a report every 5 s, braking after 25 s without authority, authorities passed from
train to train, and the two kinds of radio failure. Its statecharts and rates are missing from the
text, so these are inferred: one radio cell, one round of authorities for each report of the first
train, the rates of the radio's failures, and an exponential transmission time that meets the
paper's limits of 95% within 5 s and 99.9% within 7.5 s.
Written by `cargo run --example etcs -- TRAINS`.";

#[derive(Clone, Copy, Debug)]
enum Motion {
    Standing,
    /// It has just been given authority. This lasts no time, and restarts the braking clock.
    Cleared,
    Moving,
    Braking,
}

impl Domain for Motion {
    const NAME: &str = "Motion";
    const VALUES: &[Self] = &[Motion::Standing, Motion::Cleared, Motion::Moving, Motion::Braking];
}

/// How the two fixed delays are written.
#[derive(Clone, Copy)]
pub enum Timers {
    /// As they are.
    Dirac,
    /// As counters of this many exponential phases: what `--phases` solves, in a form that can be simulated.
    Erlang(i64),
}

impl Timers {
    /// Makes `updates` once `running` has held for `time`. Returns the counter of phases, if there is one.
    fn after(
        self,
        owner: &mut Builder,
        name: &str,
        time: f64,
        running: Expr<bool>,
        updates: Vec<Update>,
    ) -> Option<State<i64>> {
        let Timers::Erlang(phases) = self else {
            let expiry = owner.event(name, Delay::dirac(time));
            owner.transition(expiry, running, updates);
            return None;
        };
        let phase = owner.state(&format!("{name}Phase"), 1);
        let tick = owner.event(name, Delay::exponential(phases as f64 / time));
        owner.transition(tick, &running & phase.less_than(phases), [phase.set(phase + 1)]);
        owner.transition(tick, running & phase.is(phases), updates.into_iter().chain([phase.set(1)]));
        Some(phase)
    }
}

struct Train {
    motion: State<Motion>,
    authority: Event,
}

fn train(train: &mut Builder, timers: Timers) -> Train {
    let motion = train.state("motion", Motion::Standing);
    // The hazard does not depend on where a train is, so the cone of influence drops this.
    let section = train.state("section", 0);
    let authority = train.event("authority", Delay::none());
    train.hide(authority);
    train.transition(authority, true, [motion.set(Motion::Cleared), section.set((section + 1) % 4)]);
    let phase = timers.after(train, "brake", 25.0, motion.is(Motion::Moving), vec![motion.set(Motion::Braking)]);
    let proceed = train.event("proceed", Delay::instantaneous());
    let restart = phase.map(|phase| phase.set(1));
    train.transition(proceed, motion.is(Motion::Cleared), restart.into_iter().chain([motion.set(Motion::Moving)]));
    Train { motion, authority }
}

/// A kind of outage, with the mean time to the next and its mean length.
fn outage(radio: &mut Builder, name: &str, between: f64, length: f64) -> State<bool> {
    let present = radio.state(name, false);
    let starts = radio.event(&format!("{name}Starts"), Delay::exponential(1.0 / between));
    let ends = radio.event(&format!("{name}Ends"), Delay::exponential(1.0 / length));
    radio.transition(starts, !present, [present.set(true)]);
    radio.transition(ends, present, [present.set(false)]);
    present
}

/// A line with this many trains.
pub fn line(trains: usize, timers: Timers) -> Builder {
    let mut line = Builder::new("Line");
    line.comment(HEADER);
    let clear = line.component("Radio", |radio| {
        let outages = [outage(radio, "error", 600.0, 3.0), outage(radio, "loss", 36_000.0, 20.0)];
        radio.derived("clear", !any(outages))
    });
    let trains: Vec<Train> =
        (1..=trains).map(|number| line.component(&format!("Train{number}"), |t| train(t, timers))).collect();
    line.component("Rbc", |centre| {
        // The train whose authority is on its way; 0 while the centre waits for a report.
        let serving = centre.state("serving", 0);
        timers.after(centre, "report", 5.0, serving.is(0), vec![serving.set(1)]);
        let rate = centre.parameter("transmissionRate", 1000f64.ln() / 7.5);
        for (number, train) in (1..).zip(&trains) {
            let transmit = centre.event(&format!("transmit{number}"), Delay::exponential(rate));
            let next = serving.set((number + 1) % (trains.len() as i64 + 1));
            centre.synchronise(
                transmit,
                [Participant::guarded(clear & serving.is(number), [next]), train.authority.mandatory()],
            );
        }
    });
    line.observer("braking", any(trains.iter().map(|train| train.motion.is(Motion::Braking))));
    line
}
