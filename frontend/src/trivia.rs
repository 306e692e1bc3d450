//! Blanks and comments, which are the same in AltaRica and SAML.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while1};
use nom::multi::many0_count;
use nom::{IResult, Parser};

/// White space, and the invisible characters that word processors and old editors leave.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// `text` without the blanks and comments that it starts with.
pub fn skip_trivia(text: &str) -> &str {
    let text = text.trim_start_matches(is_blank);
    if !text.starts_with('/') {
        return text;
    }
    let line = (tag("//"), take_till(|c| c == '\n')).map(drop);
    let paragraph = (tag("/*"), take_until("*/"), tag("*/")).map(drop);
    let skipped: IResult<&str, (), ()> =
        many0_count(alt((take_while1(is_blank).map(drop), line, paragraph))).map(drop).parse(text);
    skipped.map_or(text, |(rest, ())| rest)
}
