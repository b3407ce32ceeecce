//! Walks that need no walking.
//!
//! The nodes of a symbol lie in post-order. So if only one symbol below the root has work to do,
//! and does it all on leaving its nodes, a loop over them is the same as the walk. Backwards, the
//! loop serves work that is done on entering. Values pass between nodes on a stack.

use super::idle::{self, is_descent};
use super::ops::{Bodies, Body, Op};
use super::storage::Storage;
use crate::model::*;
use std::collections::BTreeSet;

pub struct Loop {
    pub symbol: SymbolId,
    /// The symbol whose visit runs the loop, in place of visiting its child.
    pub host: SymbolId,
    pub is_bottom_up: bool,
}

pub fn find(
    spec: &Spec,
    traversal: &Traversal,
    storage: &Storage,
    bodies: &Bodies,
) -> Option<Loop> {
    if !traversal.hand_visits(spec).is_empty() {
        return None;
    }
    let grammar = &spec.grammar;
    let bodies_of = |symbol: SymbolId| {
        grammar.symbols[symbol].productions.iter().filter_map(|&id| bodies[id].as_ref())
    };
    let working = idle::working(spec, storage, bodies).into_iter();
    let mut working: BTreeSet<SymbolId> = working.map(|id| grammar.productions[id].lhs).collect();
    working.remove(&grammar.top_symbol());
    let root_is_unique = grammar.symbols[grammar.root].uses.len() == 1;
    let host = if root_is_unique && working.remove(&grammar.root) {
        grammar.root
    } else {
        grammar.top_symbol()
    };
    let symbol = working.pop_first().filter(|_| working.is_empty())?;

    let descends_once = |body: &Body| {
        body.ops.iter().filter(|op| op.visits_children()).count() <= 1
            && body.ops.iter().all(|op| !op.visits_children() || is_descent(op))
    };
    let is_direct = |&(user, occ): &(ProductionId, Occ)| {
        let production = &grammar.productions[user];
        [symbol, host].contains(&production.lhs) && production.arity(occ) == Arity::One
    };
    let lends = |op: &Op| {
        matches!(op, Op::Swap { .. } | Op::Anchor { .. }) || op.visits_children() && !is_descent(op)
    };
    if !bodies_of(host).all(descends_once)
        || storage.symbols[symbol].passes_values()
            && !grammar.symbols[symbol].uses.iter().all(is_direct)
        || bodies_of(symbol).any(|body| body.ops.iter().any(lends))
    {
        return None;
    }

    let is_action = |op: &Op| matches!(op, Op::Action(_));
    let actions = grammar.symbols[symbol].productions.iter().flat_map(|&id| &traversal.actions[id]);
    // The loop would drop a variable before the children have had their turn.
    let holds_value = actions.clone().any(|&(_, id)| {
        let Statement { form, effects, .. } = &spec.statements[id];
        effects.reach == Reach::Anything && (*form == Form::Let || effects.hides_control)
    });
    let any_order = actions.into_iter().all(|&(_, id)| spec.statements[id].ignores_sibling_order());
    let bottom_up = storage.symbols[symbol].parameters.is_empty()
        && bodies_of(symbol)
            .all(|body| !body.ops.iter().skip_while(|op| !is_action(op)).any(is_descent));
    let top_down = !holds_value
        && storage.symbols[symbol].results.is_empty()
        && bodies_of(symbol)
            .all(|body| !body.ops.iter().skip_while(|op| !is_descent(op)).any(is_action));
    let is_bottom_up = runs_bottom_up(traversal.direction, bottom_up, top_down, any_order)?;
    Some(Loop { symbol, host, is_bottom_up })
}

/// Which of the two loops does the work of a walk in this direction, if either does.
fn runs_bottom_up(
    direction: Direction,
    bottom_up: bool,
    top_down: bool,
    any_order: bool,
) -> Option<bool> {
    match direction {
        Direction::LeftToRight if bottom_up => Some(true),
        Direction::RightToLeft if top_down => Some(false),
        _ => (any_order && (bottom_up || top_down)).then_some(bottom_up),
    }
}
