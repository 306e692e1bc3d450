//! The Markov automaton of a timed model, listed state by state, with Erlang clocks in the state.
//!
//! A Dirac delay `d` becomes `phases` exponential stages of rate `phases / d`, after which its
//! transition is due and counts as instantaneous. Transitions with the same guard, delay and
//! policy pass their stages together; all others race. Under `memory`, one that loses a tie stays due.
//!
//! *Digital* clocks count whole ticks of one length instead. One that starts between two ticks
//! counts from the earlier, so they are exact where every clock that matters starts on a tick.

use std::collections::HashMap;

use saftool_frontend::model::{Delay, Hazard, Model, Policy, Timing, TransitionId};

use crate::{Interpreter, Problem, State};

/// More states than a test should ever need.
const MOST_STATES: usize = 200_000;

/// Targets, each with a rate or a probability.
pub(crate) type Edges = Vec<(usize, f64)>;

/// What can happen in one state.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    /// The hazard counts, and the run ends.
    Hazard,
    /// Time passes until one of these rates wins.
    Stable(Edges),
    /// The adversary picks one of these distributions at once.
    Vanishing(Vec<Edges>),
}

/// The runs of a whole model up to its first hazard state. They start in node 0.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) nodes: Vec<Node>,
    /// With digital clocks: the time between two ticks, and what a tick makes of each node.
    pub(crate) ticks: Option<(f64, Vec<usize>)>,
}

/// How Dirac delays pass.
#[derive(Clone, Copy)]
pub(crate) enum Clocking {
    /// In so many phases.
    Erlang(usize),
    /// In ticks of this length, of which each is a multiple.
    Digital(f64),
}

impl Automaton {
    /// Lists the states of a model whose delays are instantaneous, exponential or Dirac.
    pub fn build(model: &Model, hazard: &Hazard, phases: usize) -> Result<Automaton, Problem> {
        Automaton::build_within(model, hazard, Clocking::Erlang(phases), MOST_STATES)
    }

    /// As [`Self::build`], with digital clocks and at most `limit` states.
    pub fn digital(model: &Model, hazard: &Hazard, tick: f64, limit: usize) -> Result<Automaton, Problem> {
        Automaton::build_within(model, hazard, Clocking::Digital(tick), limit)
    }

    pub(crate) fn build_within(
        model: &Model,
        hazard: &Hazard,
        clocking: Clocking,
        limit: usize,
    ) -> Result<Automaton, Problem> {
        let mut builder = Builder {
            model,
            interpreter: Interpreter::new(model),
            clocks: clocks(model),
            clocking,
            found: Vec::new(),
            index: HashMap::new(),
        };
        builder.enter(builder.interpreter.initial()?, vec![0; model.transitions().len()])?;
        let (mut nodes, mut ticked) = (Vec::new(), Vec::new());
        while let Some((state, clocks)) = builder.found.get(nodes.len()).cloned() {
            let node = builder.node(&state, &clocks, hazard)?;
            ticked.push(match (clocking, &node) {
                (Clocking::Digital(_), Node::Stable(_)) => builder.tick(state, clocks)?,
                _ => nodes.len(),
            });
            nodes.push(node);
            if builder.found.len() > limit {
                return Err(Problem::TooLarge);
            }
        }
        let ticks = if let Clocking::Digital(tick) = clocking { Some((tick, ticked)) } else { None };
        let automaton = Automaton { nodes, ticks };
        if automaton.is_zeno() { Err(Problem::Zeno) } else { Ok(automaton) }
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.nodes.len()
    }

    /// Whether some run reaches the hazard.
    pub fn reaches_hazard(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Hazard))
    }

    /// Whether the adversary ever has more than one choice.
    pub fn has_choices(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Vanishing(choices) if choices.len() > 1))
    }

    /// Whether the adversary can keep a run among vanishing states for ever.
    fn is_zeno(&self) -> bool {
        let mut trapped: Vec<bool> = self.nodes.iter().map(|node| matches!(node, Node::Vanishing(_))).collect();
        loop {
            let stays = |node: &Node| match node {
                Node::Vanishing(choices) => choices.iter().any(|edges| edges.iter().all(|edge| trapped[edge.0])),
                _ => false,
            };
            let next: Vec<bool> = self.nodes.iter().map(stays).collect();
            if next == trapped {
                return trapped.contains(&true);
            }
            trapped = next;
        }
    }
}

/// The transitions that share a Dirac delay.
struct Clock {
    transitions: Vec<TransitionId>,
    delay: f64,
    policy: Policy,
}

