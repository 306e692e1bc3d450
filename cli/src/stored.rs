//! Quotients and transition systems as files: writing them, and reading them back.

use std::collections::HashSet;
use std::path::Path;

use saftool_bdd::Count;
use saftool_bdd::lts::{self, SymbolicLts};
pub(crate) use saftool_export::quotient::Chain;
use saftool_export::quotient::{self, Encoding, Origin};
use saftool_export::{Title, aut, dot, xlts};
use saftool_frontend::cone::cone;
use saftool_frontend::read::{self, Language};
use saftool_frontend::{Budget, Diagnostic, Error, Result, Sources, Stage};

use crate::model::Content;
use crate::probability::untimed;
use crate::{Context, LoadOptions, Model, Ties, file};

/// A file of states and edges: quotient XML, `.aut` or `.xlts`.
pub(crate) struct Stored {
    sources: Sources,
    pub(crate) origin: Origin,
    contents: Contents,
}

enum Contents {
    Listed(Chain),
    Symbolic(SymbolicLts),
}

/// A minimised model.
#[derive(Clone, Debug)]
pub(crate) struct Minimised {
    pub(crate) chain: Chain,
    /// The hazard's name; a plain transition system has none.
    pub(crate) hazard: Option<String>,
    /// The states that the blocks stand for.
    pub(crate) states: Count,
    pub(crate) stages: Vec<Stage>,
}

impl Stored {
    /// Reads the file and applies the options, refusing those that cannot apply. `None` if it is
    /// in a modelling language.
    pub(crate) fn read(
        context: &Context,
        name: &str,
        bytes: &[u8],
        options: &LoadOptions,
        budget: &Budget,
    ) -> Result<Option<Stored>> {
        let text = read::decode(name, bytes)?;
        let Ok(language @ (Language::Quotient | Language::Aut | Language::Xlts)) = read::detect(name, &text) else {
            return Ok(None);
        };
        options.check_step()?;
        let mut sources = Sources::default();
        let source = sources.add(name, text);
        let located = |error: Error| error.with_sources(&sources);
        let text = sources.get(source).map_or("", |source| &source.text);
        let mut origin = Origin { title: Title { model: name.into(), ..Title::default() }, ..Origin::default() };
        let (contents, warnings) = match language {
            Language::Quotient => {
                let mut document = quotient::read(text, source, budget).map_err(located)?;
                check_options(name, options, &document.origin)?;
                document.origin.transient |= options.transient;
                let warnings = document.retime(&options.delays).map_err(located)?;
                origin = document.origin;
                (Contents::Listed(document.chain), warnings)
            }
            _ if !options.delays.is_empty() || options.hazard.is_some() => return Err(Chain::no_hazard().into()),
            Language::Aut => {
                let (lts, warnings) = aut::read(text, source, budget).map_err(located)?;
                (Contents::Listed(Chain::Plain(lts)), warnings)
            }
            _ => (Contents::Symbolic(xlts::read(&sources, source).map_err(located)?), Vec::new()),
        };
        if language != Language::Quotient {
            check_options(name, options, &origin)?;
        }
        context.warn(&sources, warnings)?;
        Ok(Some(Stored { sources, origin, contents }))
    }

    /// The texts that the spans of its labels point into.
    pub(crate) fn sources(&self) -> Sources {
        self.sources.clone()
    }

    /// Whether it moves in steps.
    pub(crate) fn is_synchronous(&self) -> bool {
        matches!(self.contents, Contents::Listed(Chain::Synchronous(_)))
    }

    /// The number of its states.
    pub(crate) fn states(&self, budget: &Budget) -> Result<Count> {
        match &self.contents {
            Contents::Listed(chain) => Ok(chain.states().into()),
            Contents::Symbolic(_) => Ok(self.minimize(budget)?.states),
        }
    }

    /// Its states and edges as they are in the file.
    pub(crate) fn listed(&self) -> Result<&Chain> {
        match &self.contents {
            Contents::Listed(chain) => Ok(chain),
            Contents::Symbolic(_) => Err(Diagnostic::error("the states of an `.xlts` file are never listed")
                .hint("export its quotient with `--reduced`")
                .into()),
        }
    }

    /// The chain to solve and its hazard's name, or a refusal if it has no hazard or no time.
    pub(crate) fn chain(&self) -> Result<(Chain, String)> {
        match &self.contents {
            _ if self.origin.untimed => Err(untimed()),
            Contents::Listed(chain @ (Chain::Interactive(_) | Chain::Synchronous(_))) => {
                Ok((chain.clone(), self.origin.title.hazard.clone()))
            }
            _ => Err(Chain::no_hazard().into()),
        }
    }

