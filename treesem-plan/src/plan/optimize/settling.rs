//! Lets an empty cell say that a value is not final, so that a column needs no flags and no
//! filling.
//!
//! The value is a variable of its node's own production, and goes to the column where the flag
//! would have been set. That is safe if nothing looks into the cell before then except a read
//! through an id, which would have found no flag and now finds no value.
//!
//! So it applies to a value that is not a number, if every production assigns it on its own node,
//! and no earlier walk, `^`, or parent before the visit touches it.

use crate::model::*;
use crate::plan::code::FinalityCheck;
use crate::plan::storage::{Column, Filling, Home};
use crate::plan::walk::Outline;
use crate::support::id_maps::{IdMap, IdSet};

pub fn apply(spec: &Spec, outlines: &mut [Outline], columns: &mut IdMap<AttrId, Column>) {
    for (number, outline) in outlines.iter_mut().enumerate().filter(|it| !it.1.watches.is_empty()) {
        let Outline { traversal, watches, storage, .. } = outline;
        let usages = usages(spec, traversal, traversal.direction);
        let skippable = traversal.skippable(spec);
        let pinned = needing_their_place(spec, traversal);
        for (id, watch) in watches.entries_mut().filter(|it| !pinned.contains(it.0)) {
            let attribute = &spec.attributes[*id];
            let (Some(column), Some(usage)) = (columns.get_mut(id), usages.get(id)) else {
                continue;
            };
            // A number's cell is never empty.
            let starts_empty = !attribute.is_primitive
                && attribute.start == Start::WhereNeeded
                && column.first == number;
            let every_node_settles =
                watch.check == FinalityCheck::Flag && !skippable.contains(&attribute.symbol);
            if starts_empty && every_node_settles && is_left_to_its_node(usage) {
                storage.homes.insert(*id, Home::Settling);
                watch.check = FinalityCheck::Presence;
                column.filling = Filling::Blank;
            }
        }
    }
}

fn is_left_to_its_node(Usage { reads, writes, .. }: &Usage) -> bool {
    let is_early = |it: &Touches| it.before_visit || it.from_below || it.from_above;
    !is_early(reads) && !is_early(writes) && !writes.after_visit
}

/// A variable or a closure may keep what it takes, and then the value cannot move on. `list[i]`
/// reads without a check.
fn needing_their_place(spec: &Spec, traversal: &Traversal) -> IdSet<AttrId> {
    let of_statement = |(_, id)| {
        let statement = &spec.statements[id];
        statement.accesses.iter().filter(|access| match access.place {
            Place::Local(Occ::OWN, _) => statement.form == Form::Let || access.in_closure,
            _ => access.via == Via::Element,
        })
    };
    traversal.statements().flat_map(of_statement).flat_map(|it| it.place.attributes()).collect()
}
