//! The compiled, incremental evaluator against its naive twins.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use saftool_frontend::model::{Expr, Operator, Type, Value, VariableId};
use saftool_frontend::{Budget, Sources, Span, model::Model};
use saftool_testkit::{Interpreter, Shape, random_model};

use crate::simulate::term::{Compiler, Stop, Valuation, encode};
use crate::simulate::{Random, Stepper};

const TYPES: [Type; 3] = [Type::Boolean, Type::Integer, Type::Real];

fn random_value(ty: Type, random: &mut Random) -> Value {
    match ty {
        Type::Boolean => Value::Boolean(random.random()),
        Type::Integer => Value::Integer(*[0, 0, 1, 2, -1, -3, i64::MAX, i64::MIN].choose(random).unwrap()),
        _ => Value::Real(*[0.0, -0.0, 1.0, -2.5, 0.1, 1e308].choose(random).unwrap()),
    }
}

/// Variable `n` has the type `TYPES[n % 3]`.
fn random_expr(ty: Type, depth: u32, random: &mut Random) -> Expr {
    use Operator::*;
    if depth == 0 || random.random_ratio(1, 4) {
        let variable = TYPES.iter().position(|&other| other == ty).unwrap() + 3 * random.random_range(0..2);
        let leaves = [
            Expr::variable(VariableId::new(variable), ty, Span::NONE),
            Expr::literal(random_value(ty, random), Span::NONE),
        ];
        return leaves[usize::from(random.random_ratio(1, 3))].clone();
    }
    let (boolean, integer, number) = (Type::Boolean, Type::Integer, TYPES[random.random_range(1..3)]);
    let forms: Vec<(&[Operator], Vec<Type>)> = match ty {
        Type::Boolean => vec![
            (&[And, Or], vec![boolean; 3]),
            (&[Not], vec![boolean]),
            (&[If], vec![boolean; 5]),
            (&[Equal, NotEqual], vec![boolean; 2]),
            (&[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual], vec![integer, number]),
        ],
        Type::Integer => vec![
            (&[Add, Multiply, Min, Max, Quotient, Remainder], vec![integer; 2]),
            (&[Count], vec![boolean; 3]),
            (&[Negate, Abs], vec![integer]),
            (&[Floor, ToInteger], vec![number]),
            (&[If], vec![boolean, integer, integer]),
        ],
        _ => vec![
            (&[Add, Multiply, Divide, Min], vec![number, integer, ty]),
            (&[Log, Sqrt, ToReal], vec![number]),
            (&[If], vec![boolean, number, ty]),
        ],
    };
    let (operators, types) = forms.choose(random).unwrap();
    let operands = types.iter().map(|&ty| random_expr(ty, depth - 1, random)).collect();
    Expr::apply(*operators.choose(random).unwrap(), operands, Span::NONE)
}

#[test]
fn terms_have_the_values_and_faults_of_their_expressions() {
    let (model, mut random) = (Model::new("", Sources::default()), Random::seed_from_u64(1));
    let mut outcomes = [0; 3];
    for round in 0..6000 {
        let expr = random_expr(TYPES[round % 5 % 3], 4, &mut random);
        let members: Vec<VariableId> = (0..6).filter(|_| random.random_ratio(1, 5)).map(VariableId).collect();
        let term = Compiler { model: &model, members: &members }.compile(&expr);
        for _ in 0..4 {
            let values: Vec<Value> = (0..6).map(|n| random_value(TYPES[n % 3], &mut random)).collect();
            let unknown: Vec<bool> = (0..6).map(|n| members.contains(&VariableId(n)) && random.random()).collect();
            let expected = match expr.evaluate(&model, &|x| (!unknown[x.index()]).then(|| values[x.index()])) {
                Ok(value) => value.map(encode).ok_or(Stop::Unknown),
                Err(fault) => Err(Stop::Fault(fault)),
            };
            let found = term.evaluate(&Valuation { words: values.iter().copied().map(encode).collect(), unknown });
            assert_eq!(found, expected, "{expr:?} at {values:?}");
            outcomes[found.map_or_else(|stop| 1 + usize::from(stop == Stop::Unknown), |_| 0)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

#[test]
fn random_walks_pass_the_states_and_errors_of_the_naive_interpreter() {
    let (mut steps, mut errors) = (0, 0);
    for seed in 0..120 {
        let sample = random_model(seed, &Shape { faulty: seed % 2 == 0, ..Shape::UNTIMED });
        let (naive, mut random) = (Interpreter::new(&sample.model), Random::seed_from_u64(seed));
        let stepper = Stepper::new(sample.model.clone(), &Budget::default()).unwrap();
        let (mut expected, mut found) = (naive.initial(), stepper.start());
        for _ in 0..60 {
            let expected_here = expected.and_then(|state| Ok((naive.enabled(&state)?, state)));
            assert_eq!(expected_here.is_ok(), found.is_ok(), "{}", sample.text);
            let (Ok((enabled, state)), Ok(position)) = (expected_here, found) else {
                errors += 1;
                break;
            };
            for id in sample.model.variable_ids() {
                let variable = Expr::variable(id, sample.model[id].ty, Span::NONE);
                assert_eq!(stepper.value(&position, id), naive.value(&state, &variable).unwrap(), "{}", sample.text);
            }
            assert_eq!(stepper.enabled(&position), enabled, "{}", sample.text);
            let Some(&transition) = enabled.choose(&mut random) else { break };
            (expected, found) = (naive.fire(&state, transition), stepper.fire(&position, transition));
            steps += 1;
        }
    }
    assert!(steps > 1000 && errors > 5, "{steps} steps, {errors} errors");
}
