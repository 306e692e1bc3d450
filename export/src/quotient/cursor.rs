//! Walks through XML in which everything is said by elements and attributes.
//!
//! An unknown attribute is an error: a misspelt `hazard` must not pass for an absent one.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use saftool_frontend::{Budget, Diagnostic, Error, Result, SourceId, Span, did_you_mean};

pub(super) struct Cursor<'a> {
    reader: Reader<&'a [u8]>,
    source: SourceId,
    budget: &'a Budget,
}

/// An opening tag.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    pub(super) span: Span,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, source: SourceId, budget: &'a Budget) -> Cursor<'a> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().trim_text(true);
        Cursor { reader, source, budget }
    }

    /// The next tag: `Some(None)` if it is a closing one, and `None` at the end of the file.
    fn tag(&mut self) -> Result<Option<Option<Element<'a>>>> {
        self.budget.check()?;
        loop {
            let event = self.reader.read_event();
            let end = self.reader.buffer_position() as u32;
            let span = Span { source: self.source, start: end, end };
            return match event {
                Ok(Event::Start(tag)) => {
                    // The tag's length leaves out `<`, `>` and the slash of an empty element.
                    let span = Span { start: end.saturating_sub(tag.len() as u32 + 2), ..span };
                    Ok(Some(Some(Element { tag, span })))
                }
                Ok(Event::End(_)) => Ok(Some(None)),
                Ok(Event::Eof) => Ok(None),
                Ok(Event::Comment(_) | Event::Decl(_) | Event::PI(_)) => continue,
                Ok(_) => Err(Diagnostic::error("a quotient holds only elements and comments").at(span).into()),
                Err(cause) => Err(Diagnostic::error(format!("this is not well-formed XML: {cause}")).at(span).into()),
            };
        }
    }

    /// The next element inside `parent`, or `None` once that is closed.
    pub(super) fn child(&mut self, parent: &Element) -> Result<Option<Element<'a>>> {
        self.tag()?.ok_or_else(|| {
            Diagnostic::error(format!("the file ends inside `<{}>`", parent.name()))
                .at(parent.span)
                .hint("it may have been cut short: write it again with `saftool minimize`")
                .into()
        })
    }

    /// The next element that is inside no other.
    pub(super) fn root(&mut self) -> Result<Option<Element<'a>>> {
        Ok(self.tag()?.flatten())
    }

    /// Passes the end of an element that has no children and at most these attributes.
    pub(super) fn leaf(&mut self, element: &Element, attributes: &[&str]) -> Result<()> {
        element.allow(attributes)?;
        self.child(element)?.map_or(Ok(()), |child| Err(child.unexpected(&[])))
    }
}

impl Element<'_> {
    pub(super) fn name(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.tag.name().into_inner())
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Diagnostic::error(message).at(self.span).into()
    }

    /// The error for an element that is none of `wanted`.
    pub(super) fn unexpected(&self, wanted: &[&str]) -> Error {
        let mut error = Diagnostic::error(format!("`<{}>` cannot stand here", self.name())).at(self.span);
        error.hints.extend((!wanted.is_empty()).then(|| format!("expected `<{}>`", wanted.join(">`, `<"))));
        error.into()
    }

    /// Refuses any other attribute, and any attribute given twice.
    pub(super) fn allow(&self, known: &[&str]) -> Result<()> {
        for attribute in self.tag.attributes() {
            let attribute = attribute.map_err(|cause| self.error(format!("this is not well-formed XML: {cause}")))?;
            let name = String::from_utf8_lossy(attribute.key.into_inner());
            if !known.contains(&&*name) && !name.starts_with("xmlns") && !name.starts_with("xsi:") {
                let mut error = Diagnostic::error(format!("`<{}>` has no attribute `{name}`", self.name()));
                error.hints.extend(did_you_mean(&name, known.iter().copied()));
                return Err(error.at(self.span).into());
            }
        }
        Ok(())
    }

    /// An attribute that may be absent. `what` describes a good value, and `check` gives one.
    pub(super) fn optional<S: FromStr, T>(
        &self,
        name: &str,
        what: impl FnOnce() -> String,
        check: impl FnOnce(S) -> Option<T>,
    ) -> Result<Option<T>> {
        let malformed = |cause: quick_xml::Error| self.error(format!("this is not well-formed XML: {cause}"));
        let Some(attribute) = self.tag.try_get_attribute(name).map_err(|cause| malformed(cause.into()))? else {
            return Ok(None);
        };
        let text = attribute.unescape_value().map_err(malformed)?;
        let value = text.parse().or_else(|_| text.trim().parse()).ok().and_then(check);
        value.map(Some).ok_or_else(|| self.error(format!("`{name}` is `{text}`, but must be {}", what())))
    }

    pub(super) fn required<S: FromStr, T>(
        &self,
        name: &str,
        what: impl FnOnce() -> String,
        check: impl FnOnce(S) -> Option<T>,
    ) -> Result<T> {
        let missing = || self.error(format!("`<{}>` needs the attribute `{name}`", self.name()));
        self.optional(name, what, check)?.ok_or_else(missing)
    }

    pub(super) fn text(&self, name: &str) -> Result<String> {
        self.required(name, String::new, Some)
    }

    /// A whole number below `count`.
    pub(super) fn index(&self, name: &str, count: usize) -> Result<u32> {
        self.required(
            name,
            || format!("a whole number below {count}"),
            |index: u32| ((index as usize) < count).then_some(index),
        )
    }

    /// Refuses unless the attribute `id` is the element's position among those of its name.
    pub(super) fn numbered(&self, position: usize) -> Result<()> {
        let what = || format!("{position}: each `<{}>` has the next number", self.name());
        self.required("id", what, |id: usize| (id == position).then_some(()))
    }

    /// `false` if it is absent.
    pub(super) fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.optional(name, || "`true` or `false`".into(), Some)?.unwrap_or(false))
    }
}
