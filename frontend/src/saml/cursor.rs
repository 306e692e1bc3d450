//! A position in the tokens of one text, and the messages for a token that does not fit.

use super::syntax::Name;
use super::tokens::{Kind, Token, after_hyphenated_parts, token};
use crate::read::limits::{MAX_NESTING, check_syntax_nodes, too_deep};
use crate::{Budget, Diagnostic, Result, SourceId, Span};

const RESERVED: &[&str] =
    &["constant", "formula", "module", "endmodule", "choice", "true", "false", "and", "or", "not"];

/// The most characters of a token that a message quotes.
const QUOTED: usize = 40;

#[derive(Clone)]
pub struct Cursor<'a> {
    source: SourceId,
    text: &'a str,
    budget: &'a Budget,
    /// The token that is read next.
    pub next: Token<'a>,
    /// The token that was read last.
    pub last: Span,
    depth: usize,
    tokens: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: SourceId, text: &'a str, budget: &'a Budget) -> Self {
        let last = Span { source, start: 0, end: 0 };
        Cursor { source, text, budget, next: token(text), last, depth: 0, tokens: 0 }
    }

    /// Where the next token stands.
    pub fn here(&self) -> Span {
        let end = self.text.len() - self.next.rest.len();
        Span { source: self.source, start: (end - self.next.text.len()) as u32, end: end as u32 }
    }

    /// The token that many places after the next.
    pub fn ahead(&self, places: usize) -> Token<'a> {
        (0..places).fold(self.next, |current, _| token(current.rest))
    }

    pub fn advance(&mut self) -> Result<Span> {
        self.last = self.here();
        self.next = token(self.next.rest);
        self.tokens += 1;
        check_syntax_nodes(self.tokens, self.last, self.budget)?;
        Ok(self.last)
    }

    /// Whether the next token is this symbol or word.
    pub fn at(&self, wanted: &str) -> bool {
        is(self.next, wanted)
    }

    pub fn at_end(&self) -> bool {
        self.next.kind == Kind::End
    }

    /// Whether the next token is the first of its line.
    pub fn at_line_start(&self) -> bool {
        self.text[self.last.end as usize..self.here().start as usize].contains('\n')
    }

    /// Reads the symbol or word if it is next.
    pub fn eat(&mut self, wanted: &str) -> Result<bool> {
        let found = self.at(wanted);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, wanted: &str) -> Result<Span> {
        if self.at(wanted) { self.advance() } else { Err(self.unexpected(&format!("`{wanted}`")).into()) }
    }

    /// A word that is no keyword; it may have dots.
    pub fn path(&mut self, what: &str) -> Result<Name<'a>> {
        if self.next.kind != Kind::Word || RESERVED.contains(&self.next.text) {
            return Err(self.unexpected(what).into());
        }
        Ok(Name { text: self.next.text, span: self.advance()? })
    }

    /// The name in a declaration.
    pub fn name(&mut self, what: &str) -> Result<Name<'a>> {
        if self.next.kind == Kind::Word && self.next.text.contains('.') {
            return Err(self.unexpected(what).hint("a declared name has no dots").into());
        }
        self.path(what)
    }

    /// The name of a module, which may have hyphens.
    pub fn module_name(&mut self) -> Result<Name<'a>> {
        if self.next.kind == Kind::Word {
            let (start, rest) = (self.here().start as usize, after_hyphenated_parts(self.next.rest));
            self.next = Token { kind: Kind::Word, text: &self.text[start..self.text.len() - rest.len()], rest };
        }
        self.name("the module's name")
    }

    /// Parses something one level further in.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.here()));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The message for a next token that is not what was `expected`.
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let here = self.here();
        let found = match self.next.kind {
            Kind::OpenComment => {
                let opening = Span { end: here.start + 2, ..here };
                return Diagnostic::error("this comment never ends").at(opening).hint("close it with `*/`");
            }
            Kind::End => "the end of the text".into(),
            Kind::Stray => format!("`{}`", self.next.text.escape_debug()),
            _ => format!("`{}`", self.next.text.chars().take(QUOTED).collect::<String>()),
        };
        let message = Diagnostic::error(format!("expected {expected}, found {found}"));
        if self.at_end() || (self.at_line_start() && expected.starts_with('`') && self.last.end > 0) {
            message.label(self.last, format!("expected {expected} after this"))
        } else {
            message.label(here, format!("expected {expected}"))
        }
    }
}

/// Whether the token is this symbol or word.
pub fn is(token: Token, wanted: &str) -> bool {
    match token.kind {
        Kind::Symbol(symbol) => symbol == wanted,
        Kind::Word => token.text == wanted,
        _ => false,
    }
}
