//! What kind of clock each label needs, and where labels are enabled.

use saftool_frontend::model::{Delay, Policy};
use saftool_frontend::{Diagnostic, Error};
use smallvec::SmallVec;

use super::distribution::{cdf, fixed_length, jump_times};
use crate::{Imc, Label, LabelId, StateId};

/// How a label takes its time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A phase-type distribution as it stands: instantaneous, `constant` or exponential.
    Markovian,
    /// Exactly this long, which is more than no time.
    Fixed(f64),
    /// Any other distribution.
    General,
}

impl Kind {
    /// The kind of a delay.
    pub fn of(delay: &Delay) -> Kind {
        match (delay, fixed_length(delay)) {
            (Delay::Exponential(_) | Delay::Constant(_) | Delay::Weibull { shape: 1.0, .. }, _) | (_, Some(0.0)) => {
                Kind::Markovian
            }
            (_, Some(length)) => Kind::Fixed(length),
            (Delay::Curve(_), None) if cdf(delay, f64::INFINITY) == cdf(delay, 0.0) => Kind::Markovian,
            (_, None) => Kind::General,
        }
    }
}

/// A label's delay. In a timed chain, one that is missing takes no time.
pub fn delay_of(label: &Label) -> &Delay {
    label.delay.as_ref().unwrap_or(&Delay::Dirac(0.0))
}

/// The length of a label's delay, if it is fixed and positive.
pub fn length_of(label: &Label) -> Option<f64> {
    match Kind::of(delay_of(label)) {
        Kind::Fixed(length) => Some(length),
        _ => None,
    }
}

/// Whether a label may be due as soon as it is enabled.
pub fn may_take_no_time(label: &Label) -> bool {
    cdf(delay_of(label), 0.0).0 > 0.0
}

/// The labels that are enabled in a state.
pub fn enabled(imc: &Imc, state: StateId) -> impl Iterator<Item = LabelId> + '_ {
    imc.steps.row(state).chain(imc.waiting.row(state)).map(|(_, label)| label)
}

/// Whether time can pass in a state, provided that no label is due.
pub fn lets_time_pass(imc: &Imc, state: StateId) -> bool {
    imc.is_stable(state) && !imc.hazard[state.index()]
}

/// The targets of the instantaneous steps that need no label.
pub fn internal_successors(imc: &Imc, state: StateId) -> impl Iterator<Item = StateId> + '_ {
    let choices = imc.choices.row(state).map(|(target, ())| target);
    choices.chain(imc.weights.row(state).map(|(target, _)| target))
}

/// The labels that have a step, in ascending order.
pub fn live(imc: &Imc) -> Vec<LabelId> {
    let mut has_step = vec![false; imc.labels.len()];
    imc.steps.values.iter().for_each(|label| has_step[label.index()] = true);
    (0..imc.labels.len()).filter(|&index| has_step[index]).map(LabelId::new).collect()
}

/// The labels that have a step and are of some kind.
pub fn labels_where(imc: &Imc, wanted: impl Fn(Kind) -> bool) -> LabelSet {
    live(imc).into_iter().filter(|label| wanted(Kind::of(delay_of(&imc.labels[label.index()])))).collect()
}

/// The labels that have a step and a fixed delay.
pub fn fixed_labels(imc: &Imc) -> LabelSet {
    labels_where(imc, |kind| matches!(kind, Kind::Fixed(_)))
}

/// The labels that have a step and a random delay whose curve jumps after time 0.
pub fn jumping_labels(imc: &Imc) -> LabelSet {
    let jumps = |label: &LabelId| !jump_times(delay_of(&imc.labels[label.index()])).is_empty();
    labels_where(imc, |kind| kind == Kind::General).iter().filter(jumps).collect()
}

/// The enabled labels of each state.
pub fn enabled_sets(imc: &Imc) -> Vec<LabelSet> {
    imc.state_ids().map(|state| enabled(imc, state).collect()).collect()
}

