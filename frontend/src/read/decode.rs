//! From bytes, as editors save them, to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::{self, MAX_FILE_BYTES};
use crate::{Diagnostic, Result};

/// How many bytes at the start of a file tell its encoding.
const SAMPLE: usize = 1024;

/// Text with `\n` line ends.
///
/// The encoding is that of a byte-order mark; else UTF-16 if every other byte is zero; else that of
/// an XML declaration; else UTF-8, with any byte that is not UTF-8 taken as Windows-1252.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(limits::too_large(name));
    }
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let (encoding, mark) = Encoding::for_bom(bytes)
        .or_else(|| unmarked_utf16(sample).or_else(|| declared(sample)).map(|encoding| (encoding, 0)))
        .unwrap_or((UTF_8, 0));
    let text = match encoding == UTF_8 {
        true => mostly_utf8(&bytes[mark..]),
        false => encoding.decode_without_bom_handling(&bytes[mark..]).0,
    };
    let start = text.chars().take(SAMPLE);
    if text.contains('\0') || start.filter(|c| c.is_ascii_control() && !c.is_whitespace()).count() > SAMPLE / 32 {
        let error = Diagnostic::error(format!("`{name}` is a binary file, not a model"));
        return Err(error.hint("save the model as plain text").into());
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() })
}

/// Files that several editors have touched mix UTF-8 with Latin-1, mostly in comments.
fn mostly_utf8(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let chunks = bytes.utf8_chunks();
        chunks
            .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0])
            .collect::<String>()
            .into()
    })
}

fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let ascii_at = |low: usize| sample.chunks_exact(2).filter(|pair| pair[low] != 0 && pair[1 - low] == 0).count();
    [(0, UTF_16LE), (1, UTF_16BE)]
        .into_iter()
        .find(|&(low, _)| ascii_at(low) > sample.len() / 4)
        .map(|(_, encoding)| encoding)
}

/// The encoding in an XML declaration. One that could be read as ASCII is wrong to say UTF-16.
fn declared(sample: &[u8]) -> Option<&'static Encoding> {
    let sample = String::from_utf8_lossy(sample);
    let (declaration, _) = sample.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}
