//! Weaving: each delay in turn is composed with the chain and hidden, and the result minimised
//! (Böde et al., "Compositional Performability Evaluation for STATEMATE", 2006, section IV).
//!
//! Markovian delays go first, since they are exact and serve every number of phases. The chain is
//! made uniform only by the solver: self-loops would add edges here, and change no quotient.

use saftool_frontend::model::Delay;
use saftool_frontend::{Budget, Diagnostic, Result, Stage};

use super::compose::compose;
use super::elapse::Elapse;
use super::fit::{Fit, assess};
use super::labels::{Kind, LabelSet, delay_of, fixed_labels, jumping_labels, labels_where, live, may_take_no_time};
use super::minimize::minimize;
use super::order::order;
use super::schedule::Anchored;
use super::sharing::sharing;
use super::spells::missions;
use super::twins::{Twins, split_off_draws};
use super::{Mission, PhaseType, Weaving, ties};
use crate::{Imc, LabelId};

/// A chain on its way to being closed, with the stages so far.
#[derive(Clone, Debug)]
pub struct Fabric {
    /// The chain.
    pub imc: Imc,
    /// One for each weave.
    pub stages: Vec<Stage>,
}

impl Fabric {
    /// Weaves in the labels that need no approximation.
    pub fn markovian(mut imc: Imc, weaving: Weaving, budget: &Budget) -> Result<Fabric> {
        let waiting: LabelSet = imc.waiting.values.iter().copied().collect();
        if let Some(label) =
            waiting.iter().map(|label| &imc.labels[label.index()]).find(|label| may_take_no_time(label))
        {
            let message = format!("`{}` may take no time, but the quotient was made for a delay that does", label.name);
            return Err(Diagnostic::error(message).hint("minimise the model again with this delay").into());
        }
        let twins = split_off_draws(&mut imc);
        let markovian = labels_where(&imc, |kind| kind == Kind::Markovian);
        let may_be_due = live(&imc).into_iter().filter(|label| {
            let label = &imc.labels[label.index()];
            may_take_no_time(label) || matches!(Kind::of(delay_of(label)), Kind::Fixed(_))
        });
        let may_be_due = may_be_due.collect();
        let groups = order(&imc, markovian.iter().map(|label| vec![label]).collect());
        let law = |label: LabelId| assess(delay_of(&imc.labels[label.index()]), 1, Mission::covering(&[]), budget);
        let laws = markovian.iter().map(|label| Ok((label, law(label)?.law))).collect::<Result<Vec<_>>>()?;
        Fabric { imc, stages: Vec::new() }.weave(&groups, &laws, (&may_be_due, &twins), weaving, budget)
    }

    fn weave(
        mut self,
        groups: &[Vec<LabelId>],
        laws: &[(LabelId, PhaseType)],
        (may_be_due, twins): (&LabelSet, &Twins),
        weaving: Weaving,
        budget: &Budget,
    ) -> Result<Fabric> {
        for (index, group) in groups.iter().enumerate() {
            let name = &self.imc.labels[group[0].index()].name;
            let others = if group.len() > 1 { format!(" and {} more", group.len() - 1) } else { String::new() };
            let timer = budget.begin(format!("weave {name}{others}"));
            let members: Vec<_> = laws.iter().filter(|law| group.contains(&law.0)).map(|law| (law.0, &law.1)).collect();
            self.imc = compose(&self.imc, Elapse::new(&self.imc, &members), may_be_due, twins, budget)?;
            let (states, mut blocks) = (Some(self.imc.states().to_string()), None);
            if weaving == Weaving::Compositional || index + 1 == groups.len() {
                self.imc = minimize(&self.imc, budget)?;
                blocks = Some(self.imc.states());
            }
            self.stages.push(Stage { states, blocks, ..timer.finish() });
        }
        Ok(self)
    }

    /// The chain without its labels, none of which may have a step.
    pub fn closed(imc: Imc) -> Imc {
        Imc { steps: Default::default(), waiting: Default::default(), labels: Vec::new(), ..imc }
    }
}

