//! Runs neighbouring traversals as one walk, where nobody could tell.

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
    if !commute(effects(spec, first), effects(spec, second)) {
        return None;
    }
    let (earlier, later) = (usages(spec, first, direction), usages(spec, second, direction));
    let is_safe = |earlier: &Usage, later: &Usage| {
        let by_reference = earlier.writes.any() && later.reads.by_reference
            || earlier.reads.by_reference && (later.writes.any() || later.may_move);
        let changes = |usage: &Usage| usage.writes.any() || usage.may_move;
        earlier.precedes(later)
            && !((earlier.is_held || later.is_held) && (changes(earlier) || changes(later)))
            && !by_reference
            && (!later.may_move || earlier.reads.precede(&later.reads))
    };
    later
        .iter()
        .all(|(id, later)| earlier.get(id).is_none_or(|earlier| is_safe(earlier, later)))
        .then_some(direction)
}

/// What any statement of the traversal may do.
#[derive(Clone, Copy, Default)]
struct Summary {
    reach: Reach,
    may_stop: bool,
    is_ordered: bool,
    /// Its jumps, visits, demands or items would reach into the other traversal.
    is_invasive: bool,
}

fn effects(spec: &Spec, traversal: &Traversal) -> Summary {
    let statements = traversal.statements().map(|(_, id)| &spec.statements[id]);
    statements.fold(Summary::default(), |all, Statement { effects, form, visits, .. }| Summary {
        reach: all.reach.max(effects.reach),
        may_stop: all.may_stop || effects.may_stop(),
        is_ordered: all.is_ordered || effects.are_ordered(),
        is_invasive: all.is_invasive
            || effects.jump.is_some()
            || *form == Form::Item
            || !visits.is_empty()
            || effects.demands
            || effects.hides_control && effects.reach == Reach::Anything,
    })
}

/// Whether the effects of two traversals may be interleaved. Diagnostics are put back in order.
fn commute(first: Summary, second: Summary) -> bool {
    let is_unseen = first.reach.min(second.reach) == Reach::Nothing
        || first.reach.max(second.reach) < Reach::Anything;
    // A later action may rely on an earlier traversal having stopped at a bad tree.
    let is_relied_on = first.may_stop && second.reach > Reach::Nothing;
    is_unseen
        && !is_relied_on
        && !(first.is_ordered && second.is_ordered)
        && !first.is_invasive
        && !second.is_invasive
}

fn ignores_direction(spec: &Spec, traversal: &Traversal) -> bool {
    traversal.statements().all(|(point, id)| {
        matches!(point, Point::Enter | Point::Exit) && spec.statements[id].ignores_sibling_order()
    })
}
