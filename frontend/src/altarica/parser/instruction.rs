//! Instructions and transitions.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair, terminated};

use super::expression::expression;
use super::input::{Input, Parsed};
use super::{accept, expect, joined, optional_semicolon, parenthesized, path, semicolon, separated};
use crate::Diagnostic;
use crate::altarica::lexer::{Kind, Sign};
use crate::altarica::names::Name;
use crate::altarica::syntax::{Instruction, Part, Path, Transition};

pub(super) fn instruction(input: Input) -> Parsed<Instruction> {
    match input.kind() {
        Kind::Word(Name::IF) => input.nested(conditional),
        Kind::Sign(Sign::OpenBrace) => input.advance().bracketed(block),
        Kind::Word(Name::SWITCH) if input.advance().at(Sign::OpenBrace) => input.advance().advance().nested(switch),
        _ if input.at_name() => {
            let (input, path) = path(input)?;
            after_path(input, path)
        }
        _ => input.expected("an instruction"),
    }
}

/// The rest of an instruction that starts with a path.
pub(super) fn after_path(input: Input, path: Path) -> Parsed<Instruction> {
    match input.kind() {
        Kind::Sign(Sign::Assign) => {
            let (input, value) = terminated(expression, end_of_instruction).parse(input.advance())?;
            Ok((input, Instruction::Assign(path.into(), value)))
        }
        Kind::Sign(Sign::Connect) => {
            let (input, other) = terminated(super::path, end_of_instruction).parse(input.advance())?;
            Ok((input, Instruction::Connect(path.into(), other.into())))
        }
        Kind::Sign(Sign::Open) => {
            let (input, arguments) = terminated(parenthesized(expression), optional_semicolon).parse(input)?;
            Ok((input, Instruction::Call(joined(input, &path), arguments)))
        }
        _ if *path.parts == [Name::SKIP] => Ok((end_of_instruction(input)?.0, Instruction::Block(Vec::new()))),
        _ => input.expected("`:=` or `:=:`"),
    }
}

/// A `;`, which may be left out where the transition goes on with another event.
fn end_of_instruction(input: Input) -> Parsed<()> {
    let synchronizes = |next: Input| next.at(Sign::Mandatory) || next.at(Sign::Optional);
    let goes_on = (input.at(Sign::Together) || input.at(Sign::Alternative)) && synchronizes(input.advance());
    if goes_on { Ok((input, ())) } else { semicolon(input) }
}

fn conditional(mut input: Input) -> Parsed<Instruction> {
    let mut cases = Vec::new();
    loop {
        let (rest, case) = separated_pair(expression, expect(Name::THEN), branch).parse(input.advance())?;
        cases.push(case);
        if !rest.at(Name::ELSE) {
            return Ok((rest, Instruction::Cases(cases, None)));
        }
        input = rest.advance();
        if !input.at(Name::IF) {
            return branch(input).map(|(rest, default)| (rest, Instruction::Cases(cases, Some(Box::new(default)))));
        }
    }
}

/// An instruction under a condition, whose braces add no level.
fn branch(input: Input) -> Parsed<Instruction> {
    if input.at(Sign::OpenBrace) { block(input.advance()) } else { instruction(input) }
}

fn block(mut input: Input) -> Parsed<Instruction> {
    let mut instructions = Vec::new();
    while !input.at(Sign::CloseBrace) {
        input.tick()?;
        let (rest, next) = instruction(input)?;
        instructions.push(next);
        input = rest;
    }
    Ok((optional_semicolon(input.advance())?.0, Instruction::Block(instructions)))
}

fn switch(mut input: Input) -> Parsed<Instruction> {
    let mut cases = Vec::new();
    while input.at(Name::CASE) {
        let (rest, case) = separated_pair(expression, expect(Sign::Colon), branch).parse(input.advance())?;
        cases.push(case);
        input = rest;
    }
    let (input, default) = opt(preceded((accept(Name::DEFAULT), expect(Sign::Colon)), branch)).parse(input)?;
    if default.is_none() && !input.at(Sign::CloseBrace) {
        return input.expected("`case`, `default` or `}`");
    }
    let (input, _) = (expect(Sign::CloseBrace), optional_semicolon).parse(input)?;
    Ok((input, Instruction::Cases(cases, default.map(Box::new))))
}

/// What follows `event:`, as one transition for each alternative.
pub(super) fn transitions<'a>(input: Input<'a>, event: &Path) -> Parsed<'a, Vec<Transition>> {
    let alternative = |start: Input<'a>| {
        let (rest, parts) = separated(Sign::Together, part)(start)?;
        let event = Path { parts: event.parts.clone(), span: event.span };
        let span = if start.span() == input.span() { event.span.to(rest.gap()) } else { rest.since(start) };
        Ok((rest, Transition { event, parts, span }))
    };
    separated(Sign::Alternative, alternative)(input)
}

fn part(start: Input) -> Parsed<Part> {
    let modality = match start.kind() {
        Kind::Sign(Sign::Mandatory) => Part::Mandatory,
        Kind::Sign(Sign::Optional) => Part::Optional,
        _ => {
            let (input, (guard, action)) = separated_pair(expression, expect(Sign::Arrow), instruction).parse(start)?;
            return Ok((input, Part::Guarded(guard, action)));
        }
    };
    let (input, event) = path(start.advance())?;
    if start.at(Sign::Mandatory) && (input.at(Sign::Arrow) || input.at(Name::AND) || input.at(Name::OR)) {
        let error = Diagnostic::error("`!` marks an event in a synchronisation").at(start.span());
        return input.fail(error.hint("a negation is written `not`"));
    }
    Ok((optional_semicolon(input)?.0, modality(event)))
}
