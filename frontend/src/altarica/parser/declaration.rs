//! Declarations at the top level of a file.

use nom::Parser;
use nom::sequence::{delimited, terminated};

use super::expression::expression;
use super::input::{Input, Parsed};
use super::instruction::instruction;
use super::member::{body, definition, keyword};
use super::{expect, global_name, identifier, optional_semicolon, parenthesized, separated};
use crate::altarica::lexer::{Kind, Sign};
use crate::altarica::names::Name;
use crate::altarica::syntax::{Component, ComponentKind, Declaration, Ident, Instruction, Macro};
use crate::{Diagnostic, did_you_mean};

/// The words that start a declaration. The last three also occur inside one.
const STARTS: [Name; 9] = [
    Name::INCLUDE,
    Name::DOMAIN,
    Name::RECORD,
    Name::FUNCTION,
    Name::OPERATOR,
    Name::CLASS,
    Name::BLOCK,
    Name::PARAMETER,
    Name::CONSTANT,
];

pub(super) fn file(mut input: Input) -> Parsed<Vec<Declaration>> {
    let mut declarations = Vec::new();
    while !input.at(Kind::EndOfText) {
        input = match terminated(declaration, optional_semicolon).parse(input) {
            Ok((rest, declaration)) => {
                declarations.push(declaration);
                rest
            }
            Err(problem) => input.recover(problem, resumes)?.0,
        };
    }
    Ok((input, declarations))
}

fn resumes(previous: Kind, input: Input, past_error: bool) -> bool {
    let closed = matches!(previous, Kind::Word(Name::END) | Kind::Sign(Sign::CloseBrace));
    let starts = if closed { &STARTS[..] } else { &STARTS[..STARTS.len() - 3] };
    past_error && keyword(input).is_some_and(|word| starts.contains(&word))
}

fn declaration(input: Input) -> Parsed<Declaration> {
    let rest = input.advance();
    match input.kind() {
        Kind::Word(Name::INCLUDE) => include(rest),
        Kind::Word(Name::DOMAIN) => {
            let constants =
                delimited(expect(Sign::OpenBrace), separated(Sign::Comma, identifier), expect(Sign::CloseBrace));
            (global_name, constants).map(|(name, constants)| Declaration::Domain(name, constants)).parse(rest)
        }
        Kind::Word(Name::PARAMETER | Name::CONSTANT) => definition.map(Declaration::Parameter).parse(rest),
        Kind::Word(Name::FUNCTION) => (global_name, arguments, function_body)
            .map(|(name, arguments, body)| Declaration::Function(Macro { name, arguments, body }))
            .parse(rest),
        Kind::Word(Name::OPERATOR) => {
            let value = terminated(expression, (optional_semicolon, expect(Name::END)));
            (global_name, global_name, arguments, value)
                .map(|(ty, name, arguments, value)| Declaration::Operator(Macro { name, arguments, body: (ty, value) }))
                .parse(rest)
        }
        Kind::Word(Name::BLOCK) => component(rest, ComponentKind::Block),
        Kind::Word(Name::CLASS) => component(rest, ComponentKind::Class),
        Kind::Word(Name::RECORD) => component(rest, ComponentKind::Record),
        Kind::Word(Name::END) => input.fail(Diagnostic::error("this `end` closes nothing").at(input.span())),
        _ => match did_you_mean(input.text(), STARTS.into_iter().filter_map(Name::keyword)) {
            Some(hint) => {
                input.fail(Diagnostic::error(format!("unknown keyword `{}`", input.text())).at(input.span()).hint(hint))
            }
            None => input.expected("a declaration such as `block`, `class` or `domain`"),
        },
    }
}

fn include(input: Input) -> Parsed<Declaration> {
    if !input.at(Kind::Quoted) {
        return input.expected("a path in double quotes");
    }
    let mut path = input.text().chars();
    path.next();
    path.next_back();
    Ok((input.advance(), Declaration::Include(path.as_str().to_owned(), input.span())))
}

fn arguments(input: Input) -> Parsed<Vec<(Ident, Ident)>> {
    parenthesized(|input| (global_name, identifier).parse(input))(input)
}

fn function_body(mut input: Input) -> Parsed<Instruction> {
    let mut instructions = Vec::new();
    while keyword(input) != Some(Name::END) {
        let (rest, next) = instruction(input)?;
        instructions.push(next);
        input = rest;
    }
    Ok((input.advance(), Instruction::Block(instructions)))
}

fn component(input: Input, kind: ComponentKind) -> Parsed<Declaration> {
    let (input, name) = global_name(input)?;
    body(input, name.span).map(|(rest, body)| (rest, Declaration::Component(Component { kind, name, body })))
}
