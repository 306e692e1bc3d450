//! The errors and warnings that count only in reachable states.

use saftool_frontend::model::{Module, Rule, VariableId};
use saftool_frontend::{Diagnostic, Result};

use super::Steps;
use super::module::Encoded;
use crate::dd::Bdd;
use crate::encode::FlawKind;

/// How many steps of a run, values of a state and pairs of rules are shown.
const MOST_SHOWN: usize = 12;

enum Wrong<'s> {
    Flaw(&'s FlawKind),
    NoRule(&'s Module),
}

impl Steps<'_> {
    /// Refuses if a reachable state has an error, and reports one that is nearest to the initial state.
    pub(super) fn check_flaws(&self) -> Result<()> {
        let diagrams = self.diagrams;
        let mut found: Vec<(Bdd, Wrong)> = Vec::new();
        for flaw in &self.encoder.flaws {
            found.push((diagrams.and(&flaw.states, &self.reachable)?, Wrong::Flaw(&flaw.kind)));
        }
        for encoded in &self.modules {
            for flaw in &encoded.flaws {
                found.push((diagrams.and(&flaw.states, &self.live)?, Wrong::Flaw(&flaw.kind)));
            }
            let stuck = diagrams.minus(&self.live, &diagrams.any(encoded.guards.iter().cloned())?)?;
            found.push((stuck, Wrong::NoRule(encoded.module)));
        }
        let wrong = diagrams.any(found.iter().map(|(states, _)| states.clone()))?;
        if diagrams.is_empty(&wrong) {
            return Ok(());
        }
        let nearest = self.shortest_run(&wrong, &self.reachable)?.and_then(|run| {
            let state = run.last()?;
            let message = match found.iter().find(|(states, _)| diagrams.contains(states, state))?.1 {
                Wrong::Flaw(kind) => self.encoder.explain(kind, state),
                Wrong::NoRule(module) => self.no_rule(module, state),
            };
            Some(message.note(self.describe(&run)))
        });
        Err(nearest.unwrap_or_else(|| Diagnostic::error("a reachable state has an error")).into())
    }

    fn no_rule(&self, module: &Module, state: &[bool]) -> Diagnostic {
        Diagnostic::error(format!("the module `{}` has no rule enabled in a reachable state", module.name))
            .label(module.span, format!("no guard holds{}", self.situation(&module.rules, state)))
            .hint("every module steps at every tick: add a rule for that state, with `-> true` if nothing changes")
    }

    /// A warning for each rule that a live state enables together with an earlier rule of its module.
    pub fn overlaps(&self) -> Result<Vec<Diagnostic>> {
        let mut modules: Vec<&Encoded> = self.modules.iter().collect();
        modules.sort_by_key(|encoded| encoded.module.span);
        let (diagrams, mut warnings) = (self.diagrams, Vec::<Diagnostic>::new());
        for encoded in modules {
            let mut covered = diagrams.constant(false);
            for (position, guard) in encoded.guards.iter().enumerate() {
                let both = diagrams.and(&diagrams.and(&covered, guard)?, &self.live)?;
                covered = diagrams.or(&covered, guard)?;
                let Some(state) = diagrams.pick(&both) else { continue };
                if let Some(last) = warnings.get_mut(MOST_SHOWN - 1) {
                    last.notes.push("more rules overlap, and are not shown".into());
                    return Ok(warnings);
                }
                let first = encoded.guards.iter().position(|guard| diagrams.contains(guard, &state)).unwrap_or(0);
                warnings.push(self.overlap(encoded.module, [first, position], &state));
            }
        }
        Ok(warnings)
    }

    fn overlap(&self, module: &Module, positions: [usize; 2], state: &[bool]) -> Diagnostic {
        let rules = positions.map(|position| &module.rules[position]);
        Diagnostic::warning(format!("two rules of the module `{}` are enabled at once", module.name))
            .label(rules[1].span, "this rule")
            .label(rules[0].span, "and this one")
            .note(format!("both guards hold{}, and the adversary picks one", self.situation(rules, state)))
            .hint("make the guards exclude each other, or write one rule with `choice`")
    }

    /// What the guards of `rules` read in a state, as in " where x = 1".
    fn situation<'r>(&self, rules: impl IntoIterator<Item = &'r Rule>, state: &[bool]) -> String {
        let mut read = Vec::new();
        rules.into_iter().for_each(|rule| rule.guard.for_each_variable(&mut |variable| read.push(variable)));
        read.sort_unstable();
        read.dedup();
        if read.is_empty() { String::new() } else { format!(" where {}", self.values(&read, state)) }
    }

    fn values(&self, variables: &[VariableId], state: &[bool]) -> String {
        let (model, layout) = (self.encoder.model, self.encoder.layout);
        let show = |&id: &VariableId| format!("{} = {}", model[id].name, model.show(layout.field(id).read(state)));
        let more = (variables.len() > MOST_SHOWN).then(|| "...".into());
        variables.iter().take(MOST_SHOWN).map(show).chain(more).collect::<Vec<_>>().join(", ")
    }

    /// A run for a message: what each step changes.
    fn describe(&self, run: &[Vec<bool>]) -> String {
        let (steps, layout) = (run.len() - 1, self.encoder.layout);
        let line = |step: usize| {
            let changed = |&id: &VariableId| layout.field(id).read(&run[step - 1]) != layout.field(id).read(&run[step]);
            let changed: Vec<VariableId> = self.encoder.model.variable_ids().filter(changed).collect();
            format!("\nstep {step}: {}", self.values(&changed, &run[step]))
        };
        let lines: String = match steps {
            0 => return "this is the initial state".into(),
            1..=MOST_SHOWN => (1..=steps).map(line).collect(),
            _ => {
                let (first, last) = (1..=MOST_SHOWN / 2, steps + 1 - MOST_SHOWN / 2..=steps);
                first.map(line).chain(["\n...".into()]).chain(last.map(line)).collect()
            }
        };
        format!("a shortest way there:{lines}")
    }
}
