//! Cuts AltaRica text into tokens, one at a time.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::opt;
use nom::{IResult, Parser};

use super::names::{Name, Names};
use crate::model::Value;
use crate::trivia::skip_trivia;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word(Name),
    Number,
    /// Text in quotes.
    Quoted,
    Sign(Sign),
    /// A `/*` with no `*/`; it runs to the end.
    OpenComment,
    /// A character that starts no token.
    Stray,
    EndOfText,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

macro_rules! signs {
    ($($sign:ident $text:literal $($printed:literal)*,)*) => {
        /// Punctuation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Sign { $($sign),* }

        impl Sign {
            pub fn text(self) -> &'static str {
                match self { $(Sign::$sign => $text),* }
            }

            /// The sign that `text` starts with, and its length.
            fn starting(text: &str) -> Option<(Sign, usize)> {
                $(if text.starts_with($text) { return Some((Sign::$sign, $text.len())); }
                $(if text.starts_with($printed) { return Some((Sign::$sign, $printed.len())); })*)*
                None
            }
        }
    };
}

// A sign stands before those that it starts with. Further spellings are those of typeset text.
signs! {
    Dot ".", Semicolon ";", Comma ",", Open "(", Close ")",
    Connect ":=:", Assign ":=", Library "::", Colon ":", Equal "==", Is "=",
    Arrow "->" "−>" "–>" "→", NotEqual "!=" "≠", AtMost "<=" "≤", AtLeast ">=" "≥", Less "<", Greater ">",
    Plus "+", Minus "-" "−" "–", Times "*" "∗", Slash "/", Count "#",
    Mandatory "!", Optional "?", Together "&", Alternative "|",
    OpenBrace "{", CloseBrace "}", OpenBracket "[", CloseBracket "]",
}

type Skipped<'a> = IResult<&'a str, (), ()>;

fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn word(text: &str) -> Skipped<'_> {
    (satisfy(starts_word), take_while(|c: char| c.is_alphanumeric() || c == '_')).map(drop).parse(text)
}

/// Whether `text` is one identifier.
pub(super) fn is_word(text: &str) -> bool {
    length(text, word) == Some(text.len())
}

fn number(text: &str) -> Skipped<'_> {
    let mantissa = alt(((digit1, opt((char('.'), digit0))).map(drop), (char('.'), digit1).map(drop)));
    (mantissa, opt((one_of("eE"), opt(one_of("+-−")), digit1))).map(drop).parse(text)
}

fn quoted(text: &str) -> Skipped<'_> {
    const QUOTES: &str = "\"“”";
    (one_of(QUOTES), take_till(|c| c == '\n' || QUOTES.contains(c)), one_of(QUOTES)).map(drop).parse(text)
}

/// How many bytes of `text` a parser takes. nom's `recognize` is of no use here: in 8.0 it comes out
/// short when `digit0` reaches the end of the text.
fn length(text: &str, parser: fn(&str) -> Skipped<'_>) -> Option<usize> {
    parser(text).ok().map(|(rest, ())| text.len() - rest.len())
}

/// The value of a number, or why it has none. An integer beyond 64 bits is a real.
pub(crate) fn number_value(text: &str) -> Result<Value, &'static str> {
    if let Ok(integer) = text.parse() {
        return Ok(Value::Integer(integer));
    }
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    match text.replace('−', "-").parse::<f64>() {
        Ok(real) if real.is_nan() => Err("this is not a number"),
        Ok(real) if real.is_infinite() => Err("this number is too large for a real"),
        Ok(0.0) if mantissa.contains(|c| matches!(c, '1'..='9')) => Err("this number is too small for a real"),
        Ok(real) => Ok(Value::Real(real + 0.0)),
        Err(_) => Err("this is not a number"),
    }
}

/// The first token of `text` from byte `offset` on.
pub(super) fn token(text: &str, offset: u32, names: &mut Names) -> Token {
    let rest = skip_trivia(&text[offset as usize..]);
    let (kind, length) = match rest.chars().next() {
        None => (Kind::EndOfText, 0),
        Some(_) if let Some(length) = length(rest, word) => (Kind::Word(names.intern(&rest[..length])), length),
        Some('0'..='9' | '.') if let Some(length) = length(rest, number) => (Kind::Number, length),
        Some('/') if rest.starts_with("/*") => (Kind::OpenComment, rest.len()),
        Some(_) if let Some((sign, length)) = Sign::starting(rest) => (Kind::Sign(sign), length),
        Some(first) => length(rest, quoted).map_or((Kind::Stray, first.len_utf8()), |length| (Kind::Quoted, length)),
    };
    let start = text.len() - rest.len();
    Token { kind, start: start as u32, end: (start + length) as u32 }
}
