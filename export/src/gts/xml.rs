//! GTS-XML.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};
use saftool_frontend::altarica::{Distribution, show_type};
use saftool_frontend::gts::ELEMENTS;
use saftool_frontend::model::{Assignment, Expr, ExprKind, Model, Type, Value};
use saftool_frontend::{Diagnostic, Result};

use super::{Attribute, event_attributes, refuse_synchronous, variable_attributes, version_comment};

/// Deeper elements are not indented further, which keeps the file linear in the model.
const INDENTED_LEVELS: usize = 20;

type Written = std::io::Result<()>;

/// The model as GTS-XML.
pub fn xml(model: &Model) -> Result<String> {
    refuse_synchronous(model)?;
    let mut document = Document { model, writer: Writer::new(Vec::new()), depth: 0 };
    document.root().map_err(|error| Diagnostic::error(format!("cannot write the XML: {error}")))?;
    Ok(String::from_utf8_lossy(&document.writer.into_inner()).into_owned())
}

struct Document<'a> {
    model: &'a Model,
    writer: Writer<Vec<u8>>,
    depth: usize,
}

impl Document<'_> {
    fn line(&mut self, event: Event) -> Written {
        self.writer.get_mut().extend(std::iter::repeat_n(b' ', 2 * self.depth.min(INDENTED_LEVELS)));
        self.writer.write_event(event)?;
        self.writer.get_mut().push(b'\n');
        Ok(())
    }

    fn empty(&mut self, name: &str, attributes: &[(&str, &str)]) -> Written {
        self.line(Event::Empty(BytesStart::new(name).with_attributes(attributes.iter().copied())))
    }

    fn open(&mut self, name: &str, attributes: &[(&str, &str)]) -> Written {
        self.line(Event::Start(BytesStart::new(name).with_attributes(attributes.iter().copied())))?;
        self.depth += 1;
        Ok(())
    }

    fn close(&mut self, name: &str) -> Written {
        self.depth -= 1;
        self.line(Event::End(BytesEnd::new(name)))
    }

    fn element(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        content: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        self.open(name, attributes)?;
        content(self)?;
        self.close(name)
    }

    fn root(&mut self) -> Written {
        let model = self.model;
        self.line(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        self.line(Event::Comment(BytesText::new(&format!(" {} ", version_comment()))))?;
        self.line(Event::DocType(BytesText::new("altarica")))?;
        self.element("altarica", &[], |this| {
            for domain in &model.domains {
                this.element("define-domain", &[("name", &domain.name)], |this| {
                    domain.values.iter().try_for_each(|&symbol| this.value(Value::Symbol(symbol)))
                })?;
            }
            this.element("define-block", &[("name", &model.name)], |this| {
                this.declarations().and_then(|()| this.behaviour())
            })
        })
    }

    fn declarations(&mut self) -> Written {
        let model = self.model;
        let typed = |name, ty: Type| [("name", name), ("type", show_type(model, ty))];
        for parameter in &model.parameters {
            self.element("define-parameter", &typed(&parameter.name, parameter.ty), |this| {
                this.expr(&parameter.definition)
            })?;
        }
        for variable in &model.variables {
            let attributes = variable_attributes(model, variable);
            self.element("define-variable", &typed(&variable.name, variable.ty), |this| this.attributes(attributes))?;
        }
        for event in &model.events {
            let mut attributes = event_attributes(model, event);
            // The schema wants at least one.
            attributes.extend(attributes.is_empty().then_some(("policy", Attribute::Word("restart"))));
            self.element("define-event", &[("name", &event.name)], |this| this.attributes(attributes))?;
        }
        for observer in &model.observers {
            self.element("define-observer", &typed(&observer.name, observer.expr.ty()), |this| {
                this.expr(&observer.expr)
            })?;
        }
        Ok(())
    }

    fn behaviour(&mut self) -> Written {
        let model = self.model;
        for transition in model.transitions() {
            self.element("transition", &[], |this| {
                this.empty("event", &[("name", &model[transition.event].name)])?;
                this.expr(&transition.guard)?;
                match &transition.action[..] {
                    [] => this.empty("skip", &[]),
                    [only] => this.assignment(only),
                    several => this.assignments("block", several),
                }
            })?;
        }
        if model.assertion.is_empty() { Ok(()) } else { self.assignments("assertion", &model.assertion) }
    }

    fn attributes(&mut self, attributes: Vec<(&str, Attribute)>) -> Written {
        attributes.into_iter().try_for_each(|(name, attribute)| {
            self.element("attribute", &[("name", name)], |this| match attribute {
                Attribute::Expr(expr) => this.expr(&expr),
                Attribute::Word(word) => this.empty("Symbol", &[("value", word)]),
                Attribute::Delay(Distribution::Curve, numbers) => this.curve(&numbers),
                Attribute::Delay(distribution, arguments) => this.call(distribution.name(), &arguments),
            })
        })
    }

    /// The schema has only reals in a point.
    fn curve(&mut self, numbers: &[Expr]) -> Written {
        let real = |number: &Expr| match number.kind() {
            ExprKind::Literal(value) => Expr::literal(value.widened_to(Type::Real), number.span()),
            _ => number.clone(),
        };
        let numbers: Vec<Expr> = numbers.iter().map(real).collect();
        self.element("curve", &[], |this| numbers.chunks(2).try_for_each(|point| this.call("point", point)))
    }

    fn assignments(&mut self, name: &str, assignments: &[Assignment]) -> Written {
        self.element(name, &[], |this| assignments.iter().try_for_each(|one| this.assignment(one)))
    }

    fn assignment(&mut self, assignment: &Assignment) -> Written {
        let condition = Some(&assignment.condition).filter(|condition| !condition.is_literally(true));
        self.element(if condition.is_some() { "conditional-assignment" } else { "assignment" }, &[], |this| {
            condition.into_iter().try_for_each(|condition| this.expr(condition))?;
            this.empty("variable", &[("name", &this.model[assignment.target].name)])?;
            this.expr(&assignment.value)
        })
    }

    fn call(&mut self, name: &str, operands: &[Expr]) -> Written {
        self.element(name, &[], |this| operands.iter().try_for_each(|operand| this.expr(operand)))
    }

    fn value(&mut self, value: Value) -> Written {
        self.empty(show_type(self.model, value.ty()), &[("value", &self.model.show(value))])
    }

    fn expr(&mut self, expr: &Expr) -> Written {
        match expr.kind() {
            ExprKind::Literal(value) => self.value(*value),
            ExprKind::Variable(id) => self.empty("variable", &[("name", &self.model[*id].name)]),
            ExprKind::Parameter(id) => self.empty("parameter", &[("name", &self.model[*id].name)]),
            ExprKind::Apply(operator, operands) => match ELEMENTS.iter().find(|(_, known)| known == operator) {
                Some((name, _)) => self.call(name, operands),
                None => self.conditional(operands),
            },
        }
    }

    /// The operands of an `if`, with each further case in the place of `else`.
    fn conditional(&mut self, operands: &[Expr]) -> Written {
        for case in operands.chunks(2) {
            if case.len() == 2 {
                self.open("ite", &[])?;
            }
            case.iter().try_for_each(|operand| self.expr(operand))?;
        }
        (0..operands.len() / 2).try_for_each(|_| self.close("ite"))
    }
}
