//! Attributes that are never read, and functions that are never called.

use crate::model::*;
use crate::support::diagnostics::{Sink, warning};
use crate::support::ids::IdVec;
use std::collections::HashSet;

/// A declaration for several symbols counts as read when any of them is. Implicit rules within
/// it, and statements that only update the attribute, do not count.
pub fn check(spec: &Spec, sink: &mut Sink) {
    let mut is_read: IdVec<AttrId, bool> = spec
        .attributes
        .values()
        .map(|attribute| attribute.is_public || attribute.is_input && !attribute.is_primitive)
        .collect();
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
    let called = spec.called_functions();
    for (_, function) in
        spec.functions.iter().filter(|(id, it)| !called.contains(id) && !it.name.starts_with('_'))
    {
        sink.report(warning(function.loc, format!("`{}` is never called", function.name)));
    }
    let read: HashSet<String> =
        spec.attributes.iter().filter(|&(id, _)| is_read[id]).map(|(_, a)| a.loc.key()).collect();
    let mut reported = HashSet::new();
    for (id, attribute) in spec
        .attributes
        .iter()
        .filter(|&(id, attribute)| !is_read[id] && spec.warns_about(attribute))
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
