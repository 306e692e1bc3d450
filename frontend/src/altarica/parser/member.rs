//! The body of a block, class or record. Declarations and sections may come in any order.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::expression::expression;
use super::input::{Input, Parsed};
use super::instruction::{after_path, instruction, transitions};
use super::{accept, expect, global_name, joined, optional_semicolon, parenthesized, path, semicolon, separated};
use crate::altarica::lexer::{Kind, Sign};
use crate::altarica::names::Name;
use crate::altarica::syntax::{Attribute, Body, Definition, Ident, Member, Path};
use crate::{Diagnostic, Span, did_you_mean};

/// The words that start a clause.
const CLAUSES: [Name; 11] = [
    Name::END,
    Name::TRANSITION,
    Name::ASSERTION,
    Name::EVENT,
    Name::PARAMETER,
    Name::OBSERVER,
    Name::BLOCK,
    Name::EXTENDS,
    Name::EMBEDS,
    Name::CLONES,
    Name::HIDE,
];

/// The word here, unless what follows shows that it is used as a name.
pub(super) fn keyword(input: Input) -> Option<Name> {
    let Kind::Word(word) = input.kind() else { return None };
    word.keyword()?;
    let next = input.advance().kind();
    let named = matches!(next, Kind::Sign(Sign::Colon | Sign::Assign | Sign::Connect | Sign::Dot | Sign::Library));
    (!named).then_some(word)
}

/// Everything up to and including the `end` of the component named at `header`.
pub(super) fn body(mut input: Input, header: Span) -> Parsed<Body> {
    let mut body = Body::default();
    let mut section = None;
    loop {
        let word = keyword(input);
        input = match word {
            Some(Name::END) => return Ok((optional_semicolon(input.advance())?.0, body)),
            Some(Name::TRANSITION | Name::ASSERTION) => {
                section = word;
                input.advance()
            }
            _ if input.at(Kind::EndOfText) || starts_component(input, word) => {
                let span = if input.at(Kind::EndOfText) { input.gap() } else { input.span() };
                let error = Diagnostic::error(format!("expected `end`, found {}", input.found())).at(span);
                return input.fail(error.label(header, "this is still open"));
            }
            _ if input.at(Sign::Semicolon) => input.advance(),
            _ => match clause(input, word, &mut section, &mut body) {
                Ok((rest, ())) => rest,
                Err(problem) => input.recover(problem, resumption())?.0,
            },
        };
    }
}

/// Whether a declaration that belongs at the top level starts here, so that an `end` is missing.
fn starts_component(input: Input, word: Option<Name>) -> bool {
    let after_name = || input.advance().advance().kind();
    match word {
        Some(Name::CLASS | Name::RECORD | Name::OPERATOR) => matches!(after_name(), Kind::Word(_)),
        Some(Name::DOMAIN) => after_name() == Sign::OpenBrace.into(),
        _ => false,
    }
}

/// Finds the next clause: after a `;` or `}` outside braces, or at a keyword that starts a line.
fn resumption() -> impl FnMut(Kind, Input, bool) -> bool {
    let mut braces = 0_usize;
    move |previous, input, past_error| {
        match previous {
            Kind::Sign(Sign::OpenBrace) => braces += 1,
            Kind::Sign(Sign::CloseBrace) => braces = braces.saturating_sub(1),
            _ => {}
        }
        let ended = braces == 0 && matches!(previous, Kind::Sign(Sign::Semicolon | Sign::CloseBrace));
        let goes_on = !matches!(input.kind(), Kind::Word(word) if word == Name::IF || !word.is_reserved());
        let keyword = input.starts_line() && keyword(input).is_some_and(|word| CLAUSES.contains(&word));
        past_error && (keyword || (ended && !goes_on))
    }
}

fn clause<'a>(input: Input<'a>, word: Option<Name>, section: &mut Option<Name>, body: &mut Body) -> Parsed<'a, ()> {
    input.tick()?;
    let (rest, member) = match word {
        Some(Name::EVENT) => {
            declared.map(|(names, attributes)| Member::Events { names, attributes }).parse(input.advance())?
        }
        Some(Name::PARAMETER) => definition.map(Member::Parameter).parse(input.advance())?,
        Some(Name::OBSERVER) => definition.map(Member::Observer).parse(input.advance())?,
        Some(Name::BLOCK) => input.advance().nested(block)?,
        Some(Name::EXTENDS) => {
            let extends = |(class, attributes)| Member::Extends(class, attributes);
            terminated((global_name, attributes), semicolon).map(extends).parse(input.advance())?
        }
        Some(Name::EMBEDS) => embeds(input.advance())?,
        Some(Name::CLONES) => {
            let clones = |(original, (), name, attributes)| Member::Clones { original, name, attributes };
            terminated((path, expect(Name::AS), path, attributes), optional_semicolon)
                .map(clones)
                .parse(input.advance())?
        }
        Some(Name::HIDE) => {
            let (rest, events) = terminated(separated(Sign::Comma, path), semicolon).parse(input.advance())?;
            body.hidden.extend(events);
            return Ok((rest, ()));
        }
        Some(Name::STATE)
            if global_name(input.advance()).is_ok_and(|(rest, _)| matches!(rest.kind(), Kind::Word(_))) =>
        {
            let (rest, ty) = global_name(input.advance())?;
            typed(rest, ty, true)?
        }
        _ => return unmarked(input, section, body),
    };
    body.members.push(member);
    Ok((rest, ()))
}

