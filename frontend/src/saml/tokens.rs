//! The words, numbers and symbols of SAML.

use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize};
use nom::multi::many0_count;
use nom::{IResult, Parser};

use crate::trivia::skip_trivia;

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
    let input = skip_trivia(input);
    let mut characters = input.chars();
    let (kind, rest) = match characters.next() {
        None => (Kind::End, input),
        Some('/') if input.starts_with("/*") => (Kind::OpenComment, ""),
        Some(first) if starts_name(first) => (Kind::Word, after(word, input)),
        Some(first) if first.is_ascii_digit() || (first == '.' && number(input).is_ok()) => {
            (Kind::Number, after(number, input))
        }
        Some(_) => SYMBOLS
            .iter()
            .find_map(|(spelling, usual)| Some((Kind::Symbol(usual), input.strip_prefix(spelling)?)))
            .unwrap_or((Kind::Stray, characters.as_str())),
    };
    Token { kind, text: &input[..input.len() - rest.len()], rest }
}

/// What follows the hyphenated parts with which a module's name goes on at the start of `input`.
pub fn after_hyphenated_parts(input: &str) -> &str {
    after(|input| recognize(many0_count((char('-'), take_while1(continues_name)))).parse(input), input)
}

/// What `parser` leaves of `input`: all of it if it fails.
fn after(parser: fn(&str) -> IResult<&str, &str>, input: &str) -> &str {
    parser(input).map_or(input, |(rest, _)| rest)
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn word(input: &str) -> IResult<&str, &str> {
    let identifier = || (satisfy(starts_name), take_while(continues_name));
    recognize((identifier(), many0_count((char('.'), identifier())))).parse(input)
}

fn number(input: &str) -> IResult<&str, &str> {
    let whole = recognize((digit1, opt((char('.'), not(char('.')), digit0))));
    let fraction = recognize((char('.'), digit1));
    recognize((alt((whole, fraction)), opt((one_of("eE"), opt(one_of("+-−–")), digit1)))).parse(input)
}

/// A number token with a plain minus sign in its exponent.
pub fn plain_number(text: &str) -> String {
    text.replace(['−', '–'], "-")
}