fn clocks(model: &Model) -> Vec<Clock> {
    let mut clocks: Vec<Clock> = Vec::new();
    for (index, transition) in model.transitions().iter().enumerate() {
        let event = &model[transition.event];
        let delay = match event.timing() {
            Timing::Clocked(Delay::Dirac(delay)) => *delay,
            Timing::Clocked(other) => panic!("the naive automaton has no clock for {other:?}"),
            _ => continue,
        };
        let shares = |clock: &&mut Clock| {
            (clock.delay, clock.policy) == (delay, event.policy)
                && model[clock.transitions[0]].guard == transition.guard
        };
        match clocks.iter_mut().find(shares) {
            Some(clock) => clock.transitions.push(TransitionId::new(index)),
            None => clocks.push(Clock { transitions: vec![TransitionId::new(index)], delay, policy: event.policy }),
        }
    }
    clocks
}

/// The phases or ticks that each transition has completed.
type Readings = Vec<usize>;

struct Builder<'a> {
    model: &'a Model,
    interpreter: Interpreter<'a>,
    clocks: Vec<Clock>,
    clocking: Clocking,
    found: Vec<(State, Readings)>,
    index: HashMap<(State, Readings), usize>,
}

impl Builder<'_> {
    /// The number of a state, in which the `restart` clocks of disabled transitions are cleared.
    fn enter(&mut self, state: State, mut readings: Readings) -> Result<usize, Problem> {
        for clock in &self.clocks {
            let guard = &self.model[clock.transitions[0]].guard;
            if clock.policy == Policy::Restart && !self.interpreter.holds(&state, guard)? {
                clock.transitions.iter().for_each(|transition| readings[transition.index()] = 0);
            }
        }
        let number = *self.index.entry((state, readings)).or_insert_with_key(|key| {
            self.found.push(key.clone());
            self.found.len() - 1
        });
        Ok(number)
    }

    fn fire(&mut self, state: &State, readings: &Readings, transition: TransitionId) -> Result<usize, Problem> {
        let mut readings = readings.clone();
        readings[transition.index()] = 0;
        self.enter(self.interpreter.fire(state, transition)?, readings)
    }

    fn tick(&mut self, state: State, mut readings: Readings) -> Result<usize, Problem> {
        let enabled = self.interpreter.enabled(&state)?;
        let running = self.clocks.iter().flat_map(|clock| &clock.transitions).filter(|member| enabled.contains(member));
        running.for_each(|member| readings[member.index()] += 1);
        self.enter(state, readings)
    }

    fn is_due(&self, readings: &Readings, transition: TransitionId) -> bool {
        let length = |clock: &Clock| match self.clocking {
            Clocking::Erlang(phases) => phases,
            Clocking::Digital(tick) => (clock.delay / tick).round() as usize,
        };
        let clock = self.clocks.iter().find(|clock| clock.transitions.contains(&transition));
        clock.is_some_and(|clock| readings[transition.index()] == length(clock))
    }

    fn node(&mut self, state: &State, readings: &Readings, hazard: &Hazard) -> Result<Node, Problem> {
        let enabled = self.interpreter.enabled(state)?;
        let urgent: Vec<TransitionId> = enabled
            .iter()
            .copied()
            .filter(|&t| self.interpreter.is_instantaneous(t) || self.is_due(readings, t))
            .collect();
        if (urgent.is_empty() || hazard.transient) && self.interpreter.holds(state, &hazard.expr)? {
            Ok(Node::Hazard)
        } else if urgent.is_empty() {
            self.rates(state, readings, &enabled).map(Node::Stable)
        } else {
            self.choices(state, readings, &urgent).map(Node::Vanishing)
        }
    }

    fn rates(&mut self, state: &State, readings: &Readings, enabled: &[TransitionId]) -> Result<Edges, Problem> {
        let mut edges = Edges::new();
        for &transition in enabled {
            if let Timing::Exponential(rate) = self.model[self.model[transition].event].timing() {
                if rate.0 > 0.0 {
                    edges.push((self.fire(state, readings, transition)?, rate.0));
                }
            } else if let Clocking::Erlang(phases) = self.clocking
                && let Some(clock) = self.clocks.iter().position(|clock| clock.transitions[0] == transition)
            {
                let mut later = readings.clone();
                self.clocks[clock].transitions.iter().for_each(|member| later[member.index()] += 1);
                edges.push((self.enter(state.clone(), later)?, phases as f64 / self.clocks[clock].delay));
            }
        }
        Ok(edges)
    }

    fn choices(&mut self, state: &State, readings: &Readings, urgent: &[TransitionId]) -> Result<Vec<Edges>, Problem> {
        let (mut choices, mut random) = (Vec::new(), Edges::new());
        for &transition in urgent {
            match self.model[self.model[transition].event].expectation {
                None => choices.push(vec![(self.fire(state, readings, transition)?, 1.0)]),
                Some(weight) if weight > 0.0 => random.push((self.fire(state, readings, transition)?, weight)),
                Some(_) => {}
            }
        }
        let total: f64 = random.iter().map(|edge| edge.1).sum();
        if total > 0.0 {
            choices.push(random.iter().map(|&(target, weight)| (target, weight / total)).collect());
        }
        Ok(choices)
    }
}
