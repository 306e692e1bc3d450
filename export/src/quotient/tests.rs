use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::model::{Delay, Policy, Probability, Rate};
use saftool_frontend::{Budget, ErrorKind, Result, Sources, Span};
use saftool_markov::{Label, LabelId, Rows, StateId};

use super::*;

const TIMED: &str = r#"<quotient version="1" kind="imc" model="M" hazard="h" states="3" initial="0">
  <label id="0" name="wear" delay="exponential(0.5)"/>
  <label id="1" name="test" delay="Dirac(2)"/>
  <label id="2" name="miss" delay="Dirac(0)" expectation="0.1"/>
  <state id="0"><rate to="1" value="2.0"/><step to="2" label="0"/><step to="0" label="1"/></state>
  <state id="1"><weight to="0" value="0.9"/><step to="2" label="2"/><waiting label="1"/></state>
  <state id="2" hazard="true"/>
</quotient>"#;

const STEPS: &str = r#"<quotient version="1" kind="mdp" model="M" hazard="h" states="2" initial="0">
  <state id="0"><action><probability to="0" value="0.75"/><probability to="1" value="0.25"/></action></state>
  <state id="1" hazard="true"/>
</quotient>"#;

const UNTIMED: &str = r#"<quotient version="1" kind="untimed" model="M" hazard="h" states="3" initial="0">
  <label id="0" name="fail"/><label id="1" name="mend"/>
  <state id="0"><step to="1" label="0"/></state>
  <state id="1"><step to="2" label="0"/><step to="0" label="1"/></state>
  <state id="2" hazard="true"/>
</quotient>"#;

/// State 0 leads to state 1, the hazard.
const DIAGRAM: &str = r#"<quotient version="1" kind="imc" model="M" hazard="h" states="2" initial="0">
  <diagram state-bits="1" action-bits="0">
    <node id="2" variable="1" low="0" high="1"/>
    <node id="3" variable="0" low="0" high="2"/>
    <node id="4" variable="0" low="2" high="0"/>
    <hazard root="3"/><rate root="4" value="0.5"/>
  </diagram>
</quotient>"#;

fn parse(text: &str) -> Result<Document> {
    read(text, Sources::default().add("q.xml", text), &Budget::new(None, Some(1 << 33), None))
}

fn random_imc(random: &mut impl Rng) -> Imc {
    let states = random.random_range(1..20);
    let mut imc =
        Imc::new(StateId(random.random_range(0..states)), (0..states).map(|_| random.random_bool(0.2)).collect());
    let delay = Some(Delay::Curve(vec![(0.0, Probability(0.0)), (1.0 / 3.0, Probability(1e-30))]));
    let name = "a \"<&>'\n é".into();
    imc.labels.push(Label { name, delay, policy: Policy::Memory, expectation: Some(0.1 + 0.2), span: Span::NONE });
    for state in (0..states).map(StateId) {
        let instantaneous = state.0 > 0 && random.random_bool(0.4);
        for target in (0..states).map(StateId).filter(|_| !imc.hazard[state.index()]) {
            // Instantaneous steps lead down, so that they end. Values rise, as a file's are sorted.
            match random.random_range(0..5) {
                0 if !instantaneous => imc.rates.push(state, target, Rate(f64::from(target.0 / 3 + 1) * 1e-300)),
                1 if instantaneous && target < state => imc.choices.push(state, target, ()),
                2 if instantaneous && target < state => imc.weights.push(state, target, f64::from(target.0 + 1) / 7.0),
                _ => {}
            }
        }
        match random.random_range(0..3) {
            0 => imc.steps.push(state, StateId(random.random_range(0..states)), LabelId(0)),
            1 => imc.waiting.push(state, state, LabelId(0)),
            _ => {}
        }
    }
    imc
}

