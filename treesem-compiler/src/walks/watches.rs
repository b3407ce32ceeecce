//! Where `Symbol[id].a` could come before the last assignment to that node, the walk keeps a flag for
//! each node. This adds the statements that set the flag, at the first moment when no more can come.

use crate::model::*;
use std::collections::{BTreeMap, BTreeSet};

/// How to tell whether one attribute of a node is final.
#[derive(Default)]
pub struct Watch {
    /// A later walk assigns it in these productions.
    pub never: BTreeSet<ProductionId>,
    /// This walk may assign it in these, and sets their flags. The others are final from the start.
    pub flagged: BTreeSet<ProductionId>,
}

pub fn add(spec: &mut Spec, traversals: &mut [Traversal]) -> Vec<BTreeMap<AttrId, Watch>> {
    let mut all = Vec::new();
    for number in 0..traversals.len() {
        let mut watches = BTreeMap::new();
        for id in traversals[number].referenced(spec) {
            let later = traversals[number + 1..].iter().map(|later| Writers::of(spec, later, id));
            let never = later.flat_map(|writers| writers.own.into_keys()).collect();
            let flagged = add_marks(spec, &mut traversals[number], id);
            let watch = Watch { never, flagged };
            watches.extend(
                (!watch.never.is_empty() || !watch.flagged.is_empty()).then_some((id, watch)),
            );
        }
        all.push(watches);
    }
    all
}

/// Returns the productions whose nodes get a mark.
fn add_marks(spec: &mut Spec, traversal: &mut Traversal, id: AttrId) -> BTreeSet<ProductionId> {
    let writers = Writers::of(spec, traversal, id);
    let (grammar, direction) = (&spec.grammar, traversal.direction);
    let symbol = &grammar.symbols[spec.attributes[id].symbol];
    let is_after_visit = |(&(parent, occ), last): (&(ProductionId, Occ), &LastWrite)| {
        let production = &grammar.productions[parent];
        direction.time(production, last.point) > direction.visit(production, occ)
    };
    let flagged: BTreeSet<ProductionId> = match writers.parents.is_empty() {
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
    // From the back, so that the indices hold.
    marks.sort_by_key(|&(_, _, last)| std::cmp::Reverse(last.index));
    for (production, occ, LastWrite { point, index }) in marks {
        let (loc, text) =
            (spec.attributes[id].loc, format!("{} is final", spec.attribute_name(id)));
        let mut mark = Statement::empty(production, loc, Source::Text(text.into()));
        mark.access(loc, Place::Local(occ, None), Mode::Read);
        (mark.code, mark.effects.unknown) = (vec![Piece::MarkFinal(id)], true);
        let mark = spec.statements.push(mark);
        traversal.actions[production].insert(index.map_or(0, |index| index + 1), (point, mark));
    }
    traversal.sort(&spec.grammar.productions);
    flagged
}