    /// Its quotient.
    pub(crate) fn minimize(&self, budget: &Budget) -> Result<Minimised> {
        let listed = match &self.contents {
            Contents::Listed(chain) => chain,
            Contents::Symbolic(system) => {
                let lts::Minimized { quotient, states, stages } = lts::minimize_symbolic(system, budget)?;
                return Ok(Minimised { chain: Chain::Plain(quotient), hazard: None, states, stages });
            }
        };
        let timer = budget.begin("bisimulation");
        let chain = quotient::minimize(listed, &self.origin, budget)?;
        let stage = Stage { states: Some(listed.states().to_string()), blocks: Some(chain.states()), ..timer.finish() };
        let hazard = (!matches!(chain, Chain::Plain(_))).then(|| self.origin.title.hazard.clone());
        Ok(Minimised { chain, hazard, states: listed.states().into(), stages: vec![stage] })
    }
}

/// Refuses an option that would have had to be given before minimising.
fn check_options(name: &str, options: &LoadOptions, origin: &Origin) -> Result<()> {
    let given = [
        ("--hazard", options.hazard.as_ref().is_some_and(|hazard| *hazard != origin.title.hazard)),
        ("--transient", options.transient && !origin.transient && !origin.untimed),
        ("--ties", options.ties != Ties::Adversarial),
        ("--top", options.top.is_some()),
        ("--set", !options.set.is_empty()),
        ("--range", !options.ranges.is_empty()),
        ("--stuck-at", !options.stuck_at.is_empty()),
        ("--inject", !options.inject.is_empty()),
        ("--failures", !options.failures.is_empty()),
        ("--nominal", !options.nominal.is_empty()),
    ];
    let Some((option, _)) = given.into_iter().find(|(_, given)| *given) else { return Ok(()) };
    Err(Diagnostic::error(format!("`{option}` cannot change `{name}`, which holds only states and edges"))
        .hint("give the option with the model that the file was made from")
        .into())
}

impl Model {
    /// What a file that holds this quotient of the model says of itself.
    pub(crate) fn origin(&self, chain: &Chain) -> Result<Origin> {
        if let Content::Stored(stored) = &self.content {
            return Ok(stored.origin.clone());
        }
        let (model, hazard) = (self.flat()?, self.hazard()?);
        let untimed = !model.is_timed() && !model.is_synchronous();
        let hides_events = match chain {
            Chain::Interactive(imc) if untimed => {
                let labels: HashSet<&str> = imc.labels.iter().map(|label| &*label.name).collect();
                !cone(model, &hazard.expr)
                    .transitions()
                    .iter()
                    .all(|transition| labels.contains(&*model[transition.event].name))
            }
            _ => false,
        };
        Ok(Origin { title: self.title()?, untimed, transient: hazard.transient, hides_events })
    }

    /// The names of the model and its hazard.
    pub(crate) fn title(&self) -> Result<Title> {
        Ok(Title { model: self.flat()?.name.clone(), hazard: self.hazard()?.name.clone(), remarks: Vec::new() })
    }
}

/// Writes the result of `minimize` in the format that the extension names.
pub(crate) fn write(
    context: &Context,
    model: &Model,
    minimised: &Minimised,
    path: &Path,
    symbolic: bool,
    budget: &Budget,
) -> Result<()> {
    let (chain, origin) = (&minimised.chain, model.origin(&minimised.chain)?);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let text = match &*extension {
        "aut" | "dot" | "gv" if symbolic => {
            let error = Diagnostic::error(format!("a `.{extension}` file cannot hold decision diagrams"));
            return Err(error.hint("leave out `--symbolic`, or write an `.xml` file").into());
        }
        "aut" => {
            let (text, warnings) = aut::write(chain);
            context.warn(&model.sources(), warnings)?;
            text
        }
        "dot" | "gv" => dot::write(chain, &origin.title),
        "prism" | "pm" | "nm" | "sm" | "smv" | "xlts" => {
            let error =
                Diagnostic::error(format!("`minimize` writes `.xml`, `.aut` and `.dot`, and no `.{extension}`"));
            return Err(error.hint("for other tools, use `saftool export --reduced --to FORMAT`").into());
        }
        _ => quotient::write(chain, &origin, if symbolic { Encoding::Symbolic } else { Encoding::Explicit }, budget)?,
    };
    file::write_with(path, |out| out.write_all(text.as_bytes()))
}
