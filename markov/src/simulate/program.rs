//! A model compiled for execution, with the table of who reads each variable.

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::flows::{FlowGroup, flow_groups};
use saftool_frontend::model::{Assignment, Expr, Fault, Model, Module, Type, VariableId};
use saftool_frontend::{Budget, Result, Span};

use super::problem::Problem;
use super::term::{Compiler, Stop, Term, Valuation, Word, decode, encode};

/// A compiled expression, with its place for messages.
pub(super) struct Formula {
    term: Term,
    span: Span,
}

impl Formula {
    /// The value, where no variable is unknown.
    #[inline(always)]
    pub fn evaluate(&self, values: &Valuation) -> Result<Word, Problem> {
        self.term.evaluate(values).map_err(|stop| Problem::fault(fault_of(stop), self.span, None))
    }

    /// The value of a formula that was compiled as a real.
    pub fn real(&self, values: &Valuation) -> Result<f64, Problem> {
        self.evaluate(values).map(|word| f64::from_bits(word as u64))
    }
}

fn fault_of(stop: Stop) -> Fault {
    match stop {
        Stop::Fault(fault) => fault,
        Stop::Unknown => Fault::Undefined,
    }
}

/// A compiled [`Assignment`].
pub(super) struct Write {
    condition: Option<Term>,
    pub target: VariableId,
    value: Term,
    /// Whether the value may lie outside the target's range or domain.
    checked: bool,
    /// Whether an earlier assignment of its list has the same target.
    pub repeats: bool,
    pub span: Span,
}

impl Write {
    /// The value if the condition holds, without a look at the target's range.
    #[inline(always)]
    pub fn attempt(&self, values: &Valuation) -> Result<Option<Word>, Stop> {
        match &self.condition {
            Some(condition) if condition.evaluate(values)? == 0 => Ok(None),
            _ => self.value.evaluate(values).map(Some),
        }
    }

    /// The value if the condition holds, where no variable is unknown.
    #[inline(always)]
    pub fn evaluate(&self, model: &Model, values: &Valuation) -> Result<Option<Word>, Problem> {
        let word = self.attempt(values).map_err(|stop| Problem::fault(fault_of(stop), self.span, Some(self.target)))?;
        match word {
            Some(word) if self.checked && model.admit(self.target, decode(word, model[self.target].ty)).is_none() => {
                Err(Problem::outside(self, word))
            }
            _ => Ok(word),
        }
    }
}

/// A compiled [`FlowGroup`].
pub(super) struct Flows {
    /// The members, each with its `reset` value.
    pub members: Vec<(VariableId, Word)>,
    pub writes: Vec<Write>,
    /// In a loop: for each write, the writes that read its target.
    pub followers: Option<Followers>,
}

pub(super) type Followers = FxHashMap<VariableId, Vec<u32>>;

/// A compiled rule: its guard, and for each choice its outcomes.
pub(super) struct Rule {
    pub guard: Formula,
    pub choices: Vec<Vec<(Formula, Vec<Write>)>>,
}

/// A compiled model.
///
/// Its *readers* are numbered in an order in which they can be brought up to date: the flow
/// groups, inputs first, then the *units*: transitions or modules, and last the probes as one.
pub(super) struct Program {
    pub model: Model,
    pub flows: Vec<Flows>,
    pub guards: Vec<Formula>,
    pub actions: Vec<Vec<Write>>,
    pub modules: Vec<Vec<Rule>>,
    /// Expressions that a simulation watches, as reals.
    pub probes: Vec<Formula>,
    /// For each variable, its readers as bits: the index of a 64-bit word, and the word.
    pub readers: Vec<Vec<(u32, u64)>>,
}

impl Program {
    pub fn new(model: Model, probes: &[Expr], budget: &Budget) -> Result<Program> {
        let compiler = Compiler { model: &model, members: &[] };
        let mut readers = Readers { lists: vec![Vec::new(); model.variables.len()], current: 0 };
        let (mut flows, mut guards, mut actions, mut modules) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for group in flow_groups(&model) {
            group.assignments.iter().for_each(|&position| readers.assignment(&model.assertion[position]));
            flows.push(compile_flows(&model, &group));
            readers.advance(budget)?;
        }
        for transition in model.transitions() {
            readers.expression(&transition.guard);
            guards.push(formula(compiler, &transition.guard, Type::Boolean));
            actions.push(compile_writes(compiler, &transition.action));
            readers.advance(budget)?;
        }
        for module in model.modules() {
            readers.module(module);
            modules.push(compile_rules(compiler, module));
            readers.advance(budget)?;
        }
        probes.iter().for_each(|probe| readers.expression(probe));
        let probes = probes.iter().map(|probe| formula(compiler, probe, Type::Real)).collect();
        Ok(Program { flows, guards, actions, modules, probes, readers: readers.lists, model })
    }

