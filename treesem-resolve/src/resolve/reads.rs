//! Which attributes anything reads. A plain assignment to the others is left out, and nothing else
//! is.

use crate::model::*;
use crate::support::graph::closure;
use crate::support::id_maps::IdSet;
use crate::support::ids::IdVec;

pub fn leave_out_unread(spec: &mut Spec) {
    let mut writers: IdVec<AttrId, Vec<StatementId>> = spec.attributes.table();
    let on_demand: IdSet<StatementId> =
        spec.demanded.values().flat_map(Demanded::statements).collect();
    let mut certain = Vec::new();
    for (id, statement) in spec.statements.iter().filter(|(id, _)| !on_demand.contains(id)) {
        if is_plain_assignment(spec, statement) {
            let targets = statement.targets().flat_map(|target| target.place.attributes());
            targets.for_each(|target| writers[target].push(id));
        } else {
            certain.push(id);
        }
    }
    for (&id, demanded) in &spec.demanded {
        writers[id].extend(demanded.statements());
    }

    let reads = |id: StatementId| {
        let accesses = spec.statements[id].accesses.iter().filter(|it| it.needs_value());
        accesses.flat_map(|access| access.place.attributes())
    };
    let seen_by_caller = spec.attributes.iter().filter(|(_, it)| it.is_public || it.is_input);
    let first = seen_by_caller.map(|(id, _)| id).chain(certain.iter().flat_map(|&id| reads(id)));
    let read = closure(first, |attribute| {
        let copied = spec.demanded.get(&attribute).into_iter().flat_map(Demanded::copies_from);
        writers[attribute].iter().flat_map(|&id| reads(id)).chain(copied)
    });

    let needed = read.iter().flat_map(|&id| &writers[id]);
    let running: IdSet<StatementId> = needed.chain(&certain).copied().collect();
    for id in spec.statements.ids().filter(|id| !running.contains(id)) {
        spec.statements[id].runs = Runs::Never;
    }
    for id in spec.attributes.ids() {
        spec.attributes[id].is_read = read.contains(&id);
    }
}

/// Marks the fields that one production reads in several places.
pub fn find_repeated_fields(spec: &mut Spec) {
    let attributes = &spec.attributes;
    let own_field = |production: ProductionId, access: &Access| match access.place {
        Place::Local(Occ::OWN, Some(id)) if attributes[id].is_bound() => Some((production, id)),
        _ => None,
    };
    let mut seen = IdSet::new();
    let mut repeated = IdSet::new();
    for statement in spec.running() {
        let fields = statement.accesses.iter().filter_map(|it| own_field(statement.production, it));
        repeated.extend(fields.filter(|&field| !seen.insert(field)));
    }
    for Statement { production, accesses, .. } in spec.statements.values_mut() {
        for access in accesses {
            access.is_repeated |=
                own_field(*production, access).is_some_and(|it| repeated.contains(&it));
        }
    }
}

/// `place = value`, where the value changes nothing and cannot report or stop the evaluation.
fn is_plain_assignment(spec: &Spec, statement: &Statement) -> bool {
    statement.form == Form::Assign
        && !spec.is_kept(statement)
        && !matches!(statement.code[..], [Piece::Initial(..)])
        && statement.accesses.iter().all(|it| matches!(it.mode, Mode::Assign | Mode::Read))
}
