//! Writes the root element and the labels.

use saftool_frontend::altarica::show_delay;
use saftool_frontend::model::Policy;
use saftool_frontend::read::MAX_FILE_BYTES;
use saftool_frontend::{Budget, Diagnostic, Error, Result};
use saftool_markov::Label;

use super::edges::{self, Edge};
use super::{Chain, Encoding, Origin, VERSION, explicit, symbolic};
use crate::text::{put, xml};

/// The text of a file.
pub fn write(chain: &Chain, origin: &Origin, encoding: Encoding, budget: &Budget) -> Result<String> {
    let (kind, initial, hazard, labels, edges): (_, _, _, &[Label], Box<dyn Iterator<Item = Edge>>) = match chain {
        Chain::Interactive(imc) => {
            let kind = if origin.untimed { "untimed" } else { "imc" };
            (kind, imc.initial, &imc.hazard, &imc.labels, Box::new(edges::of_imc(imc)))
        }
        Chain::Synchronous(mdp) => ("mdp", mdp.initial, &mdp.hazard, &[], Box::new(edges::of_mdp(mdp))),
        Chain::Plain(_) => return Err(Chain::no_hazard().into()),
    };
    let flag = |name: &str, value: bool| if value { format!(" {name}=\"true\"") } else { String::new() };
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    put!(
        text,
        "<quotient version=\"{VERSION}\" kind=\"{kind}\" model=\"{}\" hazard=\"{}\"{}{} states=\"{}\" initial=\"{}\">",
        xml(&origin.title.model),
        xml(&origin.title.hazard),
        flag("transient", origin.transient),
        flag("hides-events", origin.hides_events),
        hazard.len(),
        initial.0
    );
    for (id, label) in labels.iter().enumerate() {
        let delay =
            label.delay.as_ref().map_or(String::new(), |delay| format!(" delay=\"{}\"", xml(&show_delay(delay))));
        let policy = if label.policy == Policy::Memory { " policy=\"memory\"" } else { "" };
        let weight = label.expectation.map_or(String::new(), |weight| format!(" expectation=\"{weight:?}\""));
        put!(text, "  <label id=\"{id}\" name=\"{}\"{delay}{policy}{weight}/>", xml(&label.name));
    }
    match encoding {
        Encoding::Explicit => explicit::write(hazard, edges, &mut text, budget)?,
        Encoding::Symbolic => symbolic::write(hazard, edges, &mut text, budget)?,
    }
    put!(text, "</quotient>");
    check_size(&text, budget)?;
    Ok(text)
}

/// Refuses a file that could not be read back.
pub(super) fn check_size(text: &str, budget: &Budget) -> Result<()> {
    if text.len() as u64 > MAX_FILE_BYTES {
        let message =
            format!("the file would pass the limit of {} MiB, and could not be read back", MAX_FILE_BYTES >> 20);
        let hint = "try it with and without `--symbolic`, or keep fewer labels with `--failures`";
        return Err(Error::limit(Diagnostic::error(message).hint(hint)));
    }
    budget.check()
}