/// The labels whose clocks are cleared when they are disabled.
pub fn restarting(imc: &Imc) -> LabelSet {
    (0..imc.labels.len()).filter(|&index| imc.labels[index].policy == Policy::Restart).map(LabelId::new).collect()
}

/// Appends a step of `label` from `source`, or only notes that it is enabled there.
pub fn push_step(imc: &mut Imc, source: StateId, target: Option<StateId>, label: LabelId) {
    match target {
        Some(target) => imc.steps.push(source, target, label),
        None => imc.waiting.push(source, source, label),
    }
}

/// Whether a label loses every tie.
pub fn has_no_weight(label: &Label) -> bool {
    label.expectation == Some(0.0)
}

/// Appends a label's step as an instantaneous one, which joins the tie in `source`.
pub fn push_due(imc: &mut Imc, source: StateId, target: StateId, label: &Label) {
    match label.expectation {
        Some(weight) => imc.weights.push(source, target, weight),
        None => imc.choices.push(source, target, ()),
    }
}

/// Whether some state leaves the adversary several options, should all its fixed labels be due.
pub fn may_offer_choice(imc: &Imc) -> bool {
    let fixed = fixed_labels(imc);
    imc.state_ids().any(|state| {
        let due = imc.steps.row(state).filter(|&(_, label)| fixed.contains(label));
        let open = due.clone().filter(|(_, label)| imc.labels[label.index()].expectation.is_none()).count();
        let has_lottery = due.count() > open || !imc.weights.range(state).is_empty();
        imc.choices.range(state).len() + open + usize::from(has_lottery) > 1
    })
}

/// The error for a state in which only labels without weight are due.
pub fn stuck(label: &Label) -> Error {
    Diagnostic::error(format!("`{}` can fall due with nothing else to fire, but its expectation is 0", label.name))
        .at(label.span)
        .hint("give it a positive expectation")
        .into()
}

/// A set of labels, as bits. The last word is never zero, so equal sets are equal lists.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LabelSet(SmallVec<[u64; 2]>);

impl LabelSet {
    /// Whether the label is a member.
    pub fn contains(&self, label: LabelId) -> bool {
        self.word(label.index() / 64) >> (label.0 % 64) & 1 == 1
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a label.
    pub fn insert(&mut self, label: LabelId) {
        let word = label.index() / 64;
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (label.0 % 64);
    }

    /// Adds the members of `other`, and tells whether any was new.
    pub fn absorb(&mut self, other: &LabelSet) -> bool {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        let merge = |grew, (word, &more): (&mut u64, &u64)| std::mem::replace(word, *word | more) != *word || grew;
        self.0.iter_mut().zip(&other.0).fold(false, merge)
    }

    /// The members that `other` also has.
    pub fn and(&self, other: &LabelSet) -> LabelSet {
        self.masked(|index| other.word(index))
    }

    /// The members that `other` lacks.
    pub fn minus(&self, other: &LabelSet) -> LabelSet {
        self.masked(|index| !other.word(index))
    }

    /// The members but `label`.
    pub fn without(&self, label: Option<LabelId>) -> LabelSet {
        self.minus(&label.into_iter().collect())
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = LabelId> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| LabelId(64 * index as u32 + rest.trailing_zeros()))
        })
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn masked(&self, mask: impl Fn(usize) -> u64) -> LabelSet {
        let mut words: SmallVec<_> = self.0.iter().enumerate().map(|(index, word)| word & mask(index)).collect();
        while words.last() == Some(&0) {
            words.pop();
        }
        LabelSet(words)
    }
}

impl FromIterator<LabelId> for LabelSet {
    fn from_iter<I: IntoIterator<Item = LabelId>>(labels: I) -> Self {
        let mut set = LabelSet::default();
        labels.into_iter().for_each(|label| set.insert(label));
        set
    }
}