    /// The number of transitions or modules.
    pub fn units(&self) -> usize {
        self.guards.len() + self.modules.len()
    }
}

fn formula(compiler: Compiler, expr: &Expr, ty: Type) -> Formula {
    Formula { term: compiler.compile_as(expr, ty), span: expr.span() }
}

fn compile_writes<'a>(compiler: Compiler, assignments: impl IntoIterator<Item = &'a Assignment>) -> Vec<Write> {
    let mut targets = FxHashSet::default();
    let compile = |Assignment { condition, target, value, span }: &Assignment| {
        let variable = &compiler.model[*target];
        let term = compiler.compile_as(value, variable.ty);
        let checked = match term {
            Term::Constant(word) => compiler.model.admit(*target, decode(word, variable.ty)).is_none(),
            _ => variable.range.is_some() || matches!(variable.ty, Type::Domain(_)),
        };
        Write {
            condition: (!condition.is_literally(true)).then(|| compiler.compile(condition)),
            target: *target,
            value: term,
            checked,
            repeats: !targets.insert(*target),
            span: *span,
        }
    };
    assignments.into_iter().map(compile).collect()
}

fn compile_flows(model: &Model, group: &FlowGroup) -> Flows {
    let assignments = || group.assignments.iter().map(|&position| &model.assertion[position]);
    let followers = group.looped.then(|| {
        let mut followers: Followers = group.variables.iter().map(|&member| (member, Vec::new())).collect();
        for (position, assignment) in (0..).zip(assignments()) {
            for expr in [&assignment.condition, &assignment.value] {
                expr.for_each_variable(&mut |read| {
                    if let Some(list) = followers.get_mut(&read).filter(|list| list.last() != Some(&position)) {
                        list.push(position);
                    }
                });
            }
        }
        followers
    });
    Flows {
        members: group.variables.iter().map(|&member| (member, encode(model[member].default))).collect(),
        writes: compile_writes(Compiler { model, members: &group.variables }, assignments()),
        followers,
    }
}

fn compile_rules(compiler: Compiler, module: &Module) -> Vec<Rule> {
    let compile_choice = |outcomes: &Vec<saftool_frontend::model::Outcome>| {
        let outcomes = outcomes.iter();
        outcomes.map(|x| (formula(compiler, &x.probability, Type::Real), compile_writes(compiler, &x.action))).collect()
    };
    let rules = module.rules.iter().map(|rule| Rule {
        guard: formula(compiler, &rule.guard, Type::Boolean),
        choices: rule.choices.iter().map(compile_choice).collect(),
    });
    rules.collect()
}

/// Builds [`Program::readers`], one reader after another.
struct Readers {
    lists: Vec<Vec<(u32, u64)>>,
    current: u32,
}

impl Readers {
    fn variable(&mut self, variable: VariableId) {
        let (word, bit) = (self.current / 64, 1 << (self.current % 64));
        let list = &mut self.lists[variable.index()];
        match list.last_mut() {
            Some((last, bits)) if *last == word => *bits |= bit,
            _ => list.push((word, bit)),
        }
    }

    fn expression(&mut self, expr: &Expr) {
        expr.for_each_variable(&mut |variable| self.variable(variable));
    }

    fn assignment(&mut self, assignment: &Assignment) {
        self.expression(&assignment.condition);
        self.expression(&assignment.value);
    }

    /// A module also reads its own variables: they decide which outcomes change anything.
    fn module(&mut self, module: &Module) {
        module.variables.iter().for_each(|&variable| self.variable(variable));
        for rule in &module.rules {
            self.expression(&rule.guard);
            for outcome in rule.choices.iter().flatten() {
                self.expression(&outcome.probability);
                outcome.action.iter().for_each(|assignment| self.assignment(assignment));
            }
        }
    }

    fn advance(&mut self, budget: &Budget) -> Result<()> {
        self.current += 1;
        if self.current.is_multiple_of(1024) { budget.check() } else { Ok(()) }
    }
}
