//! The grammar of AltaRica 3.0, as nom parsers over tokens.
//!
//! The next few tokens decide every rule, so nothing backtracks: [`accept`] is the only parser
//! that fails softly. After an error the parser resumes at the next declaration.

mod declaration;
mod expression;
mod input;
mod instruction;
mod member;

use nom::combinator::opt;
use nom::sequence::{preceded, terminated};
use nom::{Err, Parser};
use smallvec::smallvec;

use self::input::{Context, Input, Parsed, Problem};
use super::lexer::{Kind, Sign};
use super::names::{Name, Names};
use super::syntax::{Declaration, Expr, Ident, Path};
use crate::{Budget, Diagnostic, Result, SourceId};

/// The declarations of one file.
pub(crate) fn file(text: &str, source: SourceId, names: &mut Names, budget: &Budget) -> Result<Vec<Declaration>> {
    Context::new(text, source, std::mem::take(names), budget).run(names, declaration::file)
}

/// A text that is one expression.
pub(crate) fn expression(text: &str, source: SourceId, names: &mut Names, budget: &Budget) -> Result<Expr> {
    Context::new(text, source, std::mem::take(names), budget)
        .run(names, |input| terminated(expression::expression, expect(Kind::EndOfText)).parse(input))
}

/// Takes a token if it is next, and fails softly if not.
fn accept<'a>(kind: impl Into<Kind>) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    let kind = kind.into();
    move |input| if input.at(kind) { Ok((input.advance(), ())) } else { Err(Err::Error(Problem::Mismatch)) }
}

/// Takes a token that must be next.
fn expect<'a>(kind: impl Into<Kind>) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    let kind = kind.into();
    move |input| match kind {
        _ if input.at(kind) => Ok((input.advance(), ())),
        Kind::Sign(sign) => input.expected(&format!("`{}`", sign.text())),
        Kind::Word(word) => input.expected(&format!("`{}`", word.keyword().unwrap_or_default())),
        _ => input.expected("nothing more"),
    }
}

/// A `;` that may be left out.
fn optional_semicolon(input: Input) -> Parsed<()> {
    opt(accept(Sign::Semicolon)).map(drop).parse(input)
}

/// A `;`. One that is missing at the end of a line is reported, and parsing goes on.
fn semicolon(input: Input) -> Parsed<()> {
    if matches!(input.kind(), Kind::Word(_) | Kind::Sign(Sign::CloseBrace)) && input.starts_line() {
        input.report(
            Diagnostic::error(format!("expected `;`, found {}", input.found())).label(input.gap(), "add `;`"),
        )?;
        return Ok((input, ()));
    }
    expect(Sign::Semicolon)(input)
}

/// One item or more, with a separator between them.
fn separated<'a, T>(
    separator: impl Into<Kind>,
    item: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    let separator = separator.into();
    move |input| {
        let (mut input, first) = item(input)?;
        let mut items = vec![first];
        while let (rest, Some(next)) = opt(preceded(accept(separator), &item)).parse(input)? {
            input = rest;
            items.push(next);
        }
        Ok((input, items))
    }
}

/// Any number of items, with commas, in parentheses.
fn parenthesized<'a, T>(item: impl Fn(Input<'a>) -> Parsed<'a, T>) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (input, ()) = expect(Sign::Open)(input)?;
        let (input, items) =
            if input.at(Sign::Close) { (input, Vec::new()) } else { separated(Sign::Comma, &item)(input)? };
        if input.at(Sign::Close) { Ok((input.advance(), items)) } else { input.expected("`,` or `)`") }
    }
}

/// A name, which may have a library before it as in `lib::Valve`.
fn identifier(input: Input) -> Parsed<Ident> {
    let word = |input: Input<'_>| match input.kind() {
        Kind::Word(name) if !name.is_reserved() => Some(name),
        _ => None,
    };
    let Some(mut name) = word(input) else { return input.expected("a name") };
    input.tick()?;
    let mut rest = input.advance();
    if rest.at(Sign::Library) {
        let mut text = input.text().to_owned();
        while rest.at(Sign::Library) {
            rest = rest.advance();
            if word(rest).is_none() {
                return rest.expected("a name");
            }
            text.extend(["::", rest.text()]);
            rest = rest.advance();
        }
        name = input.names().intern(&text);
    }
    Ok((rest, Ident { name, span: rest.since(input) }))
}

fn path(start: Input) -> Parsed<Path> {
    let (mut input, first) = identifier(start)?;
    let mut parts = smallvec![first.name];
    while let (rest, Some(next)) = opt(preceded(accept(Sign::Dot), identifier)).parse(input)? {
        parts.push(next.name);
        input = rest;
    }
    Ok((input, Path { parts, span: input.since(start) }))
}

/// A path that names a top-level declaration, as one name.
fn global_name(input: Input) -> Parsed<Ident> {
    path(input).map(|(rest, path)| (rest, joined(rest, &path)))
}

fn joined(input: Input, path: &Path) -> Ident {
    let name: Name = match *path.parts {
        [name] => name,
        _ => {
            let mut names = input.names();
            let text = names.join(&path.parts);
            names.intern(&text)
        }
    };
    Ident { name, span: path.span }
}
