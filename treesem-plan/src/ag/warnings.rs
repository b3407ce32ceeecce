//! Attributes that are read when nothing can have assigned them.

use super::liveness::may_be_assigned;
use super::translate::Translation;
use crate::model::*;
use crate::support::diagnostics::{Sink, warning};
use crate::support::id_maps::{IdSet, sort_by_key};
use std::collections::HashMap;

pub fn check(spec: &Spec, traversals: &[Traversal], translation: &Translation, sink: &mut Sink) {
    never_assigned(spec, translation, sink);
    only_default(spec, &changed_by_earlier_visits(spec, traversals), translation, sink);
}

/// The translation knows of one visit to each node.
fn changed_by_earlier_visits(spec: &Spec, traversals: &[Traversal]) -> IdSet<AttrId> {
    let changed = traversals.iter().flat_map(|traversal| {
        let repeated = traversal.repeated(spec);
        let writes = traversal.accesses(spec).filter(|access| access.writes());
        let written = writes.flat_map(|access| access.place.attributes());
        written.filter(move |&id| repeated.contains(&spec.attributes[id].symbol))
    });
    changed.collect()
}

fn has_only_default(spec: &Spec, attribute: &Attribute) -> bool {
    spec.warns_about(attribute) && attribute.initial.is_none() && !attribute.is_input
}

fn never_assigned(spec: &Spec, translation: &Translation, sink: &mut Sink) {
    for (id, attribute) in spec.attributes.iter() {
        if attribute.is_public
            && has_only_default(spec, attribute)
            && translation.final_version(id) == translation.initial[id]
        {
            sink.report(warning(
                attribute.loc,
                format!(
                    "`{}` is never assigned, so it only has its default value",
                    spec.attribute_name(id)
                ),
            ));
        }
    }
}

/// A guard for several productions gets the warning only if it holds in all of them.
fn only_default(
    spec: &Spec,
    revisited: &IdSet<AttrId>,
    translation: &Translation,
    sink: &mut Sink,
) {
    let may_be_assigned = may_be_assigned(&translation.ag);
    let is_candidate = |id| {
        !revisited.contains(&id)
            && spec.attributes.get(id).is_some_and(|it| has_only_default(spec, it))
    };
    let reads = || translation.reads.iter().filter(|&&(_, attribute, _)| is_candidate(attribute));
    if reads().all(|&(.., value)| may_be_assigned(value)) {
        return;
    }
    let mut doubted = Vec::new();
    let mut is_assigned: HashMap<String, bool> = HashMap::new();
    for &(id, attribute, value) in reads() {
        let accesses = &spec.statements[id].accesses;
        let mut mentions = accesses.iter().filter(|access| access.is_of(attribute));
        if let Some(only) = mentions.next().filter(|first| {
            !first.writes() && mentions.all(|other| !other.writes() && other.place == first.place)
        }) {
            let known = is_assigned.entry(only.loc.key()).or_insert_with(|| {
                doubted.push((id, only.loc, attribute));
                false
            });
            *known |= may_be_assigned(value);
        }
    }
    doubted.retain(|(_, loc, _)| !is_assigned[&loc.key()]);
    sort_by_key(&mut doubted, |it| it.0);
    for (_, loc, attribute) in doubted {
        sink.report(
            warning(
                loc,
                format!(
                    "`{}` can only have its default value here",
                    spec.attribute_name(attribute)
                ),
            )
            .help(
                "assign it earlier, or declare an initial value; to change it here, write `mut` \
                 first",
            ),
        );
    }
}
