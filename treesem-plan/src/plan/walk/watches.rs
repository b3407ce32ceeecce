//! Where `Symbol[id].a` could come before the last assignment to that node, the walk keeps a flag
//! for each node. This finds the first moment when no more can come, for the flag to be set.

use crate::model::*;
use crate::plan::code::{Finality, FinalityCheck};
use crate::plan::storage::{Mark, Watch, Watches};
use crate::support::id_maps::IdSet;

/// One entry for each walk.
pub fn find(spec: &Spec, traversals: &[Traversal]) -> Vec<Watches> {
    let by_hand: Vec<HandVisits> = traversals.iter().map(|it| it.hand_visits(spec)).collect();
    let writers = |walk: usize, id| Writers::of(spec, &traversals[walk], &by_hand[walk], id);
    let watch = |walk: usize, id: AttrId| {
        let later = (walk + 1..traversals.len()).map(|later| writers(later, id));
        let never: IdSet<ProductionId> =
            later.flat_map(|it| it.own).map(|(production, _)| production).collect();
        let (flagged, marks) = marks(spec, &traversals[walk], &writers(walk, id), id);
        let finality = |&production: &ProductionId| match () {
            () if never.contains(&production) => (production, Finality::Never),
            () if flagged.contains(&production) => (production, Finality::IfFlagged),
            () => (production, Finality::Always),
        };
        let symbol = &spec.grammar.symbols[spec.attributes[id].symbol];
        let all: Vec<_> = symbol.productions.iter().map(finality).collect();
        let is_all = |finality| all.iter().all(|it| it.1 == finality);
        let has_flags = all.iter().any(|it| it.1 == Finality::IfFlagged);
        let check = match () {
            () if is_all(Finality::Always) => return None,
            () if is_all(Finality::IfFlagged) => FinalityCheck::Flag,
            () => FinalityCheck::ByProduction(all),
        };
        Some((id, Watch { check, marks: if has_flags { marks } else { Vec::new() } }))
    };
    let of_walk = |(walk, traversal): (usize, &Traversal)| {
        traversal.referenced(spec).into_iter().filter_map(|id| watch(walk, id)).collect()
    };
    traversals.iter().enumerate().map(of_walk).collect()
}

/// Also returns the productions whose nodes get one.
fn marks(
    spec: &Spec,
    traversal: &Traversal,
    writers: &Writers,
    id: AttrId,
) -> (IdSet<ProductionId>, Vec<Mark>) {
    let grammar = &spec.grammar;
    let direction = traversal.direction;
    let symbol = &grammar.symbols[spec.attributes[id].symbol];
    let is_after_visit = |(&(parent, occ), last): (&(ProductionId, Occ), &LastWrite)| {
        let production = &grammar.productions[parent];
        direction.time(production, last.point) > direction.visit(production, occ)
    };
    let flagged: IdSet<ProductionId> = match writers.parents.is_empty() {
        true => writers.own.keys().copied().collect(),
        false => symbol.productions.iter().copied().collect(),
    };
    let mut marks = Vec::new();
    if writers.parents.is_empty()
        || !writers.own.is_empty() && !writers.parents.iter().any(is_after_visit)
    {
        let entry = LastWrite { point: Point::Enter, index: None };
        marks.extend(
            flagged.iter().map(|&own| (own, Occ::OWN, *writers.own.get(&own).unwrap_or(&entry))),
        );
    } else {
        for &(parent, occ) in &symbol.uses {
            let production = &grammar.productions[parent];
            let point = match (production.arity(occ), writers.own.is_empty()) {
                (Arity::One, true) => Point::Enter,
                (Arity::One, false) => Point::After(occ),
                (_, true) => Point::BeforeEach(occ),
                (_, false) => Point::AfterEach(occ),
            };
            let mut last = LastWrite { point, index: None };
            writers
                .parents
                .get(&(parent, occ))
                .into_iter()
                .for_each(|&write| last.include(write, direction, production));
            marks.push((parent, occ, last));
        }
    }
    let mark = |(production, occ, LastWrite { point, index }): (ProductionId, Occ, LastWrite)| {
        let time = |point| direction.time(&grammar.productions[production], point);
        let actions = traversal.actions[production].iter().enumerate();
        let earlier =
            actions.filter(|&(at, action)| (time(action.0), Some(at)) <= (time(point), index));
        Mark { production, occ, attribute: id, point, after: earlier.count() }
    };
    (flagged, marks.into_iter().map(mark).collect())
}
