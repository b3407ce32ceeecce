//! `Symbol[id].a` must give the final value. This refuses the reads that come too early on every
//! node, or that nothing could check. `plan/walk/watches.rs` has the others checked at run time.

use crate::model::*;
use crate::support::diagnostics::{Sink, error};
use crate::support::id_maps::IdSet;

pub fn check(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    let by_hand: Vec<HandVisits> = traversals.iter().map(|it| it.hand_visits(spec)).collect();
    for (number, traversal) in traversals.iter().enumerate() {
        check_lists_are_in_place(spec, traversal, sink);
        let repeated = traversal.repeated(spec);
        for id in traversal.referenced(spec) {
            let reason = why_early(spec, &traversals[number..], &by_hand[number..], &repeated, id);
            let accesses = traversal.accesses(spec);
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
    let accesses = |count: usize| {
        traversals[..count].iter().flat_map(|it| it.accesses(spec)).filter(|it| it.is_of(id))
    };
    let takes_whole = |access: &Access| {
        matches!(access.place, Place::Whole(..)) && !spec.attributes[id].is_primitive
    };
    match accesses(traversals.len()).any(Access::writes) {
        true => Some("this traversal or a later one assigns it"),
        false => accesses(1)
            .any(takes_whole)
            .then_some("this traversal takes out the values of a whole list"),
    }
}

/// The first of the traversals is the one that reads, and may visit the `repeated` symbols again.
fn why_early(
    spec: &Spec,
    traversals: &[Traversal],
    by_hand: &[HandVisits],
    repeated: &IdSet<SymbolId>,
    id: AttrId,
) -> Option<&'static str> {
    let writers = traversals.iter().zip(by_hand);
    let writers: Vec<Writers> =
        writers.map(|(traversal, by_hand)| Writers::of(spec, traversal, by_hand, id)).collect();
    let (own, later) = writers.split_first()?;
    let is_assigned = |production| later.iter().any(|writers| writers.own.contains_key(production));
    if later.iter().any(|writers| writers.from_above || !writers.parents.is_empty())
        || spec.grammar.symbols[spec.attributes[id].symbol].productions.iter().all(is_assigned)
    {
        return Some("a later traversal assigns it");
    }
    let symbol = spec.attributes[id].symbol;
    let mut by_hand = by_hand[0].keys().copied();
    if own.from_above {
        Some("this traversal assigns it through `#`, on any node at any time")
    } else if repeated.contains(&symbol) && !(own.own.is_empty() && own.parents.is_empty()) {
        Some("this traversal assigns it, and may visit the node again")
    } else {
        (!own.parents.is_empty()
            && by_hand.any(|(parent, occ)| spec.grammar.productions[parent].symbol(occ) == symbol))
        .then_some("the node's parent assigns it, and visits the node by hand")
    }
}

/// A statement that has a whole list's values holds them itself, so no reference can reach them.
fn check_lists_are_in_place(spec: &Spec, traversal: &Traversal, sink: &mut Sink) {
    let suffixes = traversal.actions.values().flat_map(|all| (0..all.len()).map(|at| &all[at..]));
    for actions in suffixes {
        let accesses = || {
            let meanwhile = &actions[..borrow_extent(spec, actions)];
            meanwhile.iter().flat_map(|&(_, id)| &spec.statements[id].accesses)
        };
        for whole in &spec.statements[actions[0].1].accesses {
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
