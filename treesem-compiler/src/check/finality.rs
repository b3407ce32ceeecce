//! `Symbol[id].a` must give the final value. This refuses the reads that come too early on every node,
//! or that nothing could check. `walks/watches.rs` has the others checked at run time.

use crate::model::*;
use crate::support::diagnostics::{Sink, error};

pub fn check(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    for (number, traversal) in traversals.iter().enumerate() {
        let referenced = traversal.referenced(spec);
        check_lists_are_in_place(spec, traversal, sink);
        for id in referenced {
            let reason = why_early(spec, &traversals[number..], id);
            let accesses = traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses);
            for access in accesses.filter(|access| access.place == Place::Referenced(id)) {
                let name = spec.attribute_name(id);
                let (message, reason) = match access.via {
                    Via::Direct => (format!("`{name}` may not have its final value here"), reason),
                    Via::Call(function) => (
                        format!(
                            "`{}` reads `{name}`, which may not have its final value here",
                            spec.functions[function].name
                        ),
                        reason,
                    ),
                    Via::Demand(demanded) => (
                        format!(
                            "`{}` may need `{name}` of any node, which is not final here",
                            spec.attribute_name(demanded)
                        ),
                        why_unsettled(spec, &traversals[number..], id),
                    ),
                    Via::Element => continue,
                };
                if let Some(reason) = reason {
                    sink.report(
                        error(access.loc, message)
                            .note(reason)
                            .help("read it in a later traversal"),
                    );
                }
            }
        }
    }
}

/// The rules of an attribute on demand run at any time, so nothing that they read may change.
fn why_unsettled(spec: &Spec, traversals: &[Traversal], id: AttrId) -> Option<&'static str> {
    let accesses = |traversals: &[Traversal]| -> Vec<&Access> {
        let all = traversals
            .iter()
            .flat_map(Traversal::statements)
            .flat_map(|(_, it)| &spec.statements[it].accesses);
        all.filter(|access| access.place.attributes().any(|other| other == id)).collect()
    };
    let takes_whole = |access: &Access| {
        matches!(access.place, Place::Whole(..)) && !spec.attributes[id].is_primitive
    };
    match accesses(traversals).into_iter().any(Access::writes) {
        true => Some("this traversal or a later one assigns it"),
        false => accesses(&traversals[..1])
            .into_iter()
            .any(takes_whole)
            .then_some("this traversal takes out the values of a whole list"),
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
    let (own, symbol) = (Writers::of(spec, &traversals[0], id), spec.attributes[id].symbol);
    let mut by_hand = traversals[0].hand_visits(spec).into_keys();
    if own.from_above {
        Some("this traversal assigns it through `#`, on any node at any time")
    } else if traversals[0].repeated(spec).contains(&symbol)
        && !(own.own.is_empty() && own.parents.is_empty())
    {
        Some("this traversal assigns it, and may visit the node again")
    } else {
        (!own.parents.is_empty()
            && by_hand.any(|(parent, occ)| spec.grammar.productions[parent].symbol(occ) == symbol))
        .then_some("the node's parent assigns it, and visits the node by hand")
    }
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
                && accesses().any(|access| {
                    access.place == Place::Referenced(id) && !matches!(access.via, Via::Demand(_))
                })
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
