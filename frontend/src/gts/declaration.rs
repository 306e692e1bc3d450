//! Domains, blocks, their members, and instructions.

use super::xml::{Element, Xml};
use crate::altarica::syntax::{
    Attribute, Body, Component, ComponentKind, Declaration, Definition, Instruction, Member, Part, Transition,
};
use crate::{Diagnostic, Result};

const MEMBERS: [&str; 6] =
    ["define-variable", "define-parameter", "define-observer", "define-event", "transition", "assertion"];
const INSTRUCTIONS: [&str; 4] = ["assignment", "conditional-assignment", "block", "skip"];

impl<'a> Xml<'a> {
    /// The declarations in the root element.
    pub fn document(&mut self) -> Result<Vec<Declaration>> {
        self.child()?.ok_or_else(|| Diagnostic::error("the file ends before its root element `<altarica>`"))?;
        let declarations = self.children(Self::declaration)?;
        match self.child()? {
            Some(extra) => Err(extra.unexpected("the end of the file", [])),
            None => Ok(declarations),
        }
    }

    fn declaration(&mut self, element: Element<'a>) -> Result<Declaration> {
        match element.name() {
            "define-domain" => {
                let constants = self.children(|xml, constant| match constant.name() {
                    "Symbol" => xml.close(&constant).and_then(|()| xml.ident(&constant, "value")),
                    _ => Err(constant.unexpected("`<Symbol>`", [])),
                })?;
                if constants.is_empty() {
                    return Err(element.error("a domain needs at least one `<Symbol>`"));
                }
                Ok(Declaration::Domain(self.ident(&element, "name")?, constants))
            }
            "define-block" => {
                let (name, mut body) = (self.ident(&element, "name")?, Body::default());
                self.children(|xml, member| xml.member(&member, &mut body))?;
                Ok(Declaration::Component(Component { kind: ComponentKind::Block, name, body }))
            }
            _ => Err(element.unexpected("a domain or a block", ["define-domain", "define-block"])),
        }
    }

    fn member(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        match element.name() {
            "define-variable" => {
                let (ty, names) = (self.ident(element, "type")?, vec![self.path(element)?]);
                let attributes = self.children(Self::attribute)?;
                body.members.push(Member::Typed { state: false, ty, names, attributes });
            }
            "define-event" => {
                let names = vec![self.path(element)?];
                body.members.push(Member::Events { names, attributes: self.children(Self::attribute)? });
            }
            "define-parameter" => body.members.push(Member::Parameter(self.definition(element)?)),
            "define-observer" => body.members.push(Member::Observer(self.definition(element)?)),
            "transition" => {
                let (event, guard) = (self.reference(element, "event")?, self.operand(element)?);
                let action = self.required(element, "an instruction")?;
                let parts = vec![Part::Guarded(guard, self.instruction(action)?)];
                self.close(element)?;
                body.transitions.push(Transition { span: event.span, event, parts });
            }
            "assertion" => body.assertion.extend(self.children(Self::instruction)?),
            _ => return Err(element.unexpected("a definition, a transition or an assertion", MEMBERS)),
        }
        Ok(())
    }

    fn definition(&mut self, element: &Element) -> Result<Definition> {
        let definition =
            Definition { ty: self.ident(element, "type")?, name: self.path(element)?, value: self.operand(element)? };
        self.close(element).map(|()| definition)
    }

    fn attribute(&mut self, element: Element<'a>) -> Result<Attribute> {
        if element.name() != "attribute" {
            return Err(element.unexpected("`<attribute>`", []));
        }
        let attribute = Attribute { path: self.path(&element)?, value: self.operand(&element)? };
        self.close(&element).map(|()| attribute)
    }

    fn instruction(&mut self, element: Element<'a>) -> Result<Instruction> {
        let instruction = match element.name() {
            "block" => return self.nested(element.span, |xml| xml.children(Self::instruction)).map(Instruction::Block),
            "skip" => Instruction::Block(Vec::new()),
            "assignment" => self.assignment(&element)?,
            "conditional-assignment" => {
                Instruction::Cases(vec![(self.operand(&element)?, self.assignment(&element)?)], None)
            }
            _ => return Err(element.unexpected("an instruction", INSTRUCTIONS)),
        };
        self.close(&element).map(|()| instruction)
    }

    fn assignment(&mut self, element: &Element) -> Result<Instruction> {
        Ok(Instruction::Assign(self.reference(element, "variable")?.into(), self.operand(element)?))
    }
}
