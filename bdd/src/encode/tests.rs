//! Terms against evaluation in every state.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::Budget;
use saftool_frontend::model::{Value, VariableId};
use saftool_frontend::read::{expression, from_text};

use super::*;
use crate::dd::{Diagrams, Forest};

fn number(rng: &mut impl Rng, depth: u32) -> String {
    let part = |rng: &mut _| number(rng, depth.saturating_sub(1));
    match rng.random_range(0..if depth == 0 { 2 } else { 11 }) {
        0 => ["a", "b", "c"].choose(rng).unwrap().to_string(),
        1 => format!("({})", rng.random_range(-6..9)),
        2 | 3 => format!("({} + {} - {})", part(rng), part(rng), part(rng)),
        4 => format!("({} * {})", part(rng), part(rng)),
        5 => format!("{}({}, {})", ["div", "mod", "min", "max"].choose(rng).unwrap(), part(rng), part(rng)),
        6 => format!("floor({} / {})", part(rng), part(rng)),
        7 => format!("abs({})", part(rng)),
        8 => format!("(if {} then {} else {})", condition(rng, depth - 1), part(rng), part(rng)),
        _ => format!("#({}, {}, {})", condition(rng, depth - 1), condition(rng, 0), condition(rng, 0)),
    }
}

fn condition(rng: &mut impl Rng, depth: u32) -> String {
    let relation = *["<", "<=", "==", "!=", ">=", ">"].choose(rng).unwrap();
    match rng.random_range(0..if depth == 0 { 3 } else { 5 }) {
        0 => format!("({} {relation} {})", number(rng, depth), rng.random_range(0..5)),
        1 => format!("({} {relation} {})", number(rng, depth), number(rng, depth)),
        2 => format!("({} / 2 {relation} {})", number(rng, 0), number(rng, depth)),
        3 => format!("({} and not {})", condition(rng, depth - 1), condition(rng, depth - 1)),
        _ => format!("({} or {})", condition(rng, depth - 1), condition(rng, depth - 1)),
    }
}

#[test]
fn a_term_has_the_value_of_its_expression_in_every_state() {
    let mut model = from_text("block Top Integer a, b, c (init = 0); end").unwrap();
    let values: [&[i64]; 3] = [&[-3, -1, 0, 2, 7], &[0, 1, 2], &[-9, 0]];
    let order = [1, 2, 0].map(VariableId);
    let layout =
        Layout::new(&model, &order, |variable| values[variable.index()].iter().copied().map(Value::Integer).collect());
    Diagrams::run(layout.bits(), &Budget::default(), |diagrams| {
        for seed in 0..400 {
            let text = condition(&mut Xoshiro256PlusPlus::seed_from_u64(seed), 2);
            let expr = expression(&mut model, "test", &text)?;
            let term = Encoder::new(diagrams, &model, &layout).term(&expr)?;
            for code in 0..1 << layout.bits() {
                let state: Vec<bool> = (0..layout.bits()).map(|bit| code >> bit & 1 == 1).collect();
                let expected = expr.evaluate(&model, &|variable| Some(layout.field(variable).read(&state)));
                assert_eq!(term.at(diagrams, &state), expected.ok().flatten(), "{text} in {state:?}");
            }
        }
        Ok(())
    })
    .unwrap();
}

#[test]
fn sifting_brings_pairs_together_and_counts_what_a_fresh_copy_has() {
    let names = |prefix: &str| (0..6).map(|i| format!("{prefix}{i}")).collect::<Vec<_>>().join(", ");
    let mut model = from_text(&format!("block Top Integer {}, {} (init = 0); end", names("a"), names("b"))).unwrap();
    let pairs: Vec<String> = (0..6).map(|i| format!("a{i} == b{i}")).collect();
    let expr = expression(&mut model, "test", &pairs.join(" and ")).unwrap();
    let layers = |order: &[VariableId]| {
        let layout =
            Layout::new(&model, order, |variable| (0..2 + i64::from(variable.0 % 2)).map(Value::Integer).collect());
        let copy = Diagrams::run(layout.bits(), &Budget::default(), |diagrams| {
            let mut forest = Forest::default();
            let tree = forest.freeze(diagrams, &Encoder::new(diagrams, &model, &layout).condition(&expr)?);
            Ok(Layers::new(&forest, tree, &layout))
        });
        copy.unwrap().unwrap()
    };
    let mut sifted = layers(&model.variable_ids().collect::<Vec<_>>());
    sifted.sift(&Budget::default()).unwrap();
    let order = sifted.order();
    assert!(order.chunks(2).all(|pair| pair[0].0.abs_diff(pair[1].0) == 6), "{order:?}");
    assert_eq!(sifted.size(), layers(&order).size());
}