/// How to give phases to the labels that need them, whatever their number.
pub struct Plan {
    /// The chain, with its Markovian labels woven in.
    imc: Imc,
    /// The fixed labels that become Erlang.
    pub erlang: LabelSet,
    /// The other labels, in the order in which to weave them.
    pub groups: Vec<Vec<LabelId>>,
    /// Whether phases stand in for some clock that may end on a date.
    pub blurs_dates: bool,
    may_be_due: LabelSet,
    twins: Twins,
    missions: Vec<Mission>,
}

impl Plan {
    /// Plans for all labels but the dated ones. Refuses if phases would get a tie wrong.
    pub fn new(Anchored { imc, dated, twins }: Anchored, mission: Mission, budget: &Budget) -> Result<Plan> {
        budget.begin("ties");
        let erlang = fixed_labels(&imc).minus(&dated);
        let general = labels_where(&imc, |kind| kind == Kind::General);
        let sharing = sharing(&imc, &erlang, &twins, budget)?;
        if sharing.in_step {
            ties::check(&imc, &sharing.groups, &twins, mission.last, budget)?;
        }
        let mut may_be_due = dated;
        may_be_due.absorb(&sharing.tying);
        let groups = order(&imc, general.iter().map(|label| vec![label]).chain(sharing.groups).collect());
        Ok(Plan {
            missions: missions(&imc, mission),
            blurs_dates: !twins.0.is_empty() || !jumping_labels(&imc).is_empty(),
            imc,
            erlang,
            groups,
            may_be_due,
            twins,
        })
    }

    /// The chain that the plan is for.
    pub fn imc(&self) -> &Imc {
        &self.imc
    }

    /// How many labels get a fit, and not an Erlang delay.
    pub fn fitted(&self) -> usize {
        self.groups.iter().flatten().filter(|&&label| !self.erlang.contains(label)).count()
    }

    /// Gives `erlang` phases to each fixed label and `fitted` to each other. One whose misfit in
    /// `earlier` is below `enough` gets just one more.
    pub fn fit(&self, [erlang, fitted]: [usize; 2], earlier: &Fits, enough: f64, budget: &Budget) -> Result<Fits> {
        budget.begin("fit");
        let key = |label: LabelId| -> (&Delay, Mission) {
            (delay_of(&self.imc.labels[label.index()]), self.missions[label.index()])
        };
        let mut fits: Vec<(LabelId, Fit)> = Vec::new();
        for (index, &label) in self.groups.iter().flatten().enumerate() {
            let phases = match earlier.get(index) {
                _ if self.erlang.contains(label) => erlang,
                Some((_, fit)) if fit.misfit < enough => fitted.min(fit.law.phases.len() + 1),
                _ => fitted,
            };
            let fit = match fits.iter().find(|(other, _)| key(*other) == key(label)) {
                Some((_, fit)) => fit.clone(),
                None => assess(key(label).0, phases, key(label).1, budget).map_err(|mut error| {
                    let label = &self.imc.labels[label.index()];
                    let about = |found: Diagnostic| {
                        found.at(label.span).note(format!("while fitting the delay of `{}`", label.name))
                    };
                    error.diagnostics = error.diagnostics.into_iter().map(about).collect();
                    error
                })?,
            };
            fits.push((label, fit));
        }
        Ok(fits)
    }

    /// Weaves in these fits. Only the dated labels have steps afterwards.
    pub fn weave(&self, fits: &Fits, weaving: Weaving, budget: &Budget) -> Result<Fabric> {
        let laws: Vec<_> = fits.iter().map(|(label, fit)| (*label, fit.law.clone())).collect();
        Fabric { imc: self.imc.clone(), stages: Vec::new() }.weave(
            &self.groups,
            &laws,
            (&self.may_be_due, &self.twins),
            weaving,
            budget,
        )
    }
}

/// The fit of each label of a [`Plan`], in its order.
pub type Fits = Vec<(LabelId, Fit)>;
