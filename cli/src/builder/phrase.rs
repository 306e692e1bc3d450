//! AltaRica text with holes for names, whose spelling depends on the block that they stand in.
//!
//! A phrase is a flat list, so nothing here recurses, however deep an expression is.

use std::borrow::Cow;

pub(super) use saftool_frontend::altarica::Binding;
use saftool_frontend::read::MAX_ELEMENTS;

/// One declaration of one builder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberId {
    pub builder: u64,
    pub index: usize,
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text(Cow<'static, str>),
    Member(MemberId),
    /// What is wrong here; it is reported where the phrase is used.
    Mistake(String),
}

/// A piece of a model's text.
#[derive(Clone, Debug)]
pub struct Phrase {
    pub(super) pieces: Vec<Piece>,
    binding: Binding,
}

impl Phrase {
    fn of(piece: Piece) -> Phrase {
        Phrase { pieces: vec![piece], binding: Binding::Atom }
    }

    pub(super) fn text(text: impl Into<Cow<'static, str>>) -> Phrase {
        Phrase::of(Piece::Text(text.into()))
    }

    pub(super) fn member(member: MemberId) -> Phrase {
        Phrase::of(Piece::Member(member))
    }

    pub(super) fn mistake(message: String) -> Phrase {
        Phrase::of(Piece::Mistake(message))
    }

    pub(super) fn binding(self, binding: Binding) -> Phrase {
        Phrase { binding, ..self }
    }

    pub(super) fn then(mut self, other: Phrase) -> Phrase {
        if self.pieces.len() + other.pieces.len() > MAX_ELEMENTS {
            return Phrase::mistake(format!("an expression is larger than the limit of {MAX_ELEMENTS} elements"));
        }
        self.pieces.extend(other.pieces);
        self
    }

    pub(super) fn then_text(self, text: &'static str) -> Phrase {
        self.then(Phrase::text(text))
    }

    /// The phrase, in parentheses unless it binds more tightly than `operator`.
    pub(super) fn operand_of(self, operator: Binding) -> Phrase {
        if self.binding > operator { self } else { Phrase::text("(").then(self).then_text(")") }
    }

    /// `self operator right`. All operators but comparisons group to the left.
    pub(super) fn infix(self, operator: &'static str, binding: Binding, right: Phrase) -> Phrase {
        let chains = self.binding == binding && binding != Binding::Comparison;
        let left = if chains { self } else { self.operand_of(binding) };
        left.then_text(operator).then(right.operand_of(binding)).binding(binding)
    }

    /// The phrases with `separator` between them, unless there are none.
    pub(super) fn list(phrases: impl IntoIterator<Item = Phrase>, separator: &'static str) -> Option<Phrase> {
        phrases.into_iter().reduce(|list, phrase| list.then_text(separator).then(phrase))
    }

    /// `function(arguments)`.
    pub(super) fn call(function: &'static str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
        let arguments = Phrase::list(arguments, ", ").unwrap_or(Phrase::text(""));
        Phrase::text(function).then_text("(").then(arguments).then_text(")")
    }
}
