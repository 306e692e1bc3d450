//! Writes what a builder holds as AltaRica 3.0, and loads that text.

use std::collections::HashSet;

use saftool_frontend::read::MAX_NESTING;
use saftool_frontend::{self as frontend, Diagnostic, Span};

use super::declare::{Block, Builder, Caller, FOREIGN, Kind, Member, mistake};
use super::phrase::{Phrase, Piece};
use crate::{Context, Error, LoadOptions, Model, Result};

/// The most mistakes that one refusal lists.
const MOST_MISTAKES: usize = 20;

/// One line of the text, and the call that it comes from.
struct Line {
    text: String,
    caller: Option<Caller>,
}

impl Builder {
    /// The model as AltaRica 3.0, which the command line reads. Only [`Builder::build`] also checks its numbers.
    pub fn text(&self) -> Result<String> {
        Ok(self.lines()?.into_iter().map(|line| line.text + "\n").collect())
    }

    /// The model, ready for analysis. Messages about it quote its text, where each line ends with
    /// the place in the Rust source that made it.
    ///
    /// ```
    /// use saftool::builder::{Builder, Delay};
    ///
    /// let mut pump = Builder::new("Pump");
    /// let (up, failure) = (pump.state("up", true), pump.event("failure", Delay::exponential(-1.0)));
    /// pump.transition(failure, up, [up.set(false)]);
    /// let context = saftool::Context::new(&Default::default())?;
    /// let Err(error) = pump.build(&context, &Default::default()) else { panic!("the rate is negative") };
    /// assert!(error.to_string().contains(&format!("built at {}", file!())));
    /// # Ok::<(), saftool::Error>(())
    /// ```
    pub fn build(&self, context: &Context, options: &LoadOptions) -> Result<Model> {
        let lines = self.lines()?;
        let placed = |Line { text, caller }: &Line| match caller {
            Some(caller) => format!("{text}  // {}:{}\n", caller.file().replace(['\n', '\r'], " "), caller.line()),
            None => format!("{text}\n"),
        };
        let (name, text) = (format!("<{}>", self.members[0].name), lines.iter().map(placed).collect::<String>());
        Model::parse(context, &name, &text, options).map_err(|Error(mut error)| {
            let sources = error.sources.clone().unwrap_or_default();
            let caller = |span: Span| {
                let source = sources.get(span.source).filter(|source| source.name == name)?;
                lines.get(source.text.get(..span.start as usize)?.matches('\n').count())?.caller
            };
            for diagnostic in &mut error.diagnostics {
                let caller = diagnostic.labels.iter().find_map(|&(span, _)| caller(span));
                diagnostic.notes.extend(caller.map(|caller| format!("built at {caller}")));
            }
            Error(error)
        })
    }

    fn lines(&self) -> Result<Vec<Line>> {
        let symbols = self.domains.values().flatten().map(String::as_str).collect();
        let mut writer = Writer { builder: self, symbols, lines: Vec::new(), mistakes: self.mistakes.clone() };
        writer.member(0, 0);
        let Writer { lines, mut mistakes, .. } = writer;
        if mistakes.is_empty() {
            return Ok(lines);
        }
        mistakes.dedup();
        mistakes.truncate(MOST_MISTAKES);
        Err(Error(frontend::Error::invalid(mistakes)))
    }

    /// How the block `from` names the member `index`.
    fn path(&self, index: usize, from: usize) -> String {
        let (mut parts, mut reached) = (Vec::new(), index);
        while reached != from && reached != 0 {
            parts.push(self.members[reached].name.as_str());
            reached = self.members[reached].owner;
        }
        parts.extend((reached != from).then_some("main"));
        parts.reverse();
        parts.join(".")
    }
}

struct Writer<'a> {
    builder: &'a Builder,
    symbols: HashSet<&'a str>,
    lines: Vec<Line>,
    mistakes: Vec<Diagnostic>,
}

impl Writer<'_> {
    fn member(&mut self, index: usize, depth: usize) {
        let &Member { ref name, owner, caller, ref kind } = &self.builder.members[index];
        if self.symbols.contains(name.as_str()) {
            self.mistakes
                .push(mistake(format!("`{name}` is also a value of a domain"), caller).hint("rename one of them"));
        }
        match kind {
            Kind::Block(_) if depth == MAX_NESTING => {
                self.mistakes.push(mistake(format!("components are nested deeper than the limit of {depth}"), caller));
            }
            Kind::Block(block) => self.block(index, block, depth),
            Kind::Flow { definition: None, .. } => self.mistakes.push(
                mistake(format!("the flow `{}` is never defined", self.builder.path(index, 0)), caller)
                    .hint("call `define` on it, with a constant if nothing feeds it"),
            ),
            Kind::Declaration(declaration) | Kind::Flow { declaration, .. } => {
                self.phrase(declaration, owner, depth, caller)
            }
            Kind::Event { attributes, hidden } => {
                let attributes = attributes.iter().cloned().chain(hidden.then(|| Phrase::text("hidden = true")));
                let list = Phrase::list(attributes, ", ").map_or(Phrase::text(""), |list| Phrase::call(" ", [list]));
                self.phrase(&Phrase::text(format!("event {name}")).then(list).then_text(";"), owner, depth, caller);
            }
        }
    }

    fn block(&mut self, index: usize, block: &Block, depth: usize) {
        let Member { name, caller, .. } = &self.builder.members[index];
        for comment in &block.comments {
            self.line(depth, format!("// {comment}").trim_end(), None);
        }
        for (domain, symbols) in self.builder.domains.iter().filter(|_| index == 0) {
            self.line(depth, &format!("domain {domain} {{{}}}", symbols.join(", ")), None);
        }
        self.line(depth, &format!("block {name}"), Some(caller));
        for &member in &block.members {
            self.member(member, depth + 1);
        }
        for (heading, phrases) in [("transition", &block.transitions), ("assertion", &block.assertions)] {
            if !phrases.is_empty() {
                self.line(depth + 1, heading, None);
            }
            for (phrase, caller) in phrases {
                self.phrase(phrase, index, depth + 2, caller);
            }
        }
        self.line(depth, "end", None);
    }

    fn phrase(&mut self, phrase: &Phrase, block: usize, depth: usize, caller: Caller) {
        let mut text = String::new();
        for piece in &phrase.pieces {
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Member(id) if id.builder == self.builder.id => text += &self.builder.path(id.index, block),
                Piece::Member(_) => self.mistakes.push(mistake(FOREIGN, caller)),
                Piece::Mistake(message) => self.mistakes.push(mistake(message, caller)),
            }
        }
        self.line(depth, &text, Some(caller));
    }

    fn line(&mut self, depth: usize, text: &str, caller: Option<Caller>) {
        self.lines.push(Line { text: "  ".repeat(depth) + text, caller });
    }
}
