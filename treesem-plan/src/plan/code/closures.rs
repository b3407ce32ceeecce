//! A `move` closure takes the places that it mentions, and not the whole evaluator.

use super::location::{Location, Node, Value};
use crate::model::*;
use crate::support::id_maps::sort_by_key;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Capture {
    Moved,
    Borrowed,
    BorrowedMutably,
    /// Its node needs it again, so rustc chooses by whether it is `Copy`.
    CopiedOrBorrowed,
}

pub fn captures(
    spec: &Spec,
    statement: &Statement,
    locations: &[Location],
) -> Vec<Vec<(usize, Capture)>> {
    let mut all = vec![Vec::new(); statement.move_closures];
    for_each_closure(statement, |number, closure| {
        let mut indices = accesses_in(closure);
        sort_by_key(&mut indices, |&index| !statement.accesses[index].writes());
        let mut seen = Vec::new();
        for index in indices {
            let access = &statement.accesses[index];
            if seen.contains(&access.reference()) {
                continue;
            }
            seen.push(access.reference());
            if !locations[index].is_shared_storage()
                || !is_reached_otherwise(spec, statement, locations, index, closure)
            {
                let capture = capture(spec, statement, access, &locations[index]);
                all[number].extend(capture.map(|capture| (index, capture)));
            }
        }
    });
    all
}

/// A closure with the last use of a variable takes its value.
pub fn allow_move(statement: &Statement, captures: &mut [Vec<(usize, Capture)>], last: usize) {
    // As in `mut a.b.push(..)`, the statement may have borrowed it by then.
    let place = &statement.accesses[last].place;
    let is_changed = |it: &Access| it.place == *place && it.writes() && it.needs_value();
    if statement.accesses.iter().any(is_changed) {
        return;
    }
    for_each_closure(statement, |number, closure| {
        for (index, capture) in &mut captures[number] {
            if *capture == Capture::CopiedOrBorrowed
                && statement.accesses[*index].place == *place
                && accesses_in(closure).contains(&last)
            {
                *capture = Capture::Moved;
            }
        }
    });
}

/// `None` if the closure has to go to the place each time that it runs.
fn capture(
    spec: &Spec,
    statement: &Statement,
    access: &Access,
    location: &Location,
) -> Option<Capture> {
    let is_optional = access.presence == Presence::Optional;
    let is_number = access.place.attributes().all(|id| spec.attributes[id].is_primitive);
    let is_made_anew = matches!(location, Location::OnNode(Node::Elements(_), _))
        || location.values().any(Value::is_made_anew);
    let may_change_meanwhile = statement.form == Form::Let
        || statement.accesses.iter().any(|it| it.writes() && it.shares_attribute_with(access));
    Some(match location {
        _ if location.is_on_demand() || is_optional && access.writes() => return None,
        _ if access.writes() => Capture::BorrowedMutably,
        _ if is_optional || is_number || is_made_anew => Capture::Moved,
        Location::Variable(_) | Location::Behind(_) => Capture::CopiedOrBorrowed,
        _ if location.is_shared_storage() && may_change_meanwhile => Capture::CopiedOrBorrowed,
        _ => Capture::Borrowed,
    })
}

/// Whether the closure has another way to the same storage, and changes it by one of the two.
fn is_reached_otherwise(
    spec: &Spec,
    statement: &Statement,
    locations: &[Location],
    index: usize,
    closure: &[Piece],
) -> bool {
    let access = &statement.accesses[index];
    let clashes =
        |it: &Access| it.shares_attribute_with(access) && (it.writes() || access.writes());
    let mut is_reached = false;
    for_each_piece(closure, &mut |piece| {
        is_reached |= match *piece {
            Piece::Call(id, ..) => spec.functions[id].accesses.iter().any(clashes),
            Piece::Access(_) | Piece::Path(_) => {
                let Some(other) = piece.access() else { return };
                let is_stored = locations[other].is_shared_storage();
                let other = &statement.accesses[other];
                is_stored && other.reference() != access.reference() && clashes(other)
            }
            _ => false,
        }
    });
    is_reached
}

fn for_each_closure(statement: &Statement, mut visit: impl FnMut(usize, &[Piece])) {
    if statement.move_closures > 0 {
        for_each_piece(&statement.code, &mut |piece| {
            if let Piece::Capturing(number, closure) = piece {
                visit(*number, closure);
            }
        });
    }
}

fn accesses_in(closure: &[Piece]) -> Vec<usize> {
    let mut indices = Vec::new();
    for_each_piece(closure, &mut |piece| {
        if let Piece::Access(index) = piece {
            indices.push(*index);
        }
    });
    indices
}
