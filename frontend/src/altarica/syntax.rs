//! The syntax tree of AltaRica 3.0, which GTS text and GTS-XML share.

use super::names::{Name, Parts};
use crate::Span;
use crate::model::{Operator, Value};

/// One name and its place. The name of a top-level declaration may contain dots and `::`.
#[derive(Clone, Copy)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

/// Names separated by dots; there is at least one.
pub(crate) struct Path {
    pub parts: Parts,
    pub span: Span,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(crate) enum ExprKind {
    /// A Boolean or a number.
    Literal(Value),
    /// A variable, parameter, observer, record, argument or symbolic constant.
    Path(Parts),
    /// A symbolic constant, where the syntax tells it from other names.
    Symbol(Name),
    Apply(Operator, Vec<Expr>),
    /// A declared operator, a built-in one or a distribution.
    Call(Name, Vec<Expr>),
    /// Times and probabilities in turn.
    Curve(Vec<Expr>),
}

impl Expr {
    pub fn apply(operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
        Expr { kind: ExprKind::Apply(operator, operands), span }
    }

    /// `-self`.
    pub fn negative(self, span: Span) -> Expr {
        Expr::apply(Operator::Negate, vec![self], span)
    }
}

impl From<Path> for Expr {
    fn from(path: Path) -> Expr {
        Expr { kind: ExprKind::Path(path.parts), span: path.span }
    }
}

pub(crate) enum Instruction {
    Assign(Expr, Expr),
    /// `:=:`.
    Connect(Expr, Expr),
    /// The instruction after the first condition that holds, or else the last.
    Cases(Vec<(Expr, Instruction)>, Option<Box<Instruction>>),
    /// `skip` is the empty block.
    Block(Vec<Instruction>),
    Call(Ident, Vec<Expr>),
}

/// `path = value` in parentheses after a declaration.
pub(crate) struct Attribute {
    pub path: Path,
    pub value: Expr,
}

/// A declaration inside a block, class or record.
pub(crate) enum Member {
    /// Variables, or instances of a class or record.
    Typed {
        state: bool,
        ty: Ident,
        names: Vec<Path>,
        attributes: Vec<Attribute>,
    },
    Events {
        names: Vec<Path>,
        attributes: Vec<Attribute>,
    },
    Parameter(Definition),
    Observer(Definition),
    Block(Path, Body),
    Extends(Ident, Vec<Attribute>),
    Embeds {
        target: Path,
        alias: Path,
    },
    Clones {
        original: Path,
        name: Path,
        attributes: Vec<Attribute>,
    },
}

impl Member {
    /// The names that it declares.
    pub fn names(&self) -> &[Path] {
        match self {
            Member::Typed { names, .. } | Member::Events { names, .. } => names,
            Member::Parameter(Definition { name, .. })
            | Member::Observer(Definition { name, .. })
            | Member::Block(name, _)
            | Member::Embeds { alias: name, .. }
            | Member::Clones { name, .. } => std::slice::from_ref(name),
            Member::Extends(..) => &[],
        }
    }
}

/// A parameter or an observer.
pub(crate) struct Definition {
    pub ty: Ident,
    pub name: Path,
    pub value: Expr,
}

/// One alternative of a transition declaration: parts that fire together.
pub(crate) struct Transition {
    pub event: Path,
    pub parts: Vec<Part>,
    pub span: Span,
}

pub(crate) enum Part {
    Guarded(Expr, Instruction),
    /// `!event`.
    Mandatory(Path),
    /// `?event`.
    Optional(Path),
}

/// What stands between the name of a block, class or record and its `end`.
#[derive(Default)]
pub(crate) struct Body {
    pub members: Vec<Member>,
    pub transitions: Vec<Transition>,
    pub assertion: Vec<Instruction>,
    /// The events after `hide`.
    pub hidden: Vec<Path>,
}

/// A block, class or record at the top level.
pub(crate) struct Component {
    pub kind: ComponentKind,
    pub name: Ident,
    pub body: Body,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ComponentKind {
    Block,
    Class,
    Record,
}

/// A function or an operator.
pub(crate) struct Macro<T> {
    pub name: Ident,
    /// Each is a type and a name.
    pub arguments: Vec<(Ident, Ident)>,
    pub body: T,
}

/// A declaration at the top level.
pub(crate) enum Declaration {
    Include(String, Span),
    Domain(Ident, Vec<Ident>),
    Parameter(Definition),
    Function(Macro<Instruction>),
    /// The body is the type of the result and its expression.
    Operator(Macro<(Ident, Expr)>),
    Component(Component),
}
