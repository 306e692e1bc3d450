//! Interned identifiers. Keywords are names too: most are keywords only where one can stand.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

crate::index_type!(
    /// An identifier.
    Name
);

/// The names of a path.
pub(crate) type Parts = SmallVec<[Name; 4]>;

macro_rules! keywords {
    ($($name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name),* }

        impl Name {
            $(pub(crate) const $name: Name = Name(Position::$name as u32);)*
        }

        const KEYWORDS: &[&str] = &[$($text),*];
    };
}

// Those up to `false` are reserved.
keywords! {
    AND "and" OR "or" NOT "not" IF "if" THEN "then" ELSE "else" CASE "case" TRUE "true" FALSE "false"
    SWITCH "switch" DEFAULT "default" SKIP "skip" END "end" AS "as" MAIN "main" OWNER "owner"
    INCLUDE "include" DOMAIN "domain" RECORD "record" FUNCTION "function" OPERATOR "operator" CLASS "class"
    BLOCK "block" CONSTANT "constant" PARAMETER "parameter" OBSERVER "observer" EVENT "event" STATE "state"
    EXTENDS "extends" EMBEDS "embeds" CLONES "clones" TRANSITION "transition" ASSERTION "assertion" HIDE "hide"
    BOOLEAN "Boolean" INTEGER "Integer" REAL "Real" SYMBOL "Symbol"
    INIT "init" RESET "reset" LOW "saftool_low" HIGH "saftool_high"
    DELAY "delay" EXPECTATION "expectation" POLICY "policy" HIDDEN "hidden"
    VALUE "="
}

impl Name {
    /// Whether no declaration may have this name.
    pub(crate) fn is_reserved(self) -> bool {
        self <= Name::FALSE
    }

    /// The spelling, if this is a keyword.
    pub(crate) fn keyword(self) -> Option<&'static str> {
        KEYWORDS.get(self.index()).copied()
    }
}

/// Whether no declaration may have this name.
pub(super) fn is_reserved(word: &str) -> bool {
    KEYWORDS[..=Name::FALSE.index()].contains(&word)
}

/// The spelling of every [`Name`].
pub(crate) struct Names {
    texts: Vec<Rc<str>>,
    by_text: FxHashMap<Rc<str>, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Names { texts: Vec::new(), by_text: FxHashMap::default() };
        for keyword in KEYWORDS {
            names.intern(keyword);
        }
        names
    }
}

impl Names {
    /// The name with this spelling.
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            let (name, text) = (Name::new(self.texts.len()), Rc::<str>::from(text));
            self.texts.push(Rc::clone(&text));
            self.by_text.insert(text, name);
            name
        })
    }

    /// The name with this spelling, if there is one yet.
    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        self.by_text.get(text).copied()
    }

    /// The parts of a path that is written with dots.
    pub(crate) fn split(&mut self, path: &str) -> Parts {
        path.split('.').map(|part| self.intern(part)).collect()
    }

    /// A path, written with dots.
    pub(crate) fn join(&self, parts: &[Name]) -> String {
        parts.iter().map(|&part| &self[part]).collect::<Vec<_>>().join(".")
    }
}

impl Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }
}
