//! Where one traversal assigns one attribute for the last time.

use super::*;
use crate::support::id_maps::IdMap;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Writers {
    /// The productions that assign it on their own node, or have it assigned from below.
    pub own: IdMap<ProductionId, LastWrite>,
    pub parents: IdMap<(ProductionId, Occ), LastWrite>,
    /// Through a downward reference.
    pub from_above: bool,
}

#[derive(Clone, Copy)]
pub struct LastWrite {
    /// From here on, and after the action with this index, there is none.
    pub point: Point,
    pub index: Option<usize>,
}

impl LastWrite {
    pub fn include(&mut self, other: LastWrite, direction: Direction, production: &Production) {
        self.index = self.index.max(other.index);
        if direction.time(production, other.point) > direction.time(production, self.point) {
            self.point = other.point;
        }
    }
}

impl Writers {
    /// `by_hand` is the traversal's [`Traversal::hand_visits`].
    pub fn of(spec: &Spec, traversal: &Traversal, by_hand: &HandVisits, id: AttrId) -> Writers {
        let mut writers = Writers::default();
        let grammar = &spec.grammar;
        let mut upward: BTreeMap<Vec<Ancestor>, Vec<SymbolId>> = BTreeMap::new();
        let mut add = |at: ProductionId, occ, write| {
            let last = match occ {
                Occ::OWN => writers.own.get_or_insert(at, write),
                _ => writers.parents.get_or_insert((at, occ), write),
            };
            last.include(write, traversal.direction, &grammar.productions[at]);
        };
        let mut from_above = false;
        for (at, actions) in traversal.actions.iter() {
            for (index, &(point, statement)) in actions.iter().enumerate() {
                let statement = &spec.statements[statement];
                let writes = statement.accesses.iter().filter(|access| access.writes());
                for access in writes.filter(|access| access.is_of(id)) {
                    match &access.place {
                        &Place::Local(occ, _) => {
                            // A variable may go on writing through its reference.
                            let is_held =
                                statement.form == Form::Let && access.mode == Mode::Mutate;
                            let point = match point.each() {
                                Some(list) if list != occ => Point::After(list),
                                Some(list) if is_held => Point::AfterEach(list),
                                None if is_held => Point::Exit,
                                _ => point,
                            };
                            let own = actions.iter().rposition(|it| {
                                is_held && spec.statements[it.1].scope == statement.scope
                            });
                            add(at, occ, LastWrite { point, index: own.or(Some(index)) });
                        }
                        Place::Up(owners) => {
                            upward
                                .entry(ancestors(owners))
                                .or_default()
                                .push(grammar.productions[at].lhs);
                        }
                        _ => from_above = true,
                    }
                }
            }
        }

        for (owners, users) in upward {
            let below = grammar.below_owners(users, &owners);
            let productions = grammar.symbols[spec.attributes[id].symbol].productions.iter();
            for &at in productions.filter(|&&at| grammar.is_among(at, &owners)) {
                let production = &grammar.productions[at];
                for child in
                    production.child_occs().filter(|&occ| below.contains(&production.symbol(occ)))
                {
                    let last = match by_hand.contains_key(&(at, child)) {
                        true => LastWrite {
                            point: Point::Exit,
                            index: traversal.actions[at].len().checked_sub(1),
                        },
                        false => LastWrite { point: Point::After(child), index: None },
                    };
                    add(at, Occ::OWN, last);
                }
            }
        }
        Writers { from_above, ..writers }
    }
}
