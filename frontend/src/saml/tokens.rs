//! The words, numbers and symbols of SAML.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{map_opt, not, opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};

/// Each symbol as the parser knows it, after a way of typing it. A spelling comes before its prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    (";", ";"), ("(", "("), (")", ")"), (":=", ":="), (":", ":"), ("'", "'"), ("==", "="), ("=>", "=>"), ("=", "="),
    ("&&", "&"), ("&", "&"), ("||", "|"), ("|", "|"), ("->", "->"), ("-", "-"), ("+", "+"), ("*", "*"), ("/", "/"),
    ("!=", "!="), ("!", "!"), ("<=", "<="), ("<", "<"), (">=", ">="), (">", ">"), ("[", "["), ("]", "]"),
    ("..", ".."), (",", ","), ("?", "?"),
    // What text copied from print has in their place.
    ("’", "'"), ("′", "'"), ("‘", "'"), ("´", "'"), ("−>", "->"), ("–>", "->"), ("→", "->"), ("−", "-"), ("–", "-"),
    ("≤", "<="), ("≥", ">="), ("≠", "!="), ("∗", "*"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, which may have dots, or a keyword.
    Word,
    Number,
    /// An operator or a punctuation mark, in its usual spelling.
    Symbol(&'static str),
    /// `/*` with no `*/`, and all that follows it.
    OpenComment,
    /// A character that SAML does not use.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The text after it.
    pub rest: &'a str,
}

/// The first token of `input`, after any blanks and comments.
pub fn token(input: &str) -> Token<'_> {
    let input = blanks(input).map_or(input, |(rest, _)| rest);
    let (rest, kind) = kind(input).unwrap_or_else(|_| {
        let mut characters = input.chars();
        let kind = characters.next().map_or(Kind::End, |_| Kind::Stray);
        (characters.as_str(), kind)
    });
    Token { kind, text: &input[..input.len() - rest.len()], rest }
}

/// What follows the hyphenated parts with which a module's name goes on at the start of `input`.
pub fn after_hyphenated_parts(input: &str) -> &str {
    let parts: IResult<&str, usize> = many0_count((char('-'), take_while1(continues_name))).parse(input);
    parts.map_or(input, |(rest, _)| rest)
}

fn blanks(input: &str) -> IResult<&str, usize> {
    let space = take_while1(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    let line = recognize((tag("//"), take_till(|c| c == '\n')));
    let block = recognize((tag("/*"), take_until("*/"), tag("*/")));
    many0_count(alt((space, line, block))).parse(input)
}

fn kind(input: &str) -> IResult<&str, Kind> {
    alt((
        value(Kind::Word, (identifier, many0_count((char('.'), identifier)))),
        value(Kind::Number, number),
        value(Kind::OpenComment, (tag("/*"), nom::combinator::rest)),
        symbol,
    ))
    .parse(input)
}

fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn identifier(input: &str) -> IResult<&str, &str> {
    recognize((satisfy(|c| c.is_alphabetic() || c == '_'), take_while(continues_name))).parse(input)
}

fn number(input: &str) -> IResult<&str, &str> {
    let whole = recognize((digit1, opt((char('.'), not(char('.')), digit0))));
    let fraction = recognize((char('.'), digit1));
    recognize((alt((whole, fraction)), opt((one_of("eE"), opt(one_of("+-−–")), digit1)))).parse(input)
}

fn symbol(input: &str) -> IResult<&str, Kind> {
    let known = |text: &str| SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling));
    let (_, (spelling, usual)) = map_opt(nom::combinator::rest, known).parse(input)?;
    value(Kind::Symbol(usual), tag(*spelling)).parse(input)
}

/// A number token with a plain minus sign in its exponent.
pub fn plain_number(text: &str) -> String {
    text.replace(['−', '–'], "-")
}
