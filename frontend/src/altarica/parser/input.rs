//! The parsers' input, a position in a stream of tokens, and their errors.

use std::cell::{Cell, RefCell, RefMut};

use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult};

use crate::altarica::lexer::{self, Kind, Sign, Token};
use crate::altarica::names::{Name, Names};
use crate::read::limits::{self, MAX_ERRORS, MAX_NESTING};
use crate::{Budget, Diagnostic, Error, Result, SourceId, Span};

pub(super) type Parsed<'a, T> = IResult<Input<'a>, T, Problem>;

/// Why a parser stopped.
pub(super) enum Problem {
    /// An optional token is not there.
    Mismatch,
    /// A syntax error at the token that starts at this byte.
    Syntax(Box<Diagnostic>, u32),
    /// Nothing more is to be parsed.
    Fatal(Box<Error>),
}

impl ParseError<Input<'_>> for Problem {
    fn from_error_kind(_: Input, _: ErrorKind) -> Self {
        Problem::Mismatch
    }

    fn append(_: Input, _: ErrorKind, other: Self) -> Self {
        other
    }
}

fn fatal(error: Error) -> Err<Problem> {
    Err::Failure(Problem::Fatal(Box::new(error)))
}

/// What all positions in one text share.
pub(super) struct Context<'a> {
    text: &'a str,
    source: SourceId,
    budget: &'a Budget,
    names: RefCell<Names>,
    errors: RefCell<Vec<Diagnostic>>,
    nodes: Cell<usize>,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, source: SourceId, names: Names, budget: &'a Budget) -> Self {
        Context { text, source, budget, names: RefCell::new(names), errors: RefCell::default(), nodes: Cell::new(0) }
    }

    /// Runs a parser on the whole text, and hands the names back.
    pub fn run<T>(self, names: &mut Names, parser: impl for<'b> FnOnce(Input<'b>) -> Parsed<'b, T>) -> Result<T> {
        let before = Token { kind: Kind::EndOfText, start: 0, end: 0 };
        let start = Input { context: &self, token: before, previous_end: 0, depth: 0 }.advance();
        let outcome = parser(start).map(|(_, value)| value);
        *names = self.names.into_inner();
        let mut errors = self.errors.into_inner();
        match outcome {
            Ok(value) if errors.is_empty() => return Ok(value),
            Err(Err::Failure(Problem::Fatal(error))) => return Err(*error),
            Err(Err::Failure(Problem::Syntax(error, _))) => errors.push(*error),
            _ => {}
        }
        Err(Error::invalid(errors))
    }
}

/// A position, with its token.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    context: &'a Context<'a>,
    token: Token,
    previous_end: u32,
    depth: u32,
}

impl From<Sign> for Kind {
    fn from(sign: Sign) -> Kind {
        Kind::Sign(sign)
    }
}

impl From<Name> for Kind {
    fn from(name: Name) -> Kind {
        Kind::Word(name)
    }
}

impl<'a> Input<'a> {
    pub fn kind(self) -> Kind {
        self.token.kind
    }

    pub fn at(self, kind: impl Into<Kind>) -> bool {
        self.token.kind == kind.into()
    }

    /// Whether a name starts here. `end` can be one, but not where a declaration or nothing follows.
    pub fn at_name(self) -> bool {
        let is_name = |kind| matches!(kind, Kind::Word(word) if !word.is_reserved());
        let closes = || matches!(self.advance().kind(), next if is_name(next) || next == Kind::EndOfText);
        is_name(self.kind()) && !(self.at(Name::END) && closes())
    }

    /// The position of the next token.
    pub fn advance(self) -> Self {
        let token = lexer::token(self.context.text, self.token.end, &mut self.names());
        Input { token, previous_end: self.token.end, ..self }
    }

