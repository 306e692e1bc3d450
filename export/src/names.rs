//! Turns the model's names into identifiers that another tool accepts, no two alike.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::text::{comment, put};

/// The words of PRISM's model and property languages, and those that Storm adds.
const PRISM_WORDS: &str = "A C E F G I P R S T U W X Pmax Pmin Rmax Rmin LRA bool ceil clock const ctmc ctmdp double \
    dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem false filter floor formula func \
    global init int invariant label log lts ma max mdp min mod module multi nondeterministic observable observables \
    of player pomdp popta pow prob probabilistic pta rate rewards round smg stochastic system true";

/// The words of NuSMV 2.5 to 2.7 and of nuXmv, with those of their PSL.
const NUSMV_WORDS: &str = "A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY \
    CONSTRAINT CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR INVARSPEC \
    ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME NEXTWFF O PARSYNTH PRED \
    PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T TRANS TRUE U V VAR W WRITE Word X Y Z abs acos array asin \
    atan bool boolean case clock cos count esac exp extend floor in init integer ln main max min mod next of pi pow \
    process real resize running self signed sin sizeof sqrt swconst tan time toint typeof union unsigned uwconst word \
    word1 xnor xor";

/// A language with rules for its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Prism,
    NuSmv,
    OpenPsa,
    /// Aldebaran: any text on one line with no double quote, unless it means something.
    Aut,
}

impl Syntax {
    fn reserved(self) -> &'static str {
        match self {
            Syntax::Prism => PRISM_WORDS,
            Syntax::NuSmv => NUSMV_WORDS,
            Syntax::OpenPsa => "",
            Syntax::Aut => "i tau",
        }
    }

    /// The nearest name that is made of the right letters.
    fn spell(self, name: &str) -> String {
        if self == Syntax::Aut {
            return name.replace('"', "'").replace(char::is_control, " ");
        }
        let mut word = String::with_capacity(name.len());
        for letter in name.chars() {
            match letter {
                _ if letter.is_ascii_alphanumeric() => word.push(letter),
                _ if letter.is_alphanumeric() => word.push_str(&format!("u{:04x}", u32::from(letter))),
                _ => word.push('_'),
            }
        }
        if !word.starts_with(|first: char| first.is_ascii_alphabetic()) {
            word.insert_str(0, "x_");
        }
        // Storm ends a module at these letters, even inside a word.
        if self == Syntax::Prism { word.replace("endmodule", "end_module") } else { word }
    }
}

/// The identifiers of one file.
pub(crate) struct Names {
    syntax: Syntax,
    taken: FxHashSet<String>,
    /// Names that need no change. They are held for their owners, whatever is claimed first.
    held: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
    /// Each identifier that differs from its name, with that name.
    renamed: Vec<(String, String)>,
}

impl Names {
    /// `own` are the identifiers that the writer needs, and `wanted` the names that it will claim.
    pub(crate) fn new<'a>(syntax: Syntax, own: &[&str], wanted: impl IntoIterator<Item = &'a str>) -> Names {
        let mut taken: FxHashSet<String> =
            syntax.reserved().split_whitespace().chain(own.iter().copied()).map(String::from).collect();
        let free = |name: &&str| syntax.spell(name) == *name && taken.insert((*name).into());
        let held = wanted.into_iter().filter(free).map(String::from).collect();
        Names { syntax, taken, held, last_suffix: FxHashMap::default(), renamed: Vec::new() }
    }

    /// The identifier for one of the model's things. A second thing of that name gets another.
    pub(crate) fn claim(&mut self, name: &str) -> String {
        self.held.take(name).unwrap_or_else(|| self.claim_as(name, name))
    }

    /// An identifier like `stem` for one of the model's things.
    pub(crate) fn claim_as(&mut self, name: &str, stem: &str) -> String {
        let identifier = self.fresh(stem);
        if identifier != name {
            self.renamed.push((identifier.clone(), name.into()));
        }
        identifier
    }

    /// An identifier like `stem` for something that the writer adds.
    pub(crate) fn fresh(&mut self, stem: &str) -> String {
        let stem = self.syntax.spell(stem);
        let mut identifier = stem.clone();
        while !self.taken.insert(identifier.clone()) {
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            identifier = format!("{stem}_{suffix}");
        }
        identifier
    }

    /// Each identifier that differs from its name, with that name.
    pub(crate) fn renamed(&self) -> &[(String, String)] {
        &self.renamed
    }

    /// The way back to the model's names, as comment lines that start with `mark`.
    pub(crate) fn legend(&self, mark: &str) -> String {
        let mut text = String::new();
        if !self.renamed.is_empty() {
            put!(text, "\n{mark} Names here, and in the model:");
        }
        for (identifier, name) in &self.renamed {
            put!(text, "{mark}   {identifier} = {}", comment(name));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim_all(syntax: Syntax, wanted: &[&str]) -> Vec<String> {
        let mut names = Names::new(syntax, &["hazard"], wanted.iter().copied());
        wanted.iter().map(|name| names.claim(name)).collect()
    }

    #[test]
    fn a_legal_name_is_kept_from_those_that_would_collide_with_it() {
        assert_eq!(claim_all(Syntax::Prism, &["a.b", "a-b", "a_b", "a_b_2"]), ["a_b_3", "a_b_4", "a_b", "a_b_2"]);
    }

    #[test]
    fn reserved_words_and_odd_letters_are_replaced() {
        let wanted = ["A", "hazard", "2 <&>", "Größe", "", "endmodules", "x", "x"];
        let expected = ["A_2", "hazard_2", "x_2____", "Gru00f6u00dfe", "x_", "end_modules", "x", "x_2"];
        assert_eq!(claim_all(Syntax::Prism, &wanted), expected);
        assert_eq!(claim_all(Syntax::Aut, &["tau", "a \"b\"", "ü.x"]), ["tau_2", "a 'b'", "ü.x"]);
    }

    #[test]
    fn a_name_cannot_end_its_comment() {
        let mut names = Names::new(Syntax::NuSmv, &[], []);
        names.claim("a\nVAR é");
        assert_eq!(names.legend("--"), "\n-- Names here, and in the model:\n--   a_VAR_u00e9 = a\\nVAR \\u{e9}\n");
    }
}
