//! Attributes that are never read, or read when nothing can have assigned them.

use crate::ag::liveness::may_be_assigned;
use crate::ag::translate::Translation;
use crate::model::*;
use crate::support::diagnostics::{Sink, warning};
use crate::support::ids::IdVec;
use std::collections::BTreeMap;
use std::collections::HashSet;

pub fn check(spec: &Spec, translation: &Translation, sink: &mut Sink) {
    // In a classic file every attribute may have a value from the tree, and is shown by `run`.
    if !spec.grammar.is_classic {
        never_read(spec, sink);
        never_assigned(spec, translation, sink);
        only_default(spec, translation, sink);
    }
}

fn is_checked(attribute: &Attribute) -> bool {
    attribute.kind == Kind::Declared && !attribute.name.starts_with('_')
}

/// A declaration for several symbols counts as read when any of them is. Implicit rules within
/// it, and statements that only update the attribute, do not count.
fn never_read(spec: &Spec, sink: &mut Sink) {
    let mut is_read: IdVec<AttrId, bool> =
        spec.attributes.values().map(|attribute| attribute.is_public).collect();
    let declaration =
        |access: &Access| access.place.attributes().next().map(|id| spec.attributes[id].loc.key());
    for statement in spec.statements.values() {
        let mut declarations = statement.accesses.iter().map(declaration);
        if matches!(statement.source, Source::Text(_))
            && declarations.next().is_none_or(|first| declarations.all(|other| other == first))
        {
            continue;
        }
        let only_updates = |place: &Place| {
            statement.form == Form::Assign
                && statement.targets().all(|target| target.place == *place)
        };
        for access in &statement.accesses {
            if access.mode == Mode::Mutate
                || access.mode == Mode::Read
                    && (statement.effects.any() || !only_updates(&access.place))
            {
                access.place.attributes().for_each(|id| is_read[id] = true);
            }
        }
    }
    let read: HashSet<String> =
        spec.attributes.iter().filter(|&(id, _)| is_read[id]).map(|(_, a)| a.loc.key()).collect();
    let mut reported = HashSet::new();
    for (id, attribute) in
        spec.attributes.iter().filter(|&(id, attribute)| !is_read[id] && is_checked(attribute))
    {
        let key = attribute.loc.key();
        if !read.contains(&key) && reported.insert(key) {
            sink.report(
                warning(attribute.loc, format!("`{}` is never read", spec.attribute_name(id)))
                    .help("make it `pub` to read it after evaluation, or start its name with `_`"),
            );
        }
    }
}

fn has_only_default(attribute: &Attribute) -> bool {
    is_checked(attribute) && attribute.initial.is_none() && !attribute.is_input
}

fn never_assigned(spec: &Spec, translation: &Translation, sink: &mut Sink) {
    for (id, attribute) in spec.attributes.iter() {
        if attribute.is_public
            && has_only_default(attribute)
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
fn only_default(spec: &Spec, translation: &Translation, sink: &mut Sink) {
    let may_be_assigned = may_be_assigned(&translation.ag);
    let is_candidate = |attribute| spec.attributes.get(attribute).is_some_and(has_only_default);
    let reads = || translation.reads.iter().filter(|&&(_, attribute, _)| is_candidate(attribute));
    if reads().all(|&(.., value)| may_be_assigned(value)) {
        return;
    }
    let mut verdicts = BTreeMap::new();
    for &(id, attribute, value) in reads() {
        let accesses = &spec.statements[id].accesses;
        let mut mentions = accesses
            .iter()
            .filter(|access| access.place.attributes().any(|other| other == attribute));
        if let Some(only) = mentions.next().filter(|first| {
            !first.writes() && mentions.all(|other| !other.writes() && other.place == first.place)
        }) {
            verdicts.entry(only.loc.key()).or_insert((id, only.loc, attribute, true)).3 &=
                !may_be_assigned(value);
        }
    }
    let mut found: Vec<_> = verdicts.into_values().filter(|verdict| verdict.3).collect();
    found.sort_by_key(|verdict| verdict.0);
    for (_, loc, attribute, _) in found {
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
