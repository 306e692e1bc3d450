//! One module as decision diagrams over the current state and its own next bits.

use saftool_frontend::Result;
use saftool_frontend::model::{Assignment, ExprKind, Module, Outcome, Probability, Rule, VariableId};
use saftool_frontend::saml::distribution;

use crate::dd::{Bdd, Bit};
use crate::encode::{Encoder, Escape, Flaw, FlawKind};

/// The encoding of a [`Module`].
pub struct Encoded<'a> {
    pub module: &'a Module,
    /// The guard of each rule.
    pub guards: Vec<Bdd>,
    /// The choices of all rules.
    pub choices: Vec<Choice>,
    /// The bits of its variables, in ascending order.
    pub written: Vec<Bit>,
    /// Those, and the bits of all variables that it mentions, in ascending order.
    pub read: Vec<Bit>,
    /// The states from which its step is an error.
    pub flaws: Vec<Flaw>,
    pub escapes: Vec<Escape>,
}

/// One distribution that the adversary may pick.
pub struct Choice {
    /// The position of its rule.
    pub rule: usize,
    /// Disjoint sets of states, each with the probabilities that the outcomes have there.
    pub cases: Vec<(Bdd, Vec<Probability>)>,
    /// For each outcome, its relation in the states where it can happen.
    pub relations: Vec<Bdd>,
}

impl<'a> Encoded<'a> {
    pub fn new(encoder: &mut Encoder, module: &'a Module) -> Result<Self> {
        let bits = |mut variables: Vec<VariableId>| {
            variables.sort_unstable_by_key(|&variable| (encoder.layout.field(variable).bits.start, variable));
            variables.dedup();
            variables.into_iter().flat_map(|variable| encoder.layout.field(variable).bits.clone()).collect()
        };
        let mut encoded = Encoded {
            module,
            guards: Vec::new(),
            choices: Vec::new(),
            written: bits(module.variables.clone()),
            read: bits(mentioned(module)),
            flaws: Vec::new(),
            escapes: Vec::new(),
        };
        for rule in &module.rules {
            encoded.add_rule(encoder, rule)?;
        }
        Ok(encoded)
    }

    /// Relates each state to the next values that some choice can give the module's variables.
    pub fn relation(&self, encoder: &Encoder) -> Result<Bdd> {
        encoder.diagrams.any(self.choices.iter().flat_map(|choice| choice.relations.iter().cloned()))
    }

    fn add_rule(&mut self, encoder: &mut Encoder, rule: &Rule) -> Result<()> {
        let diagrams = encoder.diagrams;
        let term = encoder.term(&rule.guard)?;
        self.flaws.extend(encoder.fault(&rule.guard, &term, &diagrams.constant(true))?);
        let guard = term.when(diagrams, true);
        for outcomes in &rule.choices {
            let cases = self.cases(encoder, rule, &guard, outcomes)?;
            let mut relations = Vec::new();
            for (position, outcome) in outcomes.iter().enumerate() {
                let possible = cases.iter().filter(|(_, probabilities)| probabilities[position].0 > 0.0);
                let possible = diagrams.any(possible.map(|(states, _)| states.clone()))?;
                relations.push(self.outcome(encoder, &possible, outcome)?);
            }
            self.choices.push(Choice { rule: self.guards.len(), cases, relations });
        }
        self.guards.push(guard);
        Ok(())
    }

    /// Splits `guard` by the probabilities of `outcomes`. Where they make no distribution, that is a flaw.
    fn cases(
        &mut self,
        encoder: &mut Encoder,
        rule: &Rule,
        guard: &Bdd,
        outcomes: &[Outcome],
    ) -> Result<Vec<(Bdd, Vec<Probability>)>> {
        let diagrams = encoder.diagrams;
        let (mut terms, mut rest) = (Vec::new(), guard.clone());
        for outcome in outcomes {
            let term = encoder.term(&outcome.probability)?;
            if let Some(flaw) = encoder.fault(&outcome.probability, &term, &rest)? {
                rest = diagrams.minus(&rest, &flaw.states)?;
                self.flaws.push(flaw);
            }
            terms.push(term);
        }
        let mut cases = Vec::new();
        while let Some(state) = diagrams.pick(&rest) {
            let values: Vec<_> = terms.iter().filter_map(|term| term.at(diagrams, &state)).collect();
            let alike = terms.iter().zip(&values).map(|(term, &value)| term.is(diagrams, value));
            let states = diagrams.and(&rest, &diagrams.all(alike)?)?;
            rest = diagrams.minus(&rest, &states)?;
            match distribution(&values.iter().filter_map(|value| value.as_real()).collect::<Vec<_>>()) {
                Ok(probabilities) => cases.push((states, probabilities)),
                Err(flaw) => self.flaws.push(Flaw { states, kind: FlawKind::Other(flaw.message.at(rule.span)) }),
            }
        }
        Ok(cases)
    }

    fn outcome(&mut self, encoder: &mut Encoder, possible: &Bdd, outcome: &Outcome) -> Result<Bdd> {
        // `x' = x` is far cheaper to encode bit by bit, below, than value by value.
        let changes = |assignment: &&Assignment| *assignment.value.kind() != ExprKind::Variable(assignment.target);
        let action = encoder.action(possible, &outcome.action.iter().filter(changes).cloned().collect::<Vec<_>>())?;
        self.flaws.extend(action.flaws);
        self.escapes.extend(action.escapes);
        let mut parts = vec![action.relation];
        for &variable in &self.module.variables {
            if action.written.binary_search(&encoder.layout.field(variable).bits.start).is_err() {
                parts.push(encoder.unchanged(variable)?);
            }
        }
        encoder.diagrams.all(parts)
    }
}

/// The module's own variables, and one entry for each mention of a variable in its rules.
fn mentioned(module: &Module) -> Vec<VariableId> {
    let mut variables = module.variables.clone();
    let mut add = |variable| variables.push(variable);
    for rule in &module.rules {
        rule.guard.for_each_variable(&mut add);
        for outcome in rule.choices.iter().flatten() {
            outcome.probability.for_each_variable(&mut add);
            for assignment in &outcome.action {
                assignment.condition.for_each_variable(&mut add);
                assignment.value.for_each_variable(&mut add);
            }
        }
    }
    variables
}
