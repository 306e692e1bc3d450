//! A stream of XML elements that knows their places.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::altarica::names::Names;
use crate::altarica::syntax::{Ident, Path};
use crate::read::limits::{self, MAX_NESTING};
use crate::{Budget, Diagnostic, Error, Result, SourceId, Span, did_you_mean};

pub(super) struct Xml<'a> {
    reader: Reader<&'a [u8]>,
    source: SourceId,
    pub names: &'a mut Names,
    budget: &'a Budget,
    /// The start tags of the open elements.
    open: Vec<Span>,
    elements: usize,
    depth: usize,
}

/// An element whose start tag has been read.
pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    pub span: Span,
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        str::from_utf8(self.tag.local_name().into_inner()).unwrap_or_default()
    }

    /// The value of an attribute that it must have.
    pub fn attribute(&self, name: &str) -> Result<String> {
        let mut value = None;
        for attribute in self.tag.attributes() {
            let attribute = attribute.map_err(|error| malformed(&error, self.span))?;
            if attribute.key.as_ref() == name.as_bytes() {
                value =
                    Some(attribute.unescape_value().map_err(|error| malformed(&error, self.span))?.trim().to_owned());
            }
        }
        value
            .filter(|value| !value.is_empty())
            .ok_or_else(|| self.error(format!("`<{}>` needs the attribute `{name}`", self.name())))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Diagnostic::error(message).at(self.span).into()
    }

    /// The error for an element that stands where `wanted`, one of `known`, should.
    pub fn unexpected<'k>(&self, wanted: &str, known: impl IntoIterator<Item = &'k str>) -> Error {
        let mut error = self.error(format!("expected {wanted}, found `<{}>`", self.name()));
        error.diagnostics[0].hints.extend(did_you_mean(self.name(), known));
        error
    }
}

fn malformed(error: &dyn std::error::Error, span: Span) -> Error {
    Diagnostic::error(format!("this is not well-formed XML: {error}")).at(span).into()
}

impl<'a> Xml<'a> {
    pub fn new(text: &'a str, source: SourceId, names: &'a mut Names, budget: &'a Budget) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Xml { reader, source, names, budget, open: Vec::new(), elements: 0, depth: 0 }
    }

    /// The next child of the open element; `None` closes that element.
    pub fn child(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            let start = self.reader.buffer_position() as u32;
            let event = self.reader.read_event();
            let span = Span { source: self.source, start, end: self.reader.buffer_position() as u32 };
            match event.map_err(|error| malformed(&error, span))? {
                Event::Start(tag) => {
                    self.elements += 1;
                    limits::check_syntax_nodes(self.elements, span, self.budget)?;
                    self.open.push(span);
                    return Ok(Some(Element { tag, span }));
                }
                Event::End(_) => {
                    self.open.pop();
                    return Ok(None);
                }
                Event::Eof => {
                    let Some(&open) = self.open.last() else { return Ok(None) };
                    return Err(Diagnostic::error("the file ends before this element is closed").at(open).into());
                }
                Event::Text(text) if text.decode().is_ok_and(|text| text.trim().is_empty()) => {}
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => {
                    return Err(Diagnostic::error("GTS-XML has no text or entity between its elements")
                        .at(span)
                        .into());
                }
                _ => {}
            }
        }
    }

    /// The next child, which `parent` must have; `wanted` names it.
    pub fn required(&mut self, parent: &Element, wanted: &str) -> Result<Element<'a>> {
        self.child()?.ok_or_else(|| parent.error(format!("`<{}>` lacks {wanted}", parent.name())))
    }

    /// Closes an element that must have no more children.
    pub fn close(&mut self, element: &Element) -> Result<()> {
        match self.child()? {
            Some(extra) => Err(extra.unexpected(&format!("the end of `<{}>`", element.name()), [])),
            None => Ok(()),
        }
    }

    /// Reads all remaining children of the open element.
    pub fn children<T>(&mut self, mut read: impl FnMut(&mut Self, Element<'a>) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while let Some(child) = self.child()? {
            items.push(read(self, child)?);
        }
        Ok(items)
    }

    /// Reads an element one level deeper.
    pub fn nested<T>(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(limits::too_deep(span));
        }
        self.depth += 1;
        let item = read(self)?;
        self.depth -= 1;
        Ok(item)
    }

    /// An attribute as one name.
    pub fn ident(&mut self, element: &Element, attribute: &str) -> Result<Ident> {
        Ok(Ident { name: self.names.intern(&element.attribute(attribute)?), span: element.span })
    }

    /// The attribute `name` as a path.
    pub fn path(&mut self, element: &Element) -> Result<Path> {
        Ok(Path { parts: self.names.split(&element.attribute("name")?), span: element.span })
    }

    /// The path in the next child of `parent`, which must be an empty element called `kind`.
    pub fn reference(&mut self, parent: &Element, kind: &str) -> Result<Path> {
        let wanted = format!("`<{kind}>`");
        let element = self.required(parent, &wanted)?;
        if element.name() != kind {
            return Err(element.unexpected(&wanted, []));
        }
        self.close(&element)?;
        self.path(&element)
    }
}