fn random_mdp(random: &mut impl Rng) -> Mdp {
    let states = random.random_range(2..20);
    let hazard: Vec<bool> = (0..states).map(|_| random.random_bool(0.2)).collect();
    let (mut actions, mut distributions, mut count) = (vec![0], Rows::default(), 0);
    for &hazard in &hazard {
        for _ in 0..if hazard { 0 } else { random.random_range(1..4) } {
            let (target, share) = (random.random_range(1..states), random.random_range(0.01..0.4));
            distributions.push(StateId::new(count), StateId(target), Probability(share));
            distributions.push(StateId::new(count), StateId(target - 1), Probability(1.0 - share));
            count += 1;
        }
        actions.push(count);
    }
    Mdp { initial: StateId(1), hazard, actions, distributions }
}

#[test]
fn random_chains_come_back_from_both_encodings() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let title = Title { model: "<M>".into(), hazard: "a < b & \"c\"".into(), remarks: Vec::new() };
    let origin = Origin { title, transient: true, ..Origin::default() };
    for _ in 0..60 {
        for chain in [Chain::Interactive(random_imc(&mut random).into()), Chain::Synchronous(random_mdp(&mut random))] {
            for encoding in [Encoding::Explicit, Encoding::Symbolic] {
                let text = write(&chain, &origin, encoding, &Budget::default()).unwrap();
                let mut document = parse(&text).unwrap_or_else(|error| panic!("{error}{text}"));
                if let Chain::Interactive(imc) = &mut document.chain {
                    imc.labels[0].span = Span::NONE;
                }
                assert_eq!(document, Document { origin: origin.clone(), chain: chain.clone() }, "{text}");
            }
        }
    }
}

#[test]
fn each_broken_rule_is_named() {
    for (file, from, to, message) in [
        (TIMED, "version=\"1\"", "version=\"2\" novel=\"x\"", "has version 2"),
        (TIMED, "initial=\"0\"", "initial=\"3\"", "a whole number below 3"),
        (TIMED, "states=\"3\"", "states=\"4000000000\"", "but the file lists 3"),
        (TIMED, "hazard=\"true\"", "hazzard=\"true\"", "no attribute `hazzard`"),
        (TIMED, "hazard=\"true\"", "hazard=\"yes\"", "`true` or `false`"),
        (TIMED, "value=\"2.0\"", "value=\"NaN\"", "a finite number above 0"),
        (TIMED, "value=\"2.0\"", "value=\"-2\"", "a finite number above 0"),
        (TIMED, "value=\"2.0\"", "value=\"2\" value=\"3\"", "not well-formed"),
        (TIMED, "value=\"2.0\"/>", "value=\"1e308\"/><rate to=\"2\" value=\"1e308\"/>", "too large"),
        (TIMED, "Dirac(2)", "Dirac(-2)", "negative"),
        (TIMED, "<state id=\"1\">", "<state id=\"2\">", "the next number"),
        (TIMED, "<waiting label=\"1\"/>", "<waiting label=\"2\"/>", "both a step"),
        (TIMED, "<waiting label=\"1\"/>", "<rate to=\"2\" value=\"1\"/>", "cannot have a rate"),
        (TIMED, "<waiting label=\"1\"/>", "<choice to=\"1\"/>", "for ever"),
        (TIMED, "to=\"0\" label=\"1\"", "to=\"0\" label=\"0\"", "two steps of one label"),
        (TIMED, "Dirac(2)", "Dirac(0)", "for ever"),
        (TIMED, "<state id=\"0\">", "<state id=\"0\" hazard=\"true\">", "never left"),
        (TIMED, "</quotient>", "", "the file ends inside"),
        (TIMED, "</quotient>", "</quotient><quotient/>", "cannot stand here"),
        (TIMED, "<quotient", "<!DOCTYPE quotient [<!ENTITY e \"1\">]><quotient", "only elements and comments"),
        (STEPS, "0.75", "0.7", "sum to 0.95"),
        (STEPS, " hazard=\"true\"", "", "state 1 has no action"),
        (STEPS, "<action>", "<action/><action>", "has no `<probability>`"),
        (UNTIMED, "name=\"fail\"", "name=\"fail\" delay=\"Dirac(1)\"", "has no delay"),
        (UNTIMED, "<step to=\"1\" label=\"0\"/>", "<rate to=\"1\" value=\"1\"/>", "`<rate>` cannot stand here"),
        (DIAGRAM, "low=\"2\"", "low=\"4\"", "a whole number below 4"),
        (DIAGRAM, "low=\"2\"", "low=\"3\"", "an earlier variable"),
        (DIAGRAM, "<hazard root=\"3\"/>", "", "no `<hazard>`"),
        (DIAGRAM, "<hazard root=\"3\"/>", "<hazard root=\"4\"/>", "self-loops"),
        (DIAGRAM, "root=\"4\"", "root=\"1\"", "never left"),
    ] {
        assert!(parse(file).is_ok() && file.contains(from), "{from}");
        let error = parse(&file.replacen(from, to, 1)).expect_err(to);
        assert!(error.diagnostics[0].message.contains(message), "{to}: {error}");
        assert_eq!(error.diagnostics[0].labels.len(), 1, "{to}: {error}");
    }
}