/// A clause that starts with no keyword: a variable, an instance, a transition or an instruction.
fn unmarked<'a>(start: Input<'a>, section: &mut Option<Name>, body: &mut Body) -> Parsed<'a, ()> {
    let (rest, next) = match start.kind() {
        Kind::Word(Name::IF) | Kind::Sign(Sign::OpenBrace) => instruction(start)?,
        Kind::Word(Name::SWITCH) if start.advance().at(Sign::OpenBrace) => instruction(start)?,
        Kind::Word(word) if !word.is_reserved() => {
            let (input, path) = path(start)?;
            match input.kind() {
                Kind::Word(_) => {
                    let (rest, member) =
                        typed(input, joined(input, &path), false).or_else(|problem| misspelt(start, input, problem))?;
                    body.members.push(member);
                    return Ok((rest, ()));
                }
                Kind::Sign(Sign::Colon) => {
                    let (rest, alternatives) = transitions(input.advance(), &path)?;
                    if section.replace(Name::TRANSITION) != Some(Name::TRANSITION) {
                        let error = Diagnostic::error("a transition outside a `transition` section").at(path.span);
                        start.report(error.hint("write `transition` before it"))?;
                    }
                    body.transitions.extend(alternatives);
                    return Ok((rest, ()));
                }
                Kind::Sign(Sign::Assign | Sign::Connect) => after_path(input, path)?,
                _ if *section == Some(Name::ASSERTION) => after_path(input, path)?,
                _ if section.is_some() => return input.expected("`:`"),
                _ => return input.expected("a name after the type"),
            }
        }
        _ => return start.expected("a declaration, `transition`, `assertion` or `end`"),
    };
    if *section != Some(Name::ASSERTION) {
        let outside_action = section.is_some().then_some("an action of several instructions needs `{` and `}`");
        let error = Diagnostic::error("an instruction outside an `assertion` section").at(rest.since(start));
        start.report(error.hint(outside_action.unwrap_or("write `assertion` before it")))?;
        section.get_or_insert(Name::ASSERTION);
    }
    body.assertion.push(next);
    Ok((rest, ()))
}

fn embeds(input: Input) -> Parsed<Member> {
    let (input, (target, alias)) =
        terminated((path, opt(preceded(accept(Name::AS), path))), optional_semicolon).parse(input)?;
    let alias = alias.unwrap_or_else(|| Path { parts: target.parts[target.parts.len() - 1..].into(), ..target });
    Ok((input, Member::Embeds { target, alias }))
}

fn block(input: Input) -> Parsed<Member> {
    let (input, name) = path(input)?;
    body(input, name.span).map(|(rest, body)| (rest, Member::Block(name, body)))
}

fn typed(input: Input, ty: Ident, state: bool) -> Parsed<Member> {
    // GTS text declares a parameter with no keyword.
    let (rest, name) = path(input)?;
    if rest.at(Sign::Is) && !state {
        let (rest, value) = terminated(expression, semicolon).parse(rest.advance())?;
        return Ok((rest, Member::Parameter(Definition { ty, name, value })));
    }
    declared.map(|(names, attributes)| Member::Typed { state, ty, names, attributes }).parse(input)
}

/// Names and the attributes that they share.
fn declared(input: Input) -> Parsed<(Vec<Path>, Vec<Attribute>)> {
    terminated((separated(Sign::Comma, path), attributes), semicolon).parse(input)
}

fn attributes(input: Input) -> Parsed<Vec<Attribute>> {
    let attribute = |input| {
        separated_pair(path, expect(Sign::Is), expression).map(|(path, value)| Attribute { path, value }).parse(input)
    };
    if input.at(Sign::Open) { parenthesized(attribute)(input) } else { Ok((input, Vec::new())) }
}

/// What follows `parameter` or `observer`.
pub(super) fn definition(input: Input) -> Parsed<Definition> {
    let (input, ty) = global_name(input)?;
    if input.at(Sign::Is) {
        let error = Diagnostic::error("this declaration has no type").at(ty.span);
        return input.fail(error.hint("write `Boolean`, `Integer`, `Real` or a domain before the name"));
    }
    let (input, (name, value)) = (path, delimited(expect(Sign::Is), expression, semicolon)).parse(input)?;
    Ok((input, Definition { ty, name, value }))
}

/// A better error for a declaration that fails because its "type" is a misspelt keyword.
fn misspelt<'a>(start: Input<'a>, input: Input<'a>, problem: nom::Err<super::Problem>) -> Parsed<'a, Member> {
    match did_you_mean(start.text(), CLAUSES.into_iter().filter_map(Name::keyword)) {
        Some(hint) if matches!(problem, nom::Err::Failure(super::Problem::Syntax(..))) => {
            input.fail(Diagnostic::error(format!("unknown keyword `{}`", start.text())).at(start.span()).hint(hint))
        }
        _ => Err(problem),
    }
}
