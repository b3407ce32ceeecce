//! Where each attribute lives during each walk, read off the attribute grammar.
//!
//! A value is a local variable wherever it can be: passed into a visit if the visit needs it, and
//! returned if the parent does. A column holds it between walks, and during a walk in which it is
//! reached from afar.

use crate::ag::liveness::Liveness;
use crate::ag::translate::{Translation, Variable, Versions};
use crate::check::order::{Usage, usages};
use crate::model::*;
use crate::plain::Program;
use crate::support::graph::closure;
use crate::support::ids::IdVec;
use crate::support::ordered::{Map, Set};

pub struct Facts<'a> {
    pub spec: &'a Spec,
    pub program: &'a Program,
    pub translation: &'a Translation,
    pub liveness: &'a Liveness,
}

/// A column, from its first walk to its last.
pub struct Column {
    pub first: usize,
    pub last: usize,
    /// It starts with the initial value on every node.
    pub is_filled: bool,
}

pub struct Storage {
    pub homes: Map<AttrId, Home>,
    pub symbols: IdVec<SymbolId, Visit>,
    /// By child: the attributes of its parent that upward references under it reach.
    pub lent: Map<(ProductionId, Occ), Vec<Loan>>,
    /// By child: the sets of owners for which it needs to know that its parent is the nearest.
    pub anchors: Map<(ProductionId, Occ), Vec<Vec<SymbolId>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Column,
    Local { start: Start, parked_by: Option<Side> },
}

/// Where a local attribute's value comes from, if it is read before this walk assigns it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Column,
    Initial,
}

/// Who puts a value in its column for later.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Parent,
    Own,
}

/// The function that visits one symbol.
#[derive(Default)]
pub struct Visit {
    /// False if there is nothing to do in any subtree of the symbol.
    pub is_needed: bool,
    pub parameters: Vec<AttrId>,
    pub results: Vec<AttrId>,
    pub parked: Vec<(AttrId, Side)>,
}

#[derive(Clone, Copy)]
pub struct Loan {
    pub attribute: AttrId,
    /// The value going in matters.
    pub is_read: bool,
}

pub fn assign(facts: &Facts<'_>, traversals: &[Traversal]) -> (Vec<Storage>, Map<AttrId, Column>) {
    let accesses = traversals.iter().flat_map(|traversal| accesses(facts.spec, traversal));
    let downward = accesses.filter(|(.., access)| matches!(access.place, Place::Down(..)));
    let downward: Set<AttrId> =
        downward.flat_map(|(.., access)| access.place.attributes()).collect();
    let walk = |(index, traversal)| {
        WalkFacts { facts, traversal, number: index + 1, downward: &downward }.storage()
    };
    let storages: Vec<Storage> = traversals.iter().enumerate().map(walk).collect();

    let mut spans: Map<AttrId, (usize, usize, bool, bool)> = Map::new();
    for (index, storage) in storages.iter().enumerate() {
        for (&id, &home) in &storage.homes {
            let (_, last, is_stored, starts_by_itself) =
                spans.get_or_insert(id, (index, index, false, false));
            *last = index;
            *is_stored |= !matches!(home, Home::Local { parked_by: None, .. });
            *starts_by_itself |= matches!(home, Home::Local { start: Start::Initial, .. });
        }
    }
    let mut columns = Map::new();
    for (id, attribute) in
        facts.spec.attributes.iter().filter(|(_, attribute)| attribute.needs_storage())
    {
        let end = storages.len();
        let (first, last, is_stored, starts_by_itself) =
            spans.get(&id).copied().unwrap_or((end, end, false, false));
        let is_filled = facts.liveness.initial_readers.contains_key(&id)
            && !starts_by_itself
            && attribute.kind == Kind::Declared;
        if attribute.is_public || is_stored || is_filled && first < end {
            columns.insert(
                id,
                Column { first, last: if attribute.is_public { end } else { last }, is_filled },
            );
        }
    }
    (storages, columns)
}

fn accesses<'a>(
    spec: &'a Spec,
    traversal: &'a Traversal,
) -> impl Iterator<Item = (ProductionId, Point, &'a Access)> {
    traversal.statements().flat_map(|(point, id)| {
        let statement = &spec.statements[id];
        statement.accesses.iter().map(move |access| (statement.production, point, access))
    })
}

