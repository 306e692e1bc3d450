//! How the figures were reached, what they rest on, and where they come from.

use saftool_export::report::{Block, Number, Text, Tone};
use saftool_export::text;
use saftool_frontend::altarica::{show, show_delay};
use saftool_frontend::failure_modes::{FailureMode, failure_modes};
use saftool_frontend::model::{Policy, Value};

use super::{Chances, Study, counted, message, names};
use crate::merge::sha256;
use crate::{Outline, Scheduler, Stage, Ties};

/// The most rows of a table of the model's parts.
const ROWS: usize = 200;
/// The largest definition of a hazard that is written out, in nodes.
const DEFINITION_SIZE: u32 = 400;

impl Study<'_> {
    pub(super) fn reduction(&self) -> Vec<Block> {
        let outline = Outline::of(self.flat, None);
        let parts = match self.flat.is_synchronous() {
            true => counted(outline.modules, "module"),
            false => counted(outline.transitions, "transition"),
        };
        let variables =
            [counted(outline.state_variables, "state variable"), counted(outline.flow_variables, "flow variable")];
        let mut blocks = vec![Block::Paragraph(text![
            "The model has ",
            Text::joined(variables, ", "),
            " and ",
            parts,
            ". Each stage works on what the one before left. Blocks are classes of states that the hazard cannot tell apart.",
        ])];
        let worst = self.chances.iter().map(|x| ("Worst-case probability", &x.worst.method, &x.worst.stages));
        for (title, method, stages) in worst.chain(self.sets.iter().map(|x| ("Critical sets", &x.method, &x.stages))) {
            blocks.extend([Block::Heading(title), Block::Paragraph(format!("Method: {method}.").into())]);
            let header = vec!["Stage", ">Variables", ">States", ">Blocks", ">Seconds"];
            blocks.extend((!stages.is_empty()).then(|| Block::Table(header, stages.iter().map(stage_row).collect())));
        }
        blocks
    }

    pub(super) fn assumptions(&self) -> Vec<Block> {
        let mut facts = vec![("Hazard", self.hazard_definition()), ("Scope", SCOPE.into()), ("Time", self.time())];
        if let Some(chances) = &self.chances {
            facts.extend([("Open choices", self.choices()), ("Precision", self.precision())]);
            facts.push(("Approximations", self.approximations(chances)));
        }
        let modes = failure_modes(self.flat, &self.model.options.selection()).unwrap_or_default();
        facts.extend([("Failure modes", self.selection(&modes)), ("Changes", self.changes())]);
        let mut blocks = vec![Block::Facts(facts)];
        let warning =
            |warning: &String| Block::Notice(Tone::Caution, text![Text::strong("Warning: "), message(warning), "."]);
        blocks.extend(self.warnings.iter().map(warning));
        let parameters = self.flat.parameters.iter().map(|x| vec![Text::code(&x.name), self.value(x.value)]);
        blocks.extend(listing("Parameters", vec!["Parameter", ">Value"], parameters));
        blocks.extend(listing("Events", vec!["Event", "Delay", "Failure mode"], self.events(&modes)));
        blocks
    }

    fn hazard_definition(&self) -> Text {
        let definition = (self.hazard.expr.size() <= DEFINITION_SIZE).then(|| show(self.flat, &self.hazard.expr));
        let definition = definition.filter(|definition| *definition != self.hazard.name);
        let counts = match (self.flat.is_timed(), self.hazard.transient) {
            (false, _) => "It counts in every state.",
            (true, true) => "It counts in every state, even one that lasts no time.",
            (true, false) => "It counts in stable states only: a loss that instantaneous events make good is none.",
        };
        text![
            self.hazard_name(),
            definition.map_or(Text::default(), |x| text![", which is ", Text::code(x)]),
            ". ",
            counts
        ]
    }

    fn time(&self) -> Text {
        match (self.flat.is_synchronous(), self.model.options.dt) {
            (true, Some(dt)) => {
                text!["All modules step together, once in ", self.duration(dt), ". Only whole steps count."]
            }
            (true, None) => "All modules step together, and bounds count steps.".into(),
            _ if self.flat.is_timed() => {
                "Bounds are in the unit of the model's delays. An event exactly on a bound counts.".into()
            }
            _ => "The model is untimed: any enabled event may happen next.".into(),
        }
    }

    fn choices(&self) -> Text {
        if self.flat.is_synchronous() {
            return "An adversary picks among enabled rules and choices, to make the hazard as likely, or as unlikely, as it can.".into();
        }
        if self.model.options.ties == Ties::Weighted {
            return "None. Ties between instantaneous events are drawn by expectation, and a missing expectation is 1."
                .into();
        }
        let sight = match self.options.query.scheduler {
            Scheduler::Timed => "It sees the clock.",
            Scheduler::TimeAbstract => "It counts steps but does not see the clock; one that did could do more harm.",
        };
        text![
            "Ties between instantaneous events that have an expectation are drawn at random. An adversary settles all \
             others, to make the hazard as likely, or as unlikely, as it can. ",
            sight,
        ]
    }

    fn precision(&self) -> Text {
        let precision = Number::exact(self.options.query.precision);
        text![
            "Lower and upper bounds enclose the true value of the Markov model solved, to a relative ",
            precision,
            "."
        ]
    }

    fn approximations(&self, chances: &Chances) -> Text {
        if !chances.worst.approximate {
            return "None: every delay is taken as the model gives it.".into();
        }
        let phases = match self.options.query.phases {
            Some(phases) => text![" of up to ", counted(phases, "phase")],
            None => text![
                ", with phases chosen to aim at a relative error of ",
                Number::exact(self.options.query.fit_error)
            ],
        };
        let error = chances.worst.results[chances.mission].approximation_error;
        let error = error.map_or("is not known".into(), |error| text!["is estimated at ", super::about(error, 2)]);
        text![
            "Phase-type distributions stand in for delays that are not exponential",
            phases,
            ". The absolute error that this brings to the verdict ",
            error,
            ", and lies outside the bounds above.",
        ]
    }

    fn selection(&self, modes: &[FailureMode]) -> Text {
        let options = &self.model.options;
        let rule = match (&options.failures[..], self.flat.is_synchronous(), self.flat.is_timed()) {
            ([], true, _) => {
                text!["the variables named ", Text::code("OCCURS"), " or with ", Text::code("fail"), " in their name"]
            }
            ([], _, true) => {
                "the events with a random delay, and instantaneous ones with an expectation below 0.5".into()
            }
            ([], ..) => "all events".into(),
            (globs, ..) => text!["those that match ", names(globs)],
        };
        let except =
            if options.nominal.is_empty() { Text::default() } else { text![", except ", names(&options.nominal)] };
        let listed = modes.iter().take(ROWS).map(|mode| &mode.name).filter(|_| self.flat.is_synchronous());
        let listed = if listed.clone().count() == 0 { Text::default() } else { text![" (", names(listed), ")"] };
        text![counted(modes.len(), "mode"), ": ", rule, except, listed, "."]
    }

    /// What the options changed in the model.
    fn changes(&self) -> Text {
        let options = &self.model.options;
        let all = (options.top.iter().map(|top| format!("--top {top}")))
            .chain(options.set.iter().map(|(name, value)| format!("--set {name}={value}")))
            .chain(
                options.ranges.iter().map(|(name, range)| format!("--range {name}={}..{}", range.start(), range.end())),
            )
            .chain(options.delays.iter().map(|(glob, delay)| format!("--delay {glob}={delay}")))
            .chain(options.stuck_at.iter().map(|failure| format!("--stuck-at {failure}")))
            .chain(options.inject.iter().map(|path| format!("--inject {}", path.display())));
        match &all.collect::<Vec<_>>()[..] {
            [] => "None: the model is analysed as it is written.".into(),
            all => text!["The model is analysed with ", names(all), "."],
        }
    }

    fn value(&self, value: Value) -> Text {
        match value {
            Value::Real(value) => Number::exact(value).into(),
            _ => self.flat.show(value).into(),
        }
    }

    fn events(&self, modes: &[FailureMode]) -> impl ExactSizeIterator<Item = Vec<Text>> {
        let mut is_mode = vec![false; self.flat.events.len()];
        modes.iter().filter_map(FailureMode::event).for_each(|event| is_mode[event.index()] = true);
        self.flat.events.iter().zip(is_mode).map(|(event, is_mode)| {
            let delay = event.delay.as_ref().map_or("none".into(), |delay| Text::code(show_delay(delay)));
            let weight = event.expectation.map(|weight| text!["expectation ", Number::exact(weight)]);
            let policy = (event.policy == Policy::Memory).then(|| "keeps its clock".into());
            let delay = Text::joined([delay].into_iter().chain(weight).chain(policy), ", ");
            vec![Text::code(&event.name), delay, if is_mode { "yes" } else { "no" }.into()]
        })
    }

    pub(super) fn provenance(&self) -> Vec<Block> {
        let mut facts = vec![("Model", Text::code(&self.model.name)), ("SHA-256", Text::code(&self.sha256))];
        // The texts of options are sources too, under the option's name.
        for source in self.flat.sources.iter().skip(1).filter(|source| !source.name.starts_with("--")) {
            facts.push((
                "Also read",
                text![Text::code(&source.name), ", whose text has SHA-256 ", Text::code(sha256(&source.text))],
            ));
        }
        facts.push(("Program", format!("saftool {}", env!("CARGO_PKG_VERSION")).into()));
        facts.extend(self.options.command.iter().map(|command| ("Command", Text::code(command))));
        vec![Block::Facts(facts)]
    }
}

const SCOPE: &str = "The part of the model that can affect the hazard, on runs up to its first occurrence. \
                     The figures hold for the model, and for the system only as far as the model does.";

fn stage_row(stage: &Stage) -> Vec<Text> {
    let count = |count: Option<String>| count.map_or("–".into(), |count| Text::from(Number::count(&count)));
    let size = |size: Option<usize>| count(size.map(|size| size.to_string()));
    let seconds = format!("{:.3}", stage.seconds).into();
    vec![stage.name.as_str().into(), size(stage.variables), count(stage.states.clone()), size(stage.blocks), seconds]
}

/// A table under a heading, cut short if it is long; nothing if it is empty.
fn listing(
    title: &'static str,
    header: Vec<&'static str>,
    rows: impl ExactSizeIterator<Item = Vec<Text>>,
) -> Vec<Block> {
    let count = rows.len();
    let cut = (count > ROWS).then(|| Block::Paragraph(format!("These are the first {ROWS} of {count}.").into()));
    let blocks = [Block::Heading(title), Block::Table(header, rows.take(ROWS).collect())];
    blocks.into_iter().chain(cut).filter(|_| count > 0).collect()
}
