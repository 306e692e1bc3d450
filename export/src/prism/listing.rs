//! A quotient as a PRISM model: one variable, and commands for each of its values.

use saftool_frontend::{Budget, Result};
use saftool_markov::{Imc, Mdp, StateId};

use super::cycles::without_cycles;
use super::program::header;
use super::vanishing::without_instants;
use super::{Kind, Program};
use crate::Title;
use crate::rows::{Row, actions, rates};
use crate::text::{join, put};

/// Writes a closed chain: as a `ctmc` if one has the same answers, and otherwise as an `ma`.
pub fn chain(imc: &Imc, title: &Title, budget: &Budget) -> Result<Program> {
    if let Some(ctmc) = without_instants(imc, budget)? {
        let commands = ctmc.rates.into_iter().enumerate().map(|(state, row)| ("[]", state, row));
        return listing(Kind::Ctmc, title, ctmc.initial, &ctmc.hazard, commands, budget);
    }
    // Storm fails unless some instantaneous state can lead to the hazard, so a new state follows it.
    let (options, goal) = (without_cycles(imc, budget)?, StateId::new(imc.states()));
    let commands = imc.state_ids().zip(options).flat_map(|(state, options)| {
        let notice = imc.hazard[state.index()].then(|| Row::from([(goal, 1.0)]));
        let instantaneous = options.into_iter().chain(notice).map(move |row| ("[]", state.index(), row));
        instantaneous.chain([("<>", state.index(), rates(imc, state))])
    });
    let hazard: Vec<bool> = (0..=imc.states()).map(|state| state == goal.index()).collect();
    listing(Kind::Ma, title, imc.initial, &hazard, commands, budget)
}

/// Writes a decision process: as a `dtmc` if it has no choice.
pub fn process(mdp: &Mdp, title: &Title, budget: &Budget) -> Result<Program> {
    let kind = if mdp.actions.windows(2).all(|ends| ends[1] - ends[0] <= 1) { Kind::Dtmc } else { Kind::Mdp };
    let commands = (0..mdp.hazard.len()).map(StateId::new).flat_map(|state| {
        let stay = mdp.hazard[state.index()].then(|| Row::from([(state, 1.0)]));
        actions(mdp, state).chain(stay).map(move |row| ("[]", state.index(), row))
    });
    listing(kind, title, mdp.initial, &mdp.hazard, commands, budget)
}

fn listing(
    kind: Kind,
    title: &Title,
    initial: StateId,
    hazard: &[bool],
    commands: impl Iterator<Item = (&'static str, usize, Row)>,
    budget: &Budget,
) -> Result<Program> {
    let mut text = header(kind, title);
    put!(text, "\nmodule quotient\n  s : [0..{}] init {};\n", hazard.len().max(2) - 1, initial.0);
    for (mark, state, row) in commands.filter(|(.., row)| !row.is_empty()) {
        budget.check()?;
        let branches = row.iter().map(|(target, value)| format!("{value:?} : (s' = {})", target.0));
        put!(text, "  {mark} s = {state} -> {};", join(branches, " + "));
    }
    let marked = join((0..hazard.len()).filter(|&state| hazard[state]).map(|state| format!("(s = {state})")), " | ");
    put!(text, "endmodule\n\nlabel \"hazard\" = {};", if marked.is_empty() { "false" } else { &marked });
    Ok(Program { kind, text, warnings: Vec::new() })
}
