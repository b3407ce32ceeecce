//! Whether the nodes of an `extern` grammar need numbers, or the walks can run on their handles.

use super::storage::Column;
use crate::model::*;
use std::collections::BTreeMap;

/// What stands for a node in the walks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nodes {
    /// An id into the macro's own arenas.
    Own,
    /// An id into arenas of the user's handles.
    Numbered,
    /// The user's handle. Only the root then has a slot.
    Handles,
}

impl Nodes {
    /// The kind in which every node has an id.
    pub fn numbered(spec: &Spec) -> Nodes {
        if spec.header.foreign.is_some() { Nodes::Numbered } else { Nodes::Own }
    }
}

pub fn choose(spec: &Spec, columns: &BTreeMap<AttrId, Column>) -> Nodes {
    match Nodes::numbered(spec) {
        Nodes::Numbered if !needs_numbers(spec, columns) => Nodes::Handles,
        numbered => numbered,
    }
}

fn needs_numbers(spec: &Spec, columns: &BTreeMap<AttrId, Column>) -> bool {
    let is_assignable = |id: AttrId| spec.attributes[id].is_assignable();
    let identifies = |access: &Access| match &access.place {
        Place::Local(..) | Place::Whole(..) => false,
        Place::Up(owners) => owners.iter().any(|owner| !owner.1.is_some_and(is_assignable)),
        Place::Referenced(id) => is_assignable(*id),
        Place::Down(..) => true,
    };
    spec.header.parallel.is_some()
        || spec.demanded.keys().any(|&id| spec.attributes[id].is_read)
        || columns.keys().any(|&id| !spec.grammar.has_one_node(spec.attributes[id].symbol))
        || spec.running().flat_map(|it| &it.accesses).any(identifies)
}
