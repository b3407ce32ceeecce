//! Attributes that each production keeps to itself.
//!
//! The attribute grammar knows an attribute by symbol, so it sees the initial value survive in the
//! productions that never mention it. If only a node's own production reads it, that value is dead.

use crate::model::*;
use crate::support::id_maps::IdSet;
use std::collections::HashSet;

/// The attributes whose initial value may be seen, as far as one production at a time can tell.
pub fn may_be_seen(spec: &Spec, traversals: &[Traversal]) -> IdSet<AttrId> {
    let public = spec.attributes.iter().filter(|(_, attribute)| attribute.is_public);
    let mut seen: IdSet<AttrId> = public.map(|(id, _)| id).collect();
    let mut assigned: HashSet<(ProductionId, AttrId)> = HashSet::new();
    let skippable: IdSet<SymbolId> = traversals.iter().flat_map(|it| it.skippable(spec)).collect();
    for (point, id) in traversals.iter().flat_map(Traversal::statements) {
        let statement = &spec.statements[id];
        let key = |id| (statement.production, id);
        for access in &statement.accesses {
            let lhs = spec.grammar.productions[statement.production].lhs;
            let is_own =
                matches!(access.place, Place::Local(Occ::OWN, _)) && !skippable.contains(&lhs);
            // Under `each`, an assignment may not run.
            let needs_value = access.needs_value() || point.each().is_some();
            let is_unassigned =
                |&id: &AttrId| !is_own || needs_value && !assigned.contains(&key(id));
            seen.extend(access.place.attributes().filter(is_unassigned));
        }
        assigned.extend(statement.targets().flat_map(|target| target.place.attributes()).map(key));
    }
    seen
}
