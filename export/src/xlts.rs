//! Reads Sigref's symbolic transition systems: a list of variables, and the transition relation as
//! one BDD of nested `dd_node` elements.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use saftool_bdd::dd::{Forest, Level, Tree};
use saftool_bdd::lts::{Role, SymbolicLts};
use saftool_frontend::{Diagnostic, Error, Result, SourceId, Sources, Span};

/// The most variables, which bounds the depth of every recursion over them.
const MOST_VARIABLES: usize = 100_000;
const MOST_ACTION_BITS: u32 = 32;

/// Reads one `.xlts` text.
pub fn read(sources: &Sources, source: SourceId) -> Result<SymbolicLts> {
    let text = sources.get(source).map_or("", |source| &source.text);
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser::default();
    loop {
        let start = reader.buffer_position() as u32;
        let event = reader.read_event();
        let span = Span { source, start, end: (reader.buffer_position() as u32).max(start) };
        let outcome = match event {
            Ok(Event::Start(element)) => parser.open(&element),
            Ok(Event::End(element)) => parser.close(element.name().as_ref()),
            Ok(Event::Eof) => return parser.finish().map_err(|problem| refusal(problem, span, sources)),
            Ok(_) => Ok(()),
            Err(error) => Err(error.to_string()),
        };
        outcome.map_err(|problem| refusal(problem, span, sources))?;
    }
}

fn refusal(problem: String, span: Span, sources: &Sources) -> Error {
    let hint = "an `.xlts` file has `<variables>` and then `<dd type=\"trans\">`, inside `<model type=\"lts\">`";
    Error::from(Diagnostic::error(problem).at(span).hint(hint)).with_sources(sources)
}

type Parsed<T> = std::result::Result<T, String>;

enum Declared {
    Action,
    /// With the index of its target bit.
    Source(u64),
    Target,
}

/// A `dd_node` whose end has not come yet.
struct OpenNode {
    id: String,
    level: Level,
    children: [Option<Tree>; 2],
    /// The child that is being read.
    branch: Option<usize>,
}

#[derive(Default)]
struct Parser {
    declared: BTreeMap<u64, Declared>,
    levels: FxHashMap<u64, Level>,
    roles: Vec<Role>,
    forest: Forest,
    nodes: FxHashMap<String, Tree>,
    open: Vec<OpenNode>,
    /// The root of the `dd` that is being read.
    root: Option<Tree>,
    in_transitions: bool,
    transitions: Option<Tree>,
    complete: bool,
}

impl Parser {
    fn open(&mut self, element: &BytesStart<'_>) -> Parsed<()> {
        match element.name().as_ref() {
            b"model" if required(element, "type")? != "lts" => Err("only models of type `lts` can be read".into()),
            b"variable" => self.declare(element),
            b"dd" => {
                (self.in_transitions, self.root) = (required(element, "type")? == "trans", None);
                self.assign_roles()
            }
            b"dd_node" => {
                let index = number(element, "index")?;
                let level = *self.levels.get(&index).ok_or_else(|| format!("no variable has the index {index}"))?;
                if self.open.last().is_some_and(|parent| parent.level >= level) {
                    return Err("a node's index must be greater than its parent's".into());
                }
                self.open.push(OpenNode { id: required(element, "id")?, level, children: [None; 2], branch: None });
                Ok(())
            }
            b"dd_then" => self.open_branch(element, 1),
            b"dd_else" => self.open_branch(element, 0),
            _ => Ok(()),
        }
    }

    fn declare(&mut self, element: &BytesStart<'_>) -> Parsed<()> {
        let declared = match required(element, "type")?.as_str() {
            "in" => Declared::Action,
            "ps" => Declared::Source(number(element, "corr")?),
            "ns" => Declared::Target,
            other => return Err(format!("`{other}` is not a type of variable: those are `ps`, `ns` and `in`")),
        };
        let index = number(element, "index")?;
        match self.declared.insert(index, declared) {
            Some(_) => Err(format!("two variables have the index {index}")),
            None if !self.roles.is_empty() => Err("a variable is declared after a `dd`".into()),
            None if self.declared.len() > MOST_VARIABLES => {
                Err(format!("there are more than {MOST_VARIABLES} variables"))
            }
            None => Ok(()),
        }
    }

    fn assign_roles(&mut self) -> Parsed<()> {
        self.levels = self.declared.keys().copied().zip(0..).collect();
        let mut roles = vec![None; self.declared.len()];
        let (mut bits, mut action_bits) = (0, 0);
        for (level, (index, declared)) in self.declared.iter().enumerate() {
            match declared {
                Declared::Action if action_bits == MOST_ACTION_BITS => {
                    return Err(format!("actions have more than {MOST_ACTION_BITS} bits"));
                }
                Declared::Action => (roles[level], action_bits) = (Some(Role::Action(action_bits)), action_bits + 1),
                Declared::Source(partner) => {
                    let is_target = matches!(self.declared.get(partner), Some(Declared::Target));
                    if !is_target || roles[self.levels[partner] as usize].replace(Role::Target(bits)).is_some() {
                        return Err(format!("the `corr` of variable {index} is not an `ns` variable of its own"));
                    }
                    (roles[level], bits) = (Some(Role::Source(bits)), bits + 1);
                }
                Declared::Target => {}
            }
        }
        self.roles = roles.into_iter().collect::<Option<_>>().ok_or("an `ns` variable has no `ps` variable")?;
        Ok(())
    }

