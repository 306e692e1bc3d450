use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::model::Value as Flat;

use super::*;
use crate::{Context, LoadOptions, Model, Query};

#[derive(Clone, Copy, Debug)]
enum Health {
    Sound,
    Worn,
    Failed,
    Forgotten,
}

impl Domain for Health {
    const NAME: &str = "Health";
    const VALUES: &[Self] = &[Health::Sound, Health::Worn, Health::Failed];
}

fn context() -> Context {
    Context::new(&Default::default()).unwrap()
}

fn pmax(context: &Context, model: &Model, bound: f64) -> f64 {
    crate::pmax(context, model, &Query::new([bound])).unwrap().results[0].probability
}

/// A unit of any type that goes from `sound` to `failed`.
fn unit<T: Value>(unit: &mut Builder, sound: T, failed: T, delay: Delay) -> (Flow<bool>, Event) {
    let (mode, failure) = (unit.state("mode", sound), unit.event("failure", delay));
    unit.transition(failure, mode.is(sound), [mode.set(failed)]);
    (unit.derived("down", mode.is(failed)), failure)
}

#[test]
fn a_common_cause_has_its_closed_form_and_follows_a_parameter() {
    let mut plant = Builder::new("Plant");
    plant.comment("Two units\nand a flood.");
    let rate = plant.parameter("rate", 0.5);
    let a = plant.component("A", |a| unit(a, Health::Sound, Health::Failed, Delay::exponential(rate)));
    let b = plant.component("Line", |line| line.component("B", |b| unit(b, 0, -1, Delay::exponential(2.0 * rate))));
    let flood = plant.event("flood", Delay::exponential(0.25));
    plant.synchronise(flood, [a.1.optional(), b.1.optional()]);
    plant.observer("lost", all([a.0, b.0]));
    let exact = |rate: f64| 1.0 - (-0.25f64).exp() * (1.0 - (1.0 - (-rate).exp()) * (1.0 - (-2.0 * rate).exp()));

    let context = context();
    assert!((pmax(&context, &plant.build(&context, &Default::default()).unwrap(), 1.0) - exact(0.5)).abs() < 1e-6);
    let options = LoadOptions { set: vec![("rate".into(), "0.1".into())], ..Default::default() };
    let reread = Model::parse(&context, "plant.alt", &plant.text().unwrap(), &options).unwrap();
    assert!((pmax(&context, &reread, 1.0) - exact(0.1)).abs() < 1e-6);
}

#[test]
fn hidden_events_fire_only_together_with_their_guards_and_updates() {
    let mut plant = Builder::new("Plant");
    let units = ["A", "B"].map(|name| plant.component(name, |c| unit(c, true, false, Delay::none())));
    let (hits, armed) = (plant.state("hits", 0), plant.state("armed", true));
    let both = plant.event("both", Delay::none());
    let own = [Participant::guarded(armed, [hits.set(7).when(!armed)]), Participant::guarded(true, [armed.set(false)])];
    plant.synchronise(both, own.into_iter().chain(units.map(|(_, failure)| failure.mandatory())));
    units.into_iter().for_each(|(_, failure)| plant.hide(failure));
    let context = context();
    let model = plant.build(&context, &Default::default()).unwrap();
    assert_eq!(crate::info(&context, &model).unwrap().states, "2");
    assert_eq!(model.flat().unwrap().transitions()[0].action.len(), 4);
}

#[test]
fn every_delay_is_read_back() {
    use saftool_frontend::model::{Delay as Read, Policy, Probability};
    let mut plant = Builder::new("Plant");
    let delays = [
        (Delay::dirac(2.5), Read::Dirac(2.5)),
        (Delay::constant(1e-30), Read::Constant(Probability(1e-30))),
        (Delay::weibull(10.0, 2.0), Read::Weibull { scale: 10.0, shape: 2.0 }),
        (Delay::uniform(1.0, 3.0), Read::Uniform { low: 1.0, high: 3.0 }),
        (Delay::curve([(0.0, 0.0), (4.0, 1.0)]), Read::Curve(vec![(0.0, Probability(0.0)), (4.0, Probability(1.0))])),
    ];
    for (index, (delay, _)) in delays.iter().enumerate() {
        let event = plant.event(&format!("e{index}"), delay.clone().memory().expectation(3.0));
        plant.transition(event, true, []);
    }
    let model = plant.build(&context(), &Default::default()).unwrap();
    let found: Vec<_> =
        model.flat().unwrap().events.iter().map(|e| (e.delay.clone(), e.policy, e.expectation)).collect();
    assert_eq!(found, delays.map(|(_, read)| (Some(read), Policy::Memory, Some(3.0))));
}

