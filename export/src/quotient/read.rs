//! Reads the root element and the labels.

use saftool_frontend::model::{Delay, Model, Policy};
use saftool_frontend::{Budget, Diagnostic, Error, Result, SourceId, Sources, read};
use saftool_markov::{Label, StateId};

use super::cursor::{Cursor, Element};
use super::edges::{self, Shape};
use super::{Chain, Document, Origin, VERSION, explicit, symbolic, zeno};
use crate::Title;

/// Reads and checks a file. Its errors and labels point into `source`.
pub fn read(text: &str, source: SourceId, budget: &Budget) -> Result<Document> {
    let mut cursor = Cursor::new(text, source, budget);
    let root = cursor.root()?.ok_or_else(|| Diagnostic::error("the file has no `<quotient>`"))?;
    let (origin, mut shape) = read_root(&root)?;
    let body = loop {
        let element = cursor.child(&root)?.ok_or_else(|| root.error("the quotient has no `<state>`"))?;
        match &*element.name() {
            "label" if !shape.synchronous => {
                cursor.leaf(&element, &["id", "name", "delay", "policy", "expectation"])?;
                shape.labels.push(read_label(&element, &shape)?);
            }
            "state" => break explicit::read(&mut cursor, &root, element, &shape)?,
            "diagram" => {
                let body = symbolic::read(&mut cursor, &element, &shape, budget)?;
                break cursor.child(&root)?.map_or(Ok(body), |extra| Err(extra.unexpected(&[])))?;
            }
            _ => return Err(element.unexpected(&["label", "state", "diagram"][usize::from(shape.synchronous)..])),
        }
    };
    if let Some(extra) = cursor.root()? {
        return Err(extra.unexpected(&[]));
    }
    let chain = edges::chain(shape, body, root.span)?;
    if let (Chain::Interactive(imc), false) = (&chain, origin.untimed) {
        zeno::check(imc, root.span)?;
    }
    Ok(Document { origin, chain })
}

fn read_root(root: &Element) -> Result<(Origin, Shape)> {
    if root.name() != "quotient" {
        return Err(root.unexpected(&["quotient"]));
    }
    let positive = |number: u32| (number > 0).then_some(number);
    let version = root.required("version", || "a whole number above 0".into(), positive)?;
    if version > VERSION {
        return Err(Diagnostic::error(format!(
            "the file has version {version}, and this saftool reads up to {VERSION}"
        ))
        .at(root.span)
        .hint("use a newer saftool, or minimise the model again with this one")
        .into());
    }
    root.allow(&["version", "kind", "model", "hazard", "transient", "hides-events", "states", "initial"])?;
    let kinds = || "`imc`, `untimed` or `mdp`".into();
    let kind =
        root.required("kind", kinds, |kind: String| ["imc", "untimed", "mdp"].into_iter().find(|it| *it == kind))?;
    let states = root.required("states", || format!("a whole number from 1 to {}", u32::MAX), positive)? as usize;
    let origin = Origin {
        title: Title { model: root.text("model")?, hazard: root.text("hazard")?, remarks: Vec::new() },
        untimed: kind == "untimed",
        transient: root.flag("transient")?,
        hides_events: root.flag("hides-events")?,
    };
    let initial = StateId(root.index("initial", states)?);
    let shape = Shape { synchronous: kind == "mdp", untimed: origin.untimed, states, initial, labels: Vec::new() };
    Ok((origin, shape))
}

fn read_label(element: &Element, shape: &Shape) -> Result<Label> {
    element.numbered(shape.labels.len())?;
    let delay = match element.optional("delay", String::new, Some::<String>)? {
        Some(_) if shape.untimed => {
            let error = Diagnostic::error("a label of an untimed quotient has no delay").at(element.span);
            return Err(error.hint("give it one with `--delay`").into());
        }
        Some(text) => Some(parse_delay("delay", &text).map_err(|error| relocated(error, element))?),
        None => (!shape.untimed).then_some(Delay::Dirac(0.0)),
    };
    let policy = |name: String| match &*name {
        "restart" => Some(Policy::Restart),
        "memory" => Some(Policy::Memory),
        _ => None,
    };
    let weight = |weight: f64| (weight >= 0.0 && weight.is_finite()).then_some(weight);
    Ok(Label {
        name: element.text("name")?,
        delay,
        policy: element.optional("policy", || "`restart` or `memory`".into(), policy)?.unwrap_or_default(),
        expectation: element.optional("expectation", || "a finite number of 0 or more".into(), weight)?,
        span: element.span,
    })
}

/// A delay in AltaRica's words, which can mention no parameter here.
pub(super) fn parse_delay(origin: &str, text: &str) -> Result<Delay> {
    let mut model = Model::new(origin, Sources::default());
    read::delay(&mut model, origin, text).map(|(delay, _)| delay).map_err(|error| error.with_sources(&model.sources))
}

/// An error in an attribute's text, pointing at its element.
fn relocated(error: Error, element: &Element) -> Error {
    let moved = |diagnostic| Diagnostic { labels: vec![(element.span, String::new())], ..diagnostic };
    Error { kind: error.kind, diagnostics: error.diagnostics.into_iter().map(moved).collect(), sources: None }
}
