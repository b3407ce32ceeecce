//! `Symbol[id].a` must give the final value. This refuses the reads that come too early on every node,
//! or that nothing could check. `walks/watches.rs` has the others checked at run time.

use crate::model::*;
use crate::support::diagnostics::{Sink, error};

pub fn check(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    for (number, traversal) in traversals.iter().enumerate() {
        let referenced = traversal.referenced(spec);
        if !referenced.is_empty() {
            check_lists_are_in_place(spec, traversal, sink);
        }
        for id in referenced {
            let Some(reason) = why_early(spec, &traversals[number..], id) else { continue };
            let accesses = traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses);
            for access in accesses.filter(|access| access.place == Place::Referenced(id)) {
                let message =
                    format!("`{}` may not have its final value here", spec.attribute_name(id));
                sink.report(
                    error(access.loc, message).note(reason).help("read it in a later traversal"),
                );
            }
        }
    }
}

/// The first of the traversals is the one that reads.
fn why_early(spec: &Spec, traversals: &[Traversal], id: AttrId) -> Option<&'static str> {
    let later: Vec<Writers> =
        traversals[1..].iter().map(|later| Writers::of(spec, later, id)).collect();
    let is_assigned = |production| later.iter().any(|writers| writers.own.contains_key(production));
    if later.iter().any(|writers| writers.from_above || !writers.parents.is_empty())
        || spec.grammar.symbols[spec.attributes[id].symbol].productions.iter().all(is_assigned)
    {
        return Some("a later traversal assigns it");
    }
    Writers::of(spec, &traversals[0], id)
        .from_above
        .then_some("this traversal assigns it through `#`, on any node at any time")
}

/// An action that has a whole list's values holds them itself, so no reference can reach them.
fn check_lists_are_in_place(spec: &Spec, traversal: &Traversal, sink: &mut Sink) {
    let scope = |action: &(Point, StatementId)| spec.statements[action.1].scope;
    let together = |a: &(Point, StatementId), b: &(Point, StatementId)| {
        a.0 == b.0 && scope(a).is_some() && scope(a) == scope(b)
    };
    for action in traversal.actions.values().flat_map(|actions| actions.chunk_by(together)) {
        let accesses = || action.iter().flat_map(|&(_, id)| &spec.statements[id].accesses);
        for whole in accesses() {
            if let Place::Whole(_, Some(id)) = whole.place
                && spec.attributes[id].needs_storage()
                && !spec.attributes[id].is_primitive
                && accesses().any(|access| access.place == Place::Referenced(id))
            {
                let name = spec.attribute_name(id);
                sink.report(
                    error(
                        whole.loc,
                        format!(
                            "one action cannot read `{name}` both for a whole list and through a \
                             reference"
                        ),
                    )
                    .help(
                        "read the list's values through references too: `list.iter().map(|&node| \
                         &Symbol[node].name)`",
                    ),
                );
            }
        }
    }
}