/// A random integer expression, and its value as Rust computes it.
fn integer(random: &mut impl Rng, depth: usize) -> (Expr<i64>, i64) {
    if depth == 0 {
        let value = random.random_range(-3..4);
        return (value.into(), value);
    }
    let ((a, x), (b, y), (c, holds)) =
        (integer(random, depth - 1), integer(random, depth - 1), condition(random, depth - 1));
    match random.random_range(0..9) {
        0 => (a + b, x + y),
        1 => (a * b, x * y),
        2 if y != 0 => (a / b, x / y),
        3 if y != 0 => (a % b, x % y),
        4 => (-a, -x),
        5 => (if_else(c, a, b), if holds { x } else { y }),
        6 => (a.min(b) - count([c]), x.min(y) - i64::from(holds)),
        _ => (a - b, x - y),
    }
}

fn condition(random: &mut impl Rng, depth: usize) -> (Expr<bool>, bool) {
    if depth == 0 {
        let rank = random.random_range(0..3);
        return (Expr::from(Health::VALUES[rank]).rank().is(1), rank == 1);
    }
    let ((a, x), (b, y)) = (condition(random, depth - 1), condition(random, depth - 1));
    match random.random_range(0..6) {
        0 => (a & b, x & y),
        1 => (a | b, x | y),
        2 => (!a, !x),
        3 => (a.is(b), x == y),
        _ => {
            let ((m, i), (n, j)) = (integer(random, depth - 1), integer(random, depth - 1));
            (m.at_most(n), i <= j)
        }
    }
}

#[test]
fn random_expressions_mean_what_they_do_in_rust() {
    let (mut random, mut plant) = (Xoshiro256PlusPlus::seed_from_u64(1), Builder::new("Plant"));
    plant.state("health", Health::Worn);
    let mut expected = Vec::new();
    for index in 0..300 {
        let (expr, value) = integer(&mut random, 3);
        plant.observer(&format!("o{index}"), expr);
        expected.push(Some(Flat::Integer(value)));
    }
    let model = plant.build(&context(), &Default::default()).unwrap();
    let flat = model.flat().unwrap();
    assert_eq!(flat.observers.iter().map(|observer| observer.expr.constant(flat)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_long_chain_stays_flat() {
    let mut plant = Builder::new("Plant");
    let up = plant.state("up", true);
    plant.observer("hazard", any(std::iter::repeat_n(up, 20_000)));
    let model = plant.build(&context(), &Default::default()).unwrap();
    assert_eq!(model.flat().unwrap().observers[0].expr.size(), 20_001);
}

#[test]
fn each_mistake_names_the_call_that_made_it() {
    type Case = (fn(&mut Builder), u32, &'static str);
    #[rustfmt::skip]
    let cases: [Case; 10] = [
        (|b| _ = b.state("x (init = true); Boolean y", true), line!(), "cannot be a name"),
        (|b| b.component("main", |_| ()), line!(), "cannot be a name"),
        (|b| _ = (b.state("x", 1), b.event("x", Delay::none())), line!(), "`x` is declared twice"),
        (|b| _ = b.component("C", |c| c.flow("input", false)), line!(), "`C.input` is never defined"),
        (|b| { let f = b.derived("f", true); b.define(f, false) }, line!(), "`f` is defined twice"),
        (|b| b.observer("o", Builder::new("Other").state("x", true)), line!(), "another builder"),
        (|b| _ = b.parameter("p", f64::NAN), line!(), "NaN is not a finite number"),
        (|b| _ = b.state("h", Health::Forgotten), line!(), "missing from the `VALUES`"),
        (|b| _ = b.state("Worn", Health::Sound), line!(), "also a value of a domain"),
        (|b| _ = unit(b, true, false, Delay::exponential(-1.0)), 0, "negative"),
    ];
    let context = context();
    for (make, line, expected) in cases {
        let mut builder = Builder::new("Plant");
        make(&mut builder);
        let Err(error) = builder.build(&context, &Default::default()) else { panic!("{expected}") };
        let place = format!("built at {}:{}", file!(), if line > 0 { format!("{line}:") } else { String::new() });
        assert!(error.to_string().contains(expected) && error.to_string().contains(&place), "{error}");
    }
}
