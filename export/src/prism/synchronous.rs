//! SAML as a PRISM model: the same modules, all synchronised on one action, with one command for
//! each choice of each rule (Güdemann and Ortmeier, HASE 2010, section V).

use saftool_frontend::model::{Assignment, Expr, Outcome};
use saftool_frontend::{Budget, Result};

use super::program::{Update, assemble, declaration, header};
use super::{Kind, Program};
use crate::terms::{Dialect, Terms, possible};
use crate::text::{join, put};
use crate::{Explored, Title};

/// Writes a synchronous model. `rules_overlap` tells whether a module may have two rules enabled.
pub fn synchronous(explored: Explored, title: &Title, rules_overlap: bool, budget: &Budget) -> Result<Program> {
    let mut terms = Terms::new(explored, Dialect::Prism, &[], budget)?;
    let tick = terms.names.fresh("t");
    let modules = explored.model.modules();
    let mut text = String::new();
    for module in modules {
        put!(text, "\nmodule {}", terms.names.claim(&module.name));
        module.variables.iter().for_each(|&variable| put!(text, "{}", declaration(&mut terms, variable)));
        for rule in &module.rules {
            let mut guard = terms.condition(&rule.guard)?;
            if rule.choices.len() > 1 {
                guard = terms.shared(guard);
            }
            for choice in &rule.choices {
                let mut branches = Vec::new();
                for outcome in choice {
                    let probability = terms.number(&outcome.probability)?;
                    branches.push(format!("{probability} : {}", update(&mut terms, outcome)?));
                }
                put!(text, "  [{tick}] {} -> {};", guard.bare(), join(branches, " + "));
            }
        }
        put!(text, "endmodule");
    }
    if modules.is_empty() {
        put!(text, "\nmodule {}\nendmodule", terms.names.fresh("empty"));
    }
    let has_choices = modules.iter().flat_map(|module| &module.rules).any(|rule| rule.choices.len() > 1);
    let kind = if has_choices || rules_overlap { Kind::Mdp } else { Kind::Dtmc };
    let hazard = terms.condition(&explored.hazard.expr)?;
    Ok(assemble(&terms, kind, header(kind, title), &text, &hazard))
}

/// An outcome changes nothing where it is impossible: Storm would check its range even there.
fn update(terms: &mut Terms, outcome: &Outcome) -> Result<Update> {
    let possible = possible(outcome);
    let guarded = |assignment: &Assignment| Assignment {
        condition: Expr::all([possible.clone(), assignment.condition.clone()]),
        ..assignment.clone()
    };
    Update::of_action(terms, &outcome.action.iter().map(guarded).collect::<Vec<_>>())
}
