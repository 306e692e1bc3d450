//! Exports that list states: of the quotient, of a stored file, or of the whole model.

use saftool_bdd::{Reduction, Refinement};
use saftool_export::quotient::{self, Encoding, Origin};
use saftool_export::{aut, dot, nusmv, prism};
use saftool_frontend::Result;
use saftool_frontend::model::EventId;
use saftool_markov::delays::{Weaving, weave};

use super::{Export, Format, Job};
use crate::minimize::{failure_events, reduce};
use crate::model::Content;
use crate::probability::untimed;
use crate::stored::Chain;

impl Job<'_> {
    pub(super) fn states(&self) -> Result<Export> {
        let (mut chain, mut origin) = self.chain()?;
        let mut approximate = false;
        if let Chain::Interactive(imc) = &chain
            && (self.options.format == Format::Prism
                || self.options.format != Format::NuSmv && self.options.phases.is_some())
        {
            if origin.untimed {
                return Err(untimed());
            }
            let fitting = self.fitting();
            let woven = weave((**imc).clone(), fitting.phases, fitting.mission, Weaving::Compositional, self.budget)?;
            (chain, approximate) = (Chain::Interactive(Box::new(woven.imc)), woven.approximate);
        }
        if approximate {
            self.note_phases(&mut origin.title)?;
        }
        self.budget.begin("export");
        let text = match (self.options.format, &chain) {
            (Format::Prism, Chain::Interactive(imc)) => {
                return self.program(prism::chain(imc, &origin.title, self.budget)?, approximate);
            }
            (Format::Prism, Chain::Synchronous(mdp)) => {
                return self.program(prism::process(mdp, &origin.title, self.budget)?, approximate);
            }
            (Format::Prism, Chain::Plain(_)) => return Err(Chain::no_hazard().into()),
            (Format::NuSmv, _) => nusmv::chain(&chain, &origin.title)?,
            (Format::Dot, _) => dot::write(&chain, &origin.title),
            (Format::Aut, _) => {
                let (text, warnings) = aut::write(&chain);
                self.warn(warnings)?;
                text
            }
            _ => {
                let encoding = if self.options.symbolic { Encoding::Symbolic } else { Encoding::Explicit };
                quotient::write(&chain, &origin, encoding, self.budget)?
            }
        };
        Ok(Export { approximate, ..Export::of(text) })
    }

    fn chain(&self) -> Result<(Chain, Origin)> {
        let mut remarks = Vec::new();
        let chain = match &self.model.content {
            Content::Stored(stored) if self.options.reduced => stored.minimize(self.budget)?.chain,
            Content::Stored(stored) => stored.listed()?.clone(),
            Content::Flat { model, .. } => {
                let keep_labels = match self.options.keep_labels {
                    true => failure_events(self.model)?,
                    // Without time, the names of the events are all that an edge can show.
                    false if !self.options.reduced && !model.is_timed() => {
                        (0..model.events.len()).map(EventId::new).collect()
                    }
                    false => Vec::new(),
                };
                let hazard = self.model.hazard()?;
                let reduction = Reduction { refinement: Refinement::Complete, keep_labels, ..Reduction::default() };
                if self.options.reduced {
                    reduce(self.context, model, hazard, &reduction, self.budget)?.chain
                } else {
                    let reduction = Reduction { refinement: Refinement::Never, skip_cone: true, ..reduction };
                    self.whole_or_cone(&mut remarks, |model| {
                        reduce(self.context, model, hazard, &reduction, self.budget)
                    })?
                    .1
                    .chain
                }
            }
        };
        let mut origin = self.model.origin(&chain)?;
        origin.title.remarks.append(&mut remarks);
        Ok((chain, origin))
    }
}
