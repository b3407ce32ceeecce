//! Whether the nodes of an `extern` grammar need numbers, or the walks can run on their handles.

use super::storage::Column;
use crate::model::*;
use std::collections::BTreeMap;

pub fn is_needed(spec: &Spec, columns: &BTreeMap<AttrId, Column>) -> bool {
    let grammar = &spec.grammar;
    let is_unique = |symbol| symbol == grammar.root && grammar.symbols[symbol].uses.len() == 1;
    let is_stored = |id: AttrId| spec.attributes[id].needs_storage();
    let identifies = |access: &Access| match &access.place {
        Place::Local(..) | Place::Whole(..) => false,
        Place::Up(owners) => owners.iter().any(|owner| !owner.1.is_some_and(is_stored)),
        Place::Referenced(id) => is_stored(*id),
        Place::Down(..) => true,
    };
    spec.header.parallel.is_some()
        || !spec.demanded.is_empty()
        || columns.keys().any(|&id| !is_unique(spec.attributes[id].symbol))
        || spec.statements.values().flat_map(|it| &it.accesses).any(identifies)
}
