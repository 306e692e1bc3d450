//! Attributes, at a declaration and as overrides.

use smallvec::SmallVec;

use super::clones::Job;
use super::instantiate::Builder;
use super::{Kind, Missing, NodeId, Setting};
use crate::altarica::names::Name;
use crate::altarica::report::Checked;
use crate::altarica::syntax::Attribute;
use crate::{Diagnostic, Span, did_you_mean};

const OF_VARIABLES: [Name; 4] = [Name::INIT, Name::RESET, Name::LOW, Name::HIGH];
const OF_EVENTS: [Name; 4] = [Name::DELAY, Name::EXPECTATION, Name::POLICY, Name::HIDDEN];

/// `init` and `reset` replace one another.
fn slot(name: Name) -> Name {
    if name == Name::RESET { Name::INIT } else { name }
}

impl<'a> Builder<'a, '_> {
    /// The attributes in the declaration of a variable or an event.
    pub fn set_own_attributes(&mut self, atom: NodeId, scope: NodeId, attributes: &'a [Attribute]) -> Checked<()> {
        let mut given: SmallVec<[(Name, Span); 4]> = SmallVec::new();
        for attribute in attributes {
            self.report.count_nodes(1, attribute.path.span)?;
            let [name] = *attribute.path.parts else {
                let error = || Diagnostic::error("a variable or an event has no members to override");
                return Err(self.report.error(attribute.path.span, error));
            };
            if let Some(&(first, place)) = given.iter().find(|(earlier, _)| slot(*earlier) == slot(name)) {
                let text = &self.library.names[name];
                let message = match first == name {
                    true => format!("`{text}` is given twice"),
                    false => "a variable has either `init` or `reset`, not both".into(),
                };
                let error = || Diagnostic::error(message).label(place, "first given here");
                return Err(self.report.error(attribute.path.span, error));
            }
            given.extend(name.keyword().map(|_| (name, attribute.path.span)));
            self.set_attribute(atom, attribute, Setting { name, value: &attribute.value, scope, inner: scope });
        }
        Ok(())
    }

    /// The attributes after an instance, a clone or `extends`, written in `scope`.
    pub fn override_members(&mut self, object: NodeId, scope: NodeId, attributes: &'a [Attribute]) {
        for attribute in attributes {
            self.run(Job::Override { object, scope, attribute });
        }
    }

    /// Applies one override, if its target exists by now.
    pub fn try_override(&mut self, object: NodeId, scope: NodeId, attribute: &'a Attribute) -> Result<(), Missing> {
        let parts = &attribute.path.parts;
        let setting = |name| Setting { name, value: &attribute.value, scope, inner: object };
        let target = match self.tree.lookup(object, parts) {
            Ok(target) => target,
            Err(Missing::Member(atom, position))
                if position + 1 == parts.len()
                    && matches!(self.tree[atom].kind, Kind::Variable { .. } | Kind::Event) =>
            {
                self.set_attribute(atom, attribute, setting(parts[position]));
                return Ok(());
            }
            Err(missing) => return Err(missing),
        };
        let example = match self.tree[target].kind {
            Kind::Parameter(_) => {
                self.set(target, setting(Name::VALUE));
                return Ok(());
            }
            Kind::Variable { .. } => Some("init"),
            Kind::Event => Some("delay"),
            _ => None,
        };
        let (text, noun) = (self.library.names.join(parts), self.tree[target].kind.noun());
        self.report.error(attribute.path.span, || {
            let mut error = Diagnostic::error(format!("`{text}` is {noun}; only parameters and attributes can be set"));
            error.hints.extend(example.map(|example| format!("name an attribute, as in `{text}.{example}`")));
            error
        });
        Ok(())
    }

    /// Other tools' attributes are ignored, with a warning if one looks like a slip.
    fn set_attribute(&mut self, atom: NodeId, attribute: &Attribute, setting: Setting<'a>) {
        let kind = &self.tree[atom].kind;
        let (known, foreign) =
            if matches!(kind, Kind::Event) { (OF_EVENTS, OF_VARIABLES) } else { (OF_VARIABLES, OF_EVENTS) };
        if known.contains(&setting.name) {
            return self.set(atom, setting);
        }
        let text = &self.library.names[setting.name];
        let hint = did_you_mean(text, known.into_iter().filter_map(Name::keyword)).filter(|_| text != "unit");
        if hint.is_some() || foreign.contains(&setting.name) {
            self.report.warning(attribute.path.span, || {
                let message = format!("the attribute `{text}` means nothing for {}, and is ignored", kind.noun());
                Diagnostic { hints: hint.into_iter().collect(), ..Diagnostic::warning(message) }
            });
        }
    }

    pub fn set(&mut self, node: NodeId, setting: Setting<'a>) {
        let settings = &mut self.tree[node].settings;
        settings.retain(|earlier| slot(earlier.name) != slot(setting.name));
        settings.push(setting);
    }
}
