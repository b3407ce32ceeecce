//! A statement of a `traverse` runs, unless it only writes attributes that nothing reads. Whether the
//! value that it writes is the one that is read does not matter: its calls may have effects.

use crate::model::*;
use crate::support::graph::closure;
use crate::support::ids::IdVec;
use crate::support::tokens::{any_token, is_word};

pub fn find(spec: &Spec) -> IdVec<StatementId, bool> {
    let mut writers: IdVec<AttrId, Vec<StatementId>> = spec.attributes.table();
    for (id, statement) in spec.statements.iter() {
        let writes = statement.accesses.iter().filter(|access| access.writes());
        writes
            .flat_map(|access| access.place.attributes())
            .for_each(|target| writers[target].push(id));
    }
    // The caller sees what is written to an input, also after it has moved to another attribute.
    let is_seen = |attribute: &Attribute| {
        attribute.is_public
            || attribute.is_input
            || any_token(attribute.ty.clone(), &mut |it| is_word(Some(it), "mut"))
    };
    let mut roots: Vec<StatementId> =
        spec.statements.iter().filter(|(_, it)| spec.is_kept(it)).map(|(id, _)| id).collect();
    for (id, _) in spec.attributes.iter().filter(|(_, attribute)| is_seen(attribute)) {
        roots.append(&mut writers[id]);
    }
    let needed = closure(roots, |id| {
        let reads = spec.statements[id].accesses.iter().filter(|access| access.needs_value());
        let reads = reads.flat_map(|access| access.place.attributes());
        reads.flat_map(|read| std::mem::take(&mut writers[read])).collect::<Vec<_>>()
    });
    let must_run = |(id, statement): (StatementId, &Statement)| {
        let may_fail = statement.accesses.iter().any(|access| access.presence == Presence::Checked);
        may_fail || statement.scope.is_some() && statement.term.is_none() && needed.contains(&id)
    };
    spec.statements.iter().map(must_run).collect()
}
