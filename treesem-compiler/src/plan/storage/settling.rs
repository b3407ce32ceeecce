//! Which attributes can be [`Home::Settling`](super::Home::Settling).

use crate::model::*;
use crate::walks::Watch;
use std::collections::BTreeSet;

/// Of these watched attributes, those that every node gets from its own production, and that nothing
/// else looks at before then without a check.
pub fn find<'a>(
    spec: &Spec,
    traversal: &Traversal,
    usages: &Usages,
    watches: impl Iterator<Item = (&'a AttrId, &'a Watch)>,
) -> BTreeSet<AttrId> {
    let mut watches = watches.peekable();
    if watches.peek().is_none() {
        return BTreeSet::new();
    }
    let skippable = traversal.skippable(spec);
    let settles = |&(&id, watch): &(&AttrId, &Watch)| {
        let (attribute, Some(Usage { reads, writes, .. })) =
            (&spec.attributes[id], usages.get(&id))
        else {
            return false;
        };
        let is_reached_early = |it: &Touches| it.before_visit || it.from_below || it.from_above;
        // A number's cell is never empty.
        !attribute.is_primitive
            && spec.starts_without_effect(id)
            && !skippable.contains(&attribute.symbol)
            && watch.never.is_empty()
            && watch.flagged.len() == spec.grammar.symbols[attribute.symbol].productions.len()
            && reads.by_reference
            && !(is_reached_early(reads) || is_reached_early(writes) || writes.after_visit)
    };
    let mut found: BTreeSet<AttrId> = watches.filter(settles).map(|(&id, _)| id).collect();
    for (_, id) in traversal.statements() {
        let statement = &spec.statements[id];
        // A variable or a closure may keep what it takes, and then the value cannot move on.
        let needs_its_place = |access: &&Access| match access.place {
            Place::Local(Occ::OWN, _) => statement.form == Form::Let || access.in_closure,
            _ => access.via == Via::Element,
        };
        let accesses = statement.accesses.iter().filter(needs_its_place);
        accesses.flat_map(|it| it.place.attributes()).for_each(|id| _ = found.remove(&id));
    }
    found
}
