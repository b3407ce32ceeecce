//! Walks that need no walking.
//!
//! The nodes of a symbol lie in post-order. So if only one symbol below the root has work to do,
//! and does it all on leaving its nodes, a loop over them runs the same statements in the same
//! order as the walk. Backwards, the loop is a walk from the right that works on entering. Any
//! other pairing of direction and order is allowed only where no statement can tell in which order
//! siblings come.
//!
//! Values pass between nodes on a stack, which has them in the right order as long as each node of
//! the symbol is a single child of another, or of the loop's host.

use crate::model::*;
use crate::plan::Nodes;
use crate::plan::code::Planner;
use crate::plan::storage::{Column, FirstValue, Home, Storage};
use crate::plan::walk::ops::{Body, Op};
use crate::plan::walk::visits::Loop;
use crate::plan::walk::{Outline, Walk};
use crate::support::id_maps::{IdMap, IdSet};

pub fn apply(
    planner: &mut Planner<'_>,
    walks: &mut [Walk],
    columns: &IdMap<AttrId, Column>,
    nodes: Nodes,
) {
    let spec = planner.spec;
    let has_arenas = nodes != Nodes::Handles;
    let chooses_its_order = |walk: &Walk| !walk.outline.traversal.hand_visits(spec).is_empty();
    for walk in walks.iter_mut().filter(|walk| has_arenas && !chooses_its_order(walk)) {
        // A loop needs no stack for values that go to a column anyway.
        if let Some(storage) =
            in_columns(spec, &walk.outline.storage).filter(|_| walk.parallel.is_none())
        {
            let other =
                Walk::new(planner, Outline { storage, ..walk.outline.clone() }, columns, None);
            if find(spec, &other).is_some() {
                *walk = other;
            }
        }
        walk.sequential.flat = find(spec, walk);
    }
}

fn find(spec: &Spec, walk: &Walk) -> Option<Loop> {
    let grammar = &spec.grammar;
    let Outline { traversal, storage, .. } = &walk.outline;
    let bodies_of = |symbol: SymbolId| {
        let productions = grammar.symbols[symbol].productions.iter();
        productions.filter_map(|&id| walk.sequential.bodies[id].as_ref())
    };
    let working = walk.working(spec).into_iter();
    let mut working: IdSet<SymbolId> = working.map(|id| grammar.productions[id].lhs).collect();
    working.remove(&grammar.top_symbol());
    let root_hosts = grammar.has_one_node(grammar.root) && working.remove(&grammar.root);
    let host = if root_hosts { grammar.root } else { grammar.top_symbol() };
    let symbol = working.pop_first().filter(|_| working.is_empty())?;

    let passed = &storage.symbols[symbol];
    let is_direct = |&(user, occ): &(ProductionId, Occ)| {
        let production = &grammar.productions[user];
        [symbol, host].contains(&production.lhs) && production.arity(occ) == Arity::One
    };
    let fits_a_stack =
        !passed.passes_values() || grammar.symbols[symbol].uses.iter().all(is_direct);
    if !(fits_a_stack && bodies_of(host).all(descends_once) && bodies_of(symbol).all(only_descends))
    {
        return None;
    }

    let actions = grammar.symbols[symbol].productions.iter().flat_map(|&id| &traversal.actions[id]);
    let statements = || actions.clone().map(|&(_, id)| &spec.statements[id]);
    // The loop would drop a variable before the children have had their turn.
    let holds_value = statements().any(|Statement { form, effects, .. }| {
        effects.reach == Reach::Anything && (*form == Form::Let || effects.calls_macro)
    });
    let any_order = statements().all(Statement::ignores_sibling_order);
    let works_on_leaving = passed.parameters.is_empty()
        && !bodies_of(symbol).any(|body| comes_before(body, Op::is_work, Op::is_descent));
    let works_on_entering = passed.results.is_empty()
        && !holds_value
        && !bodies_of(symbol).any(|body| comes_before(body, Op::is_descent, Op::is_work));
    let is_bottom_up = match traversal.direction {
        Direction::LeftToRight if works_on_leaving => true,
        Direction::RightToLeft if works_on_entering => false,
        _ if any_order && (works_on_leaving || works_on_entering) => works_on_leaving,
        _ => return None,
    };
    Some(Loop { symbol, host, is_bottom_up })
}

/// The loop takes the place of that one step.
fn descends_once(body: &Body) -> bool {
    let mut visits = body.ops.iter().filter(|op| op.visits_children());
    visits.next().is_none_or(Op::is_descent) && visits.next().is_none()
}

/// It sets nothing up for its subtrees, and does nothing between the elements of a list.
fn only_descends(body: &Body) -> bool {
    let lends = |op: &Op| matches!(op, Op::Swap { .. } | Op::Anchor { .. });
    body.ops.iter().all(|op| !lends(op) && (op.is_descent() || !op.visits_children()))
}

fn comes_before(body: &Body, first: fn(&Op) -> bool, second: fn(&Op) -> bool) -> bool {
    body.ops.iter().skip_while(|op| !first(op)).any(second)
}

/// The same without parameters and results, if they are one symbol's and all are numbers that the
/// walk stores.
fn in_columns(spec: &Spec, storage: &Storage) -> Option<Storage> {
    let mut passing = storage.symbols.iter().filter(|(_, visit)| visit.passes_values());
    let (symbol, visit) = passing.next().filter(|_| passing.next().is_none())?;
    let passed = || visit.parameters.iter().chain(&visit.results).copied();
    let is_stored = |id: AttrId| {
        matches!(storage.homes[&id], Home::Local { start: FirstValue::Column, parked_by: Some(_) })
            && spec.attributes[id].is_primitive
            && storage.lent.values().flatten().all(|loan| loan.attribute != id)
    };
    let mut storage = passed().all(is_stored).then(|| storage.clone())?;
    storage.homes.extend(passed().map(|id| (id, Home::Column)));
    let visit = &mut storage.symbols[symbol];
    visit.parked.retain(|&(id, _)| passed().all(|it| it != id));
    visit.parameters.clear();
    visit.results.clear();
    Some(storage)
}