    pub fn names(self) -> RefMut<'a, Names> {
        self.context.names.borrow_mut()
    }

    /// The token as written.
    pub fn text(self) -> &'a str {
        &self.context.text[self.token.start as usize..self.token.end as usize]
    }

    pub fn span(self) -> Span {
        Span { source: self.context.source, start: self.token.start, end: self.token.end }
    }

    /// What lies between an earlier position and this one.
    pub fn since(self, earlier: Input) -> Span {
        Span { end: self.previous_end, ..earlier.span() }
    }

    /// The place just after the previous token.
    pub fn gap(self) -> Span {
        Span { start: self.previous_end, end: self.previous_end, ..self.span() }
    }

    pub fn starts_line(self) -> bool {
        self.context.text[self.previous_end as usize..self.token.start as usize].contains('\n')
    }

    /// The token as a message names it.
    pub fn found(self) -> String {
        match self.kind() {
            Kind::EndOfText => "the end of the text".into(),
            Kind::Stray if let Some(odd) = self.text().chars().find(|c| !c.is_ascii_graphic()) => {
                format!("the character U+{:04X}", u32::from(odd))
            }
            Kind::Word(name) if name.is_reserved() => format!("the keyword `{}`", self.text()),
            _ => format!("`{}`", self.text()),
        }
    }

    /// A syntax error at this token.
    pub fn fail<T>(self, error: Diagnostic) -> Parsed<'a, T> {
        Err(Err::Failure(Problem::Syntax(Box::new(error), self.token.start)))
    }

    /// The error for a token that is not `wanted`.
    pub fn expected<T>(self, wanted: &str) -> Parsed<'a, T> {
        if self.at(Kind::OpenComment) {
            let opening = Span { end: self.token.start + 2, ..self.span() };
            return self.fail(Diagnostic::error("this comment is never closed").at(opening).hint("end it with `*/`"));
        }
        let span = if self.at(Kind::EndOfText) { self.gap() } else { self.span() };
        let mut error = Diagnostic::error(format!("expected {wanted}, found {}", self.found())).at(span);
        error.hints.extend(self.habit(wanted).map(String::from));
        self.fail(error)
    }

    /// A hint for a sign that other languages would have here.
    fn habit(self, wanted: &str) -> Option<&'static str> {
        let after_comma = self.context.text[..self.token.start as usize].ends_with(',');
        Some(match self.text() {
            _ if after_comma && self.at(Kind::Number) => "a decimal point is written `.`",
            "=" | "==" if wanted.contains(":=") => "an assignment is written `:=`",
            ":=" if wanted == "`=`" => "attributes, parameters and observers are defined with `=`",
            "=" if !wanted.contains("name") => "a comparison is written `==`",
            _ if self.at(Kind::Quoted) => "a symbolic constant is written without quotes",
            "&" => "a conjunction is written `and`",
            "|" => "a disjunction is written `or`",
            "!" | "~" => "a negation is written `not`",
            "%" => "a remainder is written `mod(a, b)`",
            "^" => "a power is written `pow(a, b)`",
            _ => return None,
        })
    }

    /// Records an error that parsing can go on from.
    pub fn report(self, error: Diagnostic) -> Result<(), Err<Problem>> {
        let mut errors = self.context.errors.borrow_mut();
        errors.push(error);
        if errors.len() < MAX_ERRORS { Ok(()) } else { Err(fatal(limits::too_many_errors(errors.split_off(0)))) }
    }

    /// Records the error of a parser that started here, and moves on to the first later position
    /// for which `resumes(previous token, position, whether the error is behind)` holds.
    pub fn recover(self, problem: Err<Problem>, mut resumes: impl FnMut(Kind, Input, bool) -> bool) -> Parsed<'a, ()> {
        let Err::Failure(Problem::Syntax(error, at)) = problem else { return Err(problem) };
        let mut input = self;
        while !input.at(Kind::EndOfText) {
            let previous = input.kind();
            input = input.advance();
            if resumes(previous, input, input.token.start >= at) {
                self.report(*error)?;
                return Ok((input, ()));
            }
        }
        Err(Err::Failure(Problem::Syntax(error, at)))
    }

    /// Counts one leaf of the syntax tree against the limits.
    pub fn tick(self) -> Result<(), Err<Problem>> {
        let nodes = self.context.nodes.get() + 1;
        self.context.nodes.set(nodes);
        limits::check_syntax_nodes(nodes, self.span(), self.context.budget).map_err(fatal)
    }

    /// Runs a parser one level deeper.
    pub fn nested<T>(self, parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
        if self.depth as usize >= MAX_NESTING {
            return Err(fatal(limits::too_deep(self.span())));
        }
        let (rest, value) = parser(Input { depth: self.depth + 1, ..self })?;
        Ok((Input { depth: self.depth, ..rest }, value))
    }

    /// Runs a parser inside brackets. Brackets around a conditional add no level to its own.
    pub fn bracketed<T>(self, parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
        if self.at(Name::IF) { parser(self) } else { self.nested(parser) }
    }
}
