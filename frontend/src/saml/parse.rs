//! The grammar of declarations and rules. After a mistake, parsing resumes at the next statement.

use super::cursor::{Cursor, is};
use super::mistakes::Mistakes;
use super::syntax::{Choice, Constant, File, Formula, Module, Outcome, Rule, Term, TermKind, Update, Variable};
use super::tokens::Kind;
use crate::model::{Type, Value};
use crate::{Diagnostic, Result, did_you_mean};

const DECLARATIONS: [&str; 3] = ["constant", "formula", "module"];
const PRISM_WORDS: [&str; 9] =
    ["mdp", "dtmc", "ctmc", "pta", "const", "label", "global", "rewards", "nondeterministic"];

/// Parses a whole file.
pub fn file<'a>(cursor: &mut Cursor<'a>) -> Result<File<'a>> {
    let (mut file, mut mistakes) = (File::default(), Mistakes::default());
    while !cursor.at_end() {
        if cursor.eat("constant")? {
            file.constants.extend(cursor.statement(&mut mistakes, Cursor::constant)?);
        } else if cursor.eat("formula")? {
            file.formulas.extend(cursor.statement(&mut mistakes, Cursor::formula)?);
        } else if cursor.eat("module")? {
            file.modules.extend(cursor.module(&mut mistakes)?);
        } else {
            mistakes.add(cursor.no_declaration())?;
            while !cursor.at_end() && !cursor.at_declaration() {
                cursor.advance()?;
            }
        }
    }
    mistakes.finish()?;
    if file.modules.is_empty() {
        let hint = "a SAML model needs at least one `module NAME ... endmodule`";
        return Err(Diagnostic::error("there is no module").label(cursor.last, "the file ends here").hint(hint).into());
    }
    Ok(file)
}

impl<'a> Cursor<'a> {
    fn at_declaration(&self) -> bool {
        DECLARATIONS.iter().any(|word| self.at(word))
    }

    fn at_boundary(&self) -> bool {
        self.at_end() || self.at_declaration() || self.at("endmodule")
    }

    fn no_declaration(&self) -> Diagnostic {
        let message = self.unexpected("a constant, a formula or a module");
        if PRISM_WORDS.contains(&self.next.text) {
            return message.hint("this is PRISM's language; SAML declares only `constant`, `formula` and `module`");
        }
        did_you_mean(self.next.text, DECLARATIONS).into_iter().fold(message, Diagnostic::hint)
    }

    /// Parses up to a `;`, or notes the mistake and skips there.
    fn statement<T>(&mut self, mistakes: &mut Mistakes, parse: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let parsed = mistakes.absorb(parse(self))?;
        if parsed.is_some() && !self.at(";") {
            mistakes.add(self.unexpected("`;`"))?;
            if self.at_line_start() {
                return Ok(parsed);
            }
        }
        while !self.at_boundary() && !self.eat(";")? {
            self.advance()?;
        }
        Ok(parsed)
    }

    fn eat_definition_sign(&mut self) -> Result<bool> {
        Ok(self.eat(":=")? || self.eat("=")?)
    }

    fn constant(&mut self) -> Result<Constant<'a>> {
        let ty = match self.next.text {
            "double" => Type::Real,
            "int" => Type::Integer,
            "bool" => Type::Boolean,
            _ => return Err(self.unexpected("a type").hint("the types are `double`, `int` and `bool`").into()),
        };
        self.advance()?;
        let name = self.name("the constant's name")?;
        let value = if self.eat_definition_sign()? { Some(self.term()?) } else { None };
        Ok(Constant { name, ty, value })
    }

    fn formula(&mut self) -> Result<Formula<'a>> {
        let name = self.name("the formula's name")?;
        if !self.eat_definition_sign()? {
            return Err(self.unexpected("`:=`").into());
        }
        Ok(Formula { name, value: self.term()? })
    }

    fn module(&mut self, mistakes: &mut Mistakes) -> Result<Option<Module<'a>>> {
        let opening = self.last;
        let name = mistakes.absorb(self.module_name())?;
        let (mut variables, mut rules) = (Vec::new(), Vec::new());
        while !self.at_boundary() {
            if self.next.kind == Kind::Word && is(self.ahead(1), ":") {
                variables.extend(self.statement(mistakes, Self::variable)?);
            } else {
                rules.extend(self.statement(mistakes, Self::rule)?);
            }
        }
        if self.eat("endmodule")? {
            self.eat(";")?;
        } else {
            mistakes.add(self.unexpected("`endmodule`").label(opening, "the module starts here"))?;
        }
        Ok(name.map(|name| Module { name, variables, rules }))
    }

    fn variable(&mut self) -> Result<Variable<'a>> {
        let shape = "a variable is declared as `x : [0..1] init 0;`";
        let name = self.name("a variable's name")?;
        self.expect(":")?;
        if !self.eat("[")? {
            return Err(self.unexpected("a range").hint(shape).into());
        }
        let low = self.term()?;
        self.expect("..")?;
        let high = self.term()?;
        self.expect("]")?;
        if !self.eat("init")? {
            return Err(self.unexpected("`init`").hint(shape).into());
        }
        Ok(Variable { name, low, high, initial: self.term()? })
    }

    fn rule(&mut self) -> Result<Rule<'a>> {
        let start = self.here();
        if self.at("[") {
            let hint = "`[label]` is PRISM's language; in SAML all modules step together, so leave it out";
            return Err(self.unexpected("a guard").hint(hint).into());
        }
        let guard = self.term()?;
        self.expect("->")?;
        let choices = if self.at("choice") { self.sum_of(Self::choice)? } else { vec![self.distribution()?] };
        Ok(Rule { guard, choices, span: start.to(self.last) })
    }

    fn sum_of<T>(&mut self, parse: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut parts = vec![parse(self)?];
        while self.eat("+")? {
            parts.push(parse(self)?);
        }
        Ok(parts)
    }

    fn choice(&mut self) -> Result<Choice<'a>> {
        self.expect("choice")?;
        self.eat(":")?;
        self.expect("(")?;
        let choice = self.distribution()?;
        self.expect(")")?;
        Ok(choice)
    }

    fn distribution(&mut self) -> Result<Choice<'a>> {
        let start = self.here();
        let outcomes = self.sum_of(Self::outcome)?;
        Ok(Choice { outcomes, span: start.to(self.last) })
    }

    fn outcome(&mut self) -> Result<Outcome<'a>> {
        let probability = if self.at("true") || (self.at("(") && is(self.ahead(2), "'")) {
            Term { kind: TermKind::Literal(Value::Integer(1)), span: self.here() }
        } else {
            let probability = self.term()?;
            self.expect(":")?;
            probability
        };
        let mut updates = Vec::new();
        if !self.eat("true")? {
            updates.push(self.update()?);
            while self.eat("&")? {
                updates.push(self.update()?);
            }
        }
        Ok(Outcome { probability, updates })
    }

    fn update(&mut self) -> Result<Update<'a>> {
        let shape = "an update is written `(x' = 1)`";
        let start = self.here();
        if !self.eat("(")? {
            return Err(self.unexpected("an update").hint(shape).into());
        }
        let target = self.path("a variable")?;
        if !self.eat("'")? {
            return Err(self.unexpected("a prime").hint(shape).into());
        }
        self.expect("=")?;
        let value = self.term()?;
        Ok(Update { target, value, span: start.to(self.expect(")")?) })
    }
}