#[test]
fn a_small_diagram_of_countless_edges_hits_a_limit() {
    let text = r#"<quotient version="1" kind="imc" model="M" hazard="h" states="1048576" initial="0">
        <diagram state-bits="20" action-bits="0"><hazard root="0"/><rate root="1" value="1"/></diagram></quotient>"#;
    assert_eq!(parse(text).unwrap_err().kind, ErrorKind::Limit);
}

#[test]
fn whatever_is_read_after_an_edit_can_be_written_and_read_again() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    let mut accepted = 0;
    for file in [TIMED, STEPS, UNTIMED, DIAGRAM].repeat(500) {
        let mut bytes = file.as_bytes().to_vec();
        let (at, letter) = (random.random_range(0..bytes.len()), b"0129-.e\"<>/ &"[random.random_range(0..13)]);
        bytes.splice(at..at + random.random_range(0..2), [letter]);
        if let Ok(Document { origin, chain }) = parse(&String::from_utf8(bytes).unwrap()) {
            let again = parse(&write(&chain, &origin, Encoding::Symbolic, &Budget::default()).unwrap()).unwrap();
            assert_eq!((again.origin, again.chain.states()), (origin, chain.states()));
            accepted += 1;
        }
    }
    assert!((20..1000).contains(&accepted), "{accepted}");
}

#[test]
fn a_new_delay_is_taken_only_if_the_quotient_has_its_steps() {
    for (file, glob, delay, outcome) in [
        (TIMED, "wear", "Weibull(3, 2)", Ok(0)),
        (TIMED, "test", "exponential(1)", Ok(0)),
        (TIMED, "test", "Dirac(7)", Ok(0)),
        (TIMED, "wear", "Dirac(2)", Err("fall due together")),
        (TIMED, "wear", "constant(0.5)", Err("fall due together")),
        (TIMED, "miss", "exponential(1)", Err("was instantaneous")),
        (TIMED, "waer", "exponential(1)", Err("waer")),
        (STEPS, "*", "exponential(1)", Err("needs labels")),
        (UNTIMED, "*", "exponential(1)", Ok(0)),
        (UNTIMED, "fail", "exponential(1)", Ok(1)),
        (UNTIMED, "*", "Dirac(0)", Err("for ever")),
    ] {
        match (parse(file).unwrap().retime(&[(glob.into(), delay.into())]), outcome) {
            (Ok(warnings), Ok(count)) => assert_eq!(warnings.len(), count, "{glob}={delay}"),
            (Err(error), Err(message)) => assert!(error.diagnostics[0].message.contains(message), "{error}"),
            (found, _) => panic!("{glob}={delay}: {found:?}"),
        }
    }
}
