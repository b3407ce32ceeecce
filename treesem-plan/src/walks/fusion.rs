//! Runs neighbouring traversals as one walk.
//!
//! Each traversal's statements keep their own order, so only their order against the other's
//! changes. That is safe if no attribute can tell, which is [`is_unaffected`], and no effect, which
//! is [`commute`]. Diagnostics carry the number of their traversal, and are sorted in the end.

use super::Walks;
use crate::model::*;

/// Bounds the size of the generated functions, and the work of checking.
const MAX_FUSED: usize = 16;

/// Why a traversal is not part of the walk before it.
#[derive(Clone, Copy)]
pub enum Apart {
    Parallel,
    TooMany,
    Directions,
    Control,
    Stopping,
    Calls,
    Effects,
    Attribute(AttrId),
}

pub fn apply(spec: &Spec, apart: Walks) -> Walks {
    let mut walks: Vec<Traversal> = Vec::new();
    let mut reasons = Vec::new();
    for traversal in apart.traversals {
        match walks.last_mut().map(|walk| (common_direction(spec, walk, &traversal), walk)) {
            Some((Ok(direction), walk)) => {
                walk.direction = direction;
                walk.parts.extend(traversal.parts);
                walk.actions
                    .values_mut()
                    .zip(traversal.actions.values())
                    .for_each(|(actions, more)| actions.extend(more));
                walk.sort(&spec.grammar.productions);
            }
            refused => {
                reasons.push(refused.and_then(|it| it.0.err()));
                walks.push(traversal);
            }
        }
    }
    Walks { traversals: walks, reasons }
}

/// The direction in which both can run together.
fn common_direction(
    spec: &Spec,
    first: &Traversal,
    second: &Traversal,
) -> Result<Direction, Apart> {
    let direction = match () {
        // One traversal with dependent siblings would make the whole walk sequential.
        () if spec.header.parallel.is_some() => return Err(Apart::Parallel),
        () if first.parts.len() >= MAX_FUSED => return Err(Apart::TooMany),
        () if first.direction == second.direction || ignores_direction(spec, second) => {
            first.direction
        }
        () if ignores_direction(spec, first) => second.direction,
        () => return Err(Apart::Directions),
    };
    let earlier = usages(spec, first, direction);
    let later = usages(spec, second, direction);
    match later
        .iter()
        .find(|(id, later)| earlier.get(id).is_some_and(|earlier| !is_unaffected(earlier, later)))
    {
        Some((&id, _)) => Err(Apart::Attribute(id)),
        None => commute(effects(spec, first), effects(spec, second)).map(|()| direction),
    }
}

/// Whether both traversals see the same values of one attribute if they run together.
fn is_unaffected(earlier: &Usage, later: &Usage) -> bool {
    let changes = |usage: &Usage| usage.writes.any() || usage.may_move;
    let changes_under_borrow =
        (earlier.is_held || later.is_held) && (changes(earlier) || changes(later));
    let is_reached_out_of_turn = earlier.writes.any() && later.reads.by_reference
        || earlier.reads.by_reference && changes(later);
    let moves_too_soon = later.may_move && !earlier.reads.precede(&later.reads);
    earlier.precedes(later) && !changes_under_borrow && !is_reached_out_of_turn && !moves_too_soon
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

/// Whether the effects of two traversals may be interleaved.
fn commute(first: Summary, second: Summary) -> Result<(), Apart> {
    let is_unseen = first.reach.min(second.reach) == Reach::Nothing
        || first.reach.max(second.reach) < Reach::Anything;
    // A later action may rely on an earlier traversal having stopped at a bad tree.
    let is_relied_on = first.may_stop && second.reach > Reach::Nothing;
    match () {
        () if first.is_invasive || second.is_invasive => Err(Apart::Control),
        () if first.is_ordered && second.is_ordered => Err(Apart::Effects),
        () if is_relied_on => Err(Apart::Stopping),
        () if !is_unseen => Err(Apart::Calls),
        () => Ok(()),
    }
}

fn ignores_direction(spec: &Spec, traversal: &Traversal) -> bool {
    traversal.statements().all(|(point, id)| {
        matches!(point, Point::Enter | Point::Exit) && spec.statements[id].ignores_sibling_order()
    })
}
