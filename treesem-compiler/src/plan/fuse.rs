//! Runs neighbouring traversals as one walk, where nobody could tell.

use super::flat;
use crate::check::order::{Usage, usages};
use crate::model::*;

/// Bounds the size of the generated functions, and the work of checking.
const MAX_FUSED: usize = 16;

pub fn fuse(spec: &Spec, traversals: Vec<Traversal>) -> Vec<Traversal> {
    let mut walks: Vec<Traversal> = Vec::new();
    for traversal in traversals {
        // One traversal with dependent siblings would make the whole walk sequential.
        let last = walks
            .last_mut()
            .filter(|walk| walk.numbers.len() < MAX_FUSED && spec.header.parallel.is_none());
        match last.and_then(|walk| Some((common_direction(spec, walk, &traversal)?, walk))) {
            None => walks.push(traversal),
            Some((direction, walk)) => {
                walk.direction = direction;
                walk.numbers.extend(traversal.numbers);
                walk.actions
                    .values_mut()
                    .zip(traversal.actions.values())
                    .for_each(|(actions, more)| actions.extend(more));
                walk.sort(&spec.grammar.productions);
            }
        }
    }
    walks
}

/// The direction in which both can run together.
fn common_direction(spec: &Spec, first: &Traversal, second: &Traversal) -> Option<Direction> {
    let direction = match () {
        () if first.direction == second.direction || ignores_direction(spec, second) => {
            first.direction
        }
        () if ignores_direction(spec, first) => second.direction,
        () => return None,
    };
    let has = |traversal: &Traversal, test: fn(Effects) -> bool| {
        traversal.statements().any(|(_, id)| test(spec.statements[id].effects))
    };
    // A later action may rely on an earlier traversal having stopped at a bad tree, or panicked.
    // Diagnostics are put back in the order of their traversals afterwards.
    if has(first, |effects| effects.exits || effects.unknown)
        || has(first, Effects::are_ordered) && has(second, Effects::are_ordered)
    {
        return None;
    }
    // Two flat loops are faster than one recursive walk.
    let loops = |traversals: &[&Traversal], direction| flat::is_likely(spec, traversals, direction);
    if loops(&[first], first.direction)
        && loops(&[second], second.direction)
        && !loops(&[first, second], direction)
    {
        return None;
    }
    let (earlier, later) = (usages(spec, first, direction), usages(spec, second, direction));
    let is_safe = |earlier: &Usage, later: &Usage| {
        let by_reference = earlier.writes.any() && later.reads.by_reference
            || earlier.reads.by_reference && (later.writes.any() || later.may_move);
        earlier.precedes(later)
            && !by_reference
            && (!later.may_move || earlier.reads.precede(&later.reads))
    };
    later
        .iter()
        .all(|(id, later)| earlier.get(id).is_none_or(|earlier| is_safe(earlier, later)))
        .then_some(direction)
}

/// Whether nothing passes from one child's subtree to another's.
pub fn ignores_sibling_order(statement: &Statement) -> bool {
    let crosses = |access: &Access| {
        matches!(access.place, Place::Up(_)) && access.writes()
            || matches!(access.place, Place::Referenced(_))
    };
    !statement.effects.any() && !statement.accesses.iter().any(crosses)
}

fn ignores_direction(spec: &Spec, traversal: &Traversal) -> bool {
    traversal.statements().all(|(point, id)| {
        matches!(point, Point::Enter | Point::Exit) && ignores_sibling_order(&spec.statements[id])
    })
}
