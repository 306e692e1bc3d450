//! The domain that GTS text needs for the `Symbol` constants that no domain of the model lists.

use rustc_hash::FxHashSet;

use crate::model::{Domain, DomainId, Model, SymbolId, Type};

/// A domain of those of the first `symbols` constants that none of `domains` lists, if there are any.
pub fn other_symbols(domains: &[Domain], symbols: usize) -> Option<Domain> {
    let listed: FxHashSet<SymbolId> = domains.iter().flat_map(|domain| domain.values.iter().copied()).collect();
    let values: Vec<SymbolId> = (0..symbols).map(SymbolId::new).filter(|symbol| !listed.contains(symbol)).collect();
    let mut name = "OtherSymbols".to_owned();
    while domains.iter().any(|domain| domain.name == name) {
        name.push('_');
    }
    (!values.is_empty()).then_some(Domain { name, values })
}

/// Takes that domain out of a model that was read from an export.
pub(crate) fn drop_other_symbols(model: &mut Model) {
    let Some((last, own)) = model.domains.split_last() else { return };
    let mut types = model.variables.iter().map(|one| one.ty).chain(model.parameters.iter().map(|one| one.ty));
    let is_used = types.any(|ty| ty == Type::Domain(DomainId::new(own.len())));
    if !is_used && other_symbols(own, model.symbols.len()).as_ref() == Some(last) {
        model.domains.pop();
    }
}