impl Storage {
    /// Whether an upward reference finds its value in the evaluator, lent by its owner. The other
    /// way is to know the owner's id.
    pub fn is_lent(&self, access: &Access) -> bool {
        matches!(access.place, Place::Up(_)) && self.is_local(&access.place)
    }

    pub fn is_local(&self, place: &Place) -> bool {
        place
            .attributes()
            .next()
            .is_some_and(|id| matches!(self.homes.get(&id), Some(Home::Local { .. })))
    }
}

struct WalkFacts<'a> {
    facts: &'a Facts<'a>,
    traversal: &'a Traversal,
    /// The traversal's number in the translation.
    number: usize,
    downward: &'a Set<AttrId>,
}

impl WalkFacts<'_> {
    fn storage(&self) -> Storage {
        let spec = self.facts.spec;
        let symbols = spec.grammar.symbols.table();
        let mut storage =
            Storage { homes: Map::new(), symbols, lent: Map::new(), anchors: Map::new() };
        let pinned = self.pinned();
        for (id, usage) in usages(spec, self.traversal, self.traversal.direction) {
            let home = self.home(id, &usage, pinned.contains(&id));
            storage.homes.insert(id, home);
            if let Home::Local { parked_by, .. } = home {
                self.pass_around(
                    id,
                    &usage,
                    parked_by,
                    &mut storage.symbols[spec.attributes[id].symbol],
                );
            }
        }
        self.mark_needed(&mut storage);
        self.lend(&mut storage);
        storage
    }

    fn versions(&self, id: AttrId) -> Versions {
        let Facts { spec, program, translation, .. } = self.facts;
        translation.traversals[self.number]
            .get(spec.attributes[id].symbol, Variable::of(program, id))
    }

    /// Whether a later walk, or the user, reads the value that this walk leaves.
    fn outlives(&self, id: AttrId) -> bool {
        let Facts { spec, program, translation, liveness } = self.facts;
        let mut earlier = translation.traversals[..=self.number].iter().rev();
        let version = earlier
            .find_map(|new| new.get(spec.attributes[id].symbol, Variable::of(program, id)).last());
        liveness.last_reader[version.unwrap_or(translation.initial[id])] > Some(self.number)
    }

    /// The attributes that are reached in a way that only a column allows.
    fn pinned(&self) -> Set<AttrId> {
        let (spec, direction) = (self.facts.spec, self.traversal.direction);
        let needs_column = |id: ProductionId, point, access: &Access| match &access.place {
            Place::Local(..) => false,
            Place::Up(owners) => owners.len() > 1 || access.presence != Presence::Always,
            Place::Whole(list, attribute) => {
                let production = &spec.grammar.productions[id];
                direction.time(production, point) < direction.visit(production, *list)
                    || attribute.is_some_and(|id| self.outlives(id))
            }
            Place::Down(..) | Place::Referenced(_) => true,
        };
        let pinning = accesses(spec, self.traversal)
            .filter(|&(id, point, access)| needs_column(id, point, access));
        pinning.flat_map(|(.., access)| access.place.attributes()).collect()
    }

    fn home(&self, id: AttrId, usage: &Usage, is_pinned: bool) -> Home {
        let readers = self.facts.liveness.initial_readers.get(&id);
        let start = if readers.is_some_and(|readers| readers.iter().eq([&self.number])) {
            Start::Initial
        } else {
            Start::Column
        };
        let (is_written, outlives) = (usage.writes.any(), self.outlives(id));
        let is_cheap_in_place =
            self.facts.spec.attributes[id].is_primitive && start == Start::Column;
        if is_pinned
            || self.downward.contains(&id)
            || !is_written && (outlives || is_cheap_in_place)
        {
            return Home::Column;
        }
        let own_uses_it = [&usage.reads, &usage.writes]
            .iter()
            .any(|touches| touches.by_own_production || touches.from_below);
        let side = if own_uses_it && !usage.reads.after_visit && !usage.writes.after_visit {
            Side::Own
        } else {
            Side::Parent
        };
        Home::Local { start, parked_by: outlives.then_some(side) }
    }

    fn pass_around(&self, id: AttrId, usage: &Usage, parked_by: Option<Side>, visit: &mut Visit) {
        let liveness = self.facts.liveness;
        visit.parked.extend(parked_by.map(|side| (id, side)));
        let after_visit = usage.reads.after_visit || usage.writes.after_visit;
        if !after_visit && !usage.reads.before_visit && !usage.writes.before_visit {
            return;
        }
        let during = self.versions(id).during;
        let is_parameter = liveness.needed_on_entry.contains(&(self.number, id))
            || parked_by == Some(Side::Own) && during.is_none();
        let comes_back = match during {
            Some(version) => liveness.last_reader[version].is_some(),
            None => is_parameter && (self.is_read_after_visit(id) || parked_by.is_some()),
        };
        visit.parameters.extend(is_parameter.then_some(id));
        visit
            .results
            .extend((comes_back && (after_visit || parked_by == Some(Side::Parent))).then_some(id));
    }

    fn is_read_after_visit(&self, id: AttrId) -> bool {
        let (grammar, direction) = (&self.facts.spec.grammar, self.traversal.direction);
        grammar.symbols[self.facts.spec.attributes[id].symbol].uses.iter().any(|&(user, occ)| {
            let production = &grammar.productions[user];
            let after = self.traversal.actions[user].iter().filter(|&&(point, _)| {
                direction.time(production, point) > direction.visit(production, occ)
            });
            let is_read = |access: &Access| {
                access.place.occ() == Some(occ)
                    && access.place.attributes().any(|other| other == id)
            };
            after
                .flat_map(|&(point, statement)| {
                    self.facts.spec.statements[statement]
                        .accesses
                        .iter()
                        .map(move |access| (point, access))
                })
                .any(|(point, access)| {
                    is_read(access)
                        && (access.needs_value() || point.each().is_some_and(|list| list != occ))
                })
        })
    }

    fn mark_needed(&self, storage: &mut Storage) {
        let grammar = &self.facts.spec.grammar;
        let acting = self.traversal.actions.iter().filter(|(_, actions)| !actions.is_empty());
        let mut working: Vec<SymbolId> =
            acting.map(|(id, _)| grammar.productions[id].lhs).collect();
        for (symbol, visit) in storage.symbols.iter() {
            let parks = |side| visit.parked.iter().any(|&(_, by)| by == side);
            working.extend(
                (parks(Side::Own) || !visit.parameters.is_empty() || !visit.results.is_empty())
                    .then_some(symbol),
            );
            working.extend(grammar.parents(symbol).filter(|_| parks(Side::Parent)));
        }
        for symbol in closure(working, |symbol| grammar.parents(symbol)) {
            storage.symbols[symbol].is_needed = true;
        }
    }

    fn lend(&self, storage: &mut Storage) {
        let Facts { spec, program, translation, liveness } = self.facts;
        let mut users: Map<(Vec<SymbolId>, Option<AttrId>), Set<SymbolId>> = Map::new();
        for (id, _, access) in accesses(spec, self.traversal) {
            if let Place::Up(owners) = &access.place {
                let key = (
                    owners.iter().map(|&(symbol, _)| symbol).collect(),
                    owners[0].1.filter(|_| storage.is_lent(access)),
                );
                users.get_or_default(key).insert(spec.grammar.productions[id].lhs);
            }
        }
        for ((owners, lent), users) in users {
            let below = spec.grammar.below_owners(users, &owners);
            for &id in owners.iter().flat_map(|&owner| &spec.grammar.symbols[owner].productions) {
                let production = &spec.grammar.productions[id];
                for occ in
                    production.child_occs().filter(|&occ| below.contains(&production.symbol(occ)))
                {
                    let Some(attribute) = lent else {
                        storage.anchors.get_or_default((id, occ)).push(owners.clone());
                        continue;
                    };
                    // For a list this asks about its helper, which knows that it may be empty.
                    let child = program.grammar.productions[id].symbol(occ);
                    let versions =
                        translation.traversals[self.number].get(child, Variable::Above(attribute));
                    let is_read = versions
                        .before
                        .is_some_and(|version| liveness.last_reader[version].is_some());
                    storage.lent.get_or_default((id, occ)).push(Loan { attribute, is_read });
                }
            }
        }
    }
}