    fn open_branch(&mut self, element: &BytesStart<'_>, branch: usize) -> Parsed<()> {
        self.open.last_mut().ok_or("a branch stands outside any `dd_node`")?.branch = Some(branch);
        match (attribute(element, "const_value")?.as_deref(), attribute(element, "node_ref")?) {
            (None, None) => Ok(()),
            (Some("0"), None) => self.attach(Tree::ZERO),
            (Some("1"), None) => self.attach(Tree::ONE),
            (None, Some(id)) => {
                self.attach(*self.nodes.get(&id).ok_or_else(|| format!("no earlier node has the id `{id}`"))?)
            }
            _ => Err("a branch has a `const_value` of 0 or 1, a `node_ref`, or a node".into()),
        }
    }

    /// Makes `tree` the child that is being read, or the root.
    fn attach(&mut self, tree: Tree) -> Parsed<()> {
        let slot = match self.open.last_mut() {
            Some(parent) if self.forest.level(tree) <= parent.level => {
                return Err("a node's index must be greater than its parent's".into());
            }
            Some(parent) => &mut parent.children[parent.branch.ok_or("a node stands outside any branch")?],
            None => &mut self.root,
        };
        slot.replace(tree).map_or(Ok(()), |_| Err("two nodes stand in one place".into()))
    }

    fn close(&mut self, name: &[u8]) -> Parsed<()> {
        match name {
            b"dd_node" => {
                let Some(OpenNode { id, level, children: [Some(low), Some(high)], .. }) = self.open.pop() else {
                    return Err("a node needs both `dd_then` and `dd_else`".into());
                };
                let tree = self.forest.make(level, [low, high]);
                if self.nodes.insert(id, tree).is_some_and(|earlier| earlier != tree) {
                    return Err("two nodes have one id".into());
                }
                self.attach(tree)?;
            }
            b"dd_then" | b"dd_else" => self.open.last_mut().into_iter().for_each(|node| node.branch = None),
            b"dd" if self.in_transitions && self.transitions.is_some() => {
                return Err("there are two transition relations".into());
            }
            b"dd" if self.in_transitions => self.transitions = self.root,
            b"model" => self.complete = true,
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Parsed<SymbolicLts> {
        if !self.complete {
            return Err("the file ends before `</model>`".into());
        }
        let transitions = self.transitions.filter(|&tree| tree != Tree::ZERO).ok_or("the file has no transitions")?;
        Ok(SymbolicLts { roles: self.roles, forest: self.forest, transitions })
    }
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Parsed<Option<String>> {
    let found = element.try_get_attribute(name).map_err(|error| error.to_string())?;
    Ok(found.map(|attribute| String::from_utf8_lossy(&attribute.value).trim().to_owned()))
}

fn required(element: &BytesStart<'_>, name: &str) -> Parsed<String> {
    attribute(element, name)?.ok_or_else(|| format!("this element needs the attribute `{name}`"))
}

fn number(element: &BytesStart<'_>, name: &str) -> Parsed<u64> {
    required(element, name)?.parse().map_err(|_| format!("`{name}` must be a whole number"))
}

#[cfg(test)]
mod tests {
    use saftool_bdd::lts::minimize_symbolic;
    use saftool_frontend::Budget;

    use super::*;

    /// State 0 steps internally to state 1, which has a visible loop.
    const SAMPLE: &str = r#"<model type="lts"><variables>
<variable index="1" type="ps" corr="2"/><variable index="2" type="ns" corr="1"/><variable index="0" type="in"/>
</variables><dd type="trans"><dd_node id="a" index="0">
<dd_then><dd_node id="b" index="1"><dd_then><dd_node id="c" index="2"><dd_then const_value="1"/><dd_else const_value="0"/></dd_node></dd_then><dd_else const_value="0"/></dd_node></dd_then>
<dd_else><dd_node id="d" index="1"><dd_then const_value="0"/><dd_else node_ref="c"/></dd_node></dd_else>
</dd_node></dd></model>"#;

    fn read_text(text: &str) -> Result<SymbolicLts> {
        let mut sources = Sources::default();
        let source = sources.add("sample.xlts", text);
        read(&sources, source)
    }

    #[test]
    fn an_internal_step_is_inert() {
        let minimized = minimize_symbolic(&read_text(SAMPLE).unwrap(), &Budget::default()).unwrap();
        assert_eq!((minimized.states, minimized.quotient.states, minimized.quotient.edges.len()), (2u8.into(), 1, 1));
    }

    #[test]
    fn a_damaged_file_is_refused() {
        for end in 0..SAMPLE.len() {
            assert!(read_text(&SAMPLE[..end]).is_err(), "cut at {end}");
        }
        for (old, new, said) in [
            ("node_ref=\"c\"", "node_ref=\"z\"", "no earlier node"),
            ("node_ref=\"c\"", "node_ref=\"b\"", "greater than its parent's"),
            ("corr=\"2\"", "corr=\"0\"", "not an `ns` variable"),
            ("type=\"lts\"", "type=\"ctmc\"", "type `lts`"),
        ] {
            let error = read_text(&SAMPLE.replace(old, new)).err().unwrap().to_string();
            assert!(error.contains(said) && error.contains("sample.xlts:"), "{error}");
        }
    }
}
