//! Where each attribute lives during each walk, read off the attribute grammar.
//!
//! A value is a local variable wherever it can be: passed into a visit if the visit needs it, and
//! returned if the parent does. A column holds it between walks, and during a walk in which it is
//! reached from afar.

mod initial_values;

mod walk;

use crate::ag::liveness::Liveness;
use crate::ag::translate::{Translation, Variable, Versions};
use crate::assignments::Program;
use crate::model::*;
use crate::plan::code::FinalityCheck;
use crate::support::graph::closure;
use crate::support::ids::IdVec;

use crate::support::id_maps::{IdMap, IdSet};
use std::collections::BTreeMap;
use walk::WalkFacts;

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
    pub filling: Filling,
    /// It starts empty, and gets a cell when the walk opens a slot.
    pub grows: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    /// Its cells are empty, or zero for a number.
    Blank,
    InitialValues,
    /// For an input, which other nodes of the root's symbol may be without.
    DefaultsIfAny,
}

#[derive(Clone)]
pub struct Storage {
    pub homes: IdMap<AttrId, Home>,
    pub written: IdSet<AttrId>,
    pub symbols: IdVec<SymbolId, Visit>,
    /// By child: the attributes of its parent that upward references under it reach.
    pub lent: IdMap<(ProductionId, Occ), Vec<Loan>>,
    /// By child: the sets of owners for which it needs to know that its parent is the nearest.
    pub anchors: IdMap<(ProductionId, Occ), Vec<Vec<Ancestor>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Column,
    /// A variable of the node's own production until it is final, and from then on in its column.
    Settling,
    Local {
        start: FirstValue,
        parked_by: Option<Side>,
    },
}

/// Where a local attribute's value comes from, if it is read before this walk assigns it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstValue {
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
#[derive(Clone, Default)]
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

/// The attributes that a walk may read through an id before they are final.
pub type Watches = IdMap<AttrId, Watch>;

#[derive(Clone)]
pub struct Watch {
    pub check: FinalityCheck,
    pub marks: Vec<Mark>,
}

/// Where a walk sets the flag of one node.
#[derive(Clone, Copy)]
pub struct Mark {
    pub production: ProductionId,
    pub occ: Occ,
    pub attribute: AttrId,
    pub point: Point,
    /// How many of the production's actions come before it.
    pub after: usize,
}

pub fn assign(
    facts: &Facts<'_>,
    traversals: &[Traversal],
    watches: &[Watches],
) -> (Vec<Storage>, IdMap<AttrId, Column>) {
    let accesses = traversals.iter().flat_map(|traversal| accesses(facts.spec, traversal));
    let downward = accesses.filter(|(.., access)| matches!(access.place, Place::Down(..)));
    let downward: IdSet<AttrId> =
        downward.flat_map(|(.., access)| access.place.attributes()).collect();
    let mut initial_readers = facts.liveness.initial_readers.clone();
    let may_be_seen = initial_values::may_be_seen(facts.spec, traversals);
    initial_readers.retain(|&id, _| {
        may_be_seen.contains(&id) && facts.spec.attributes[id].start == Start::WhereNeeded
    });
    let mut storages: Vec<Storage> = Vec::new();
    let mut spans: IdMap<AttrId, (usize, usize, bool, bool)> = IdMap::new();
    for (index, (traversal, watches)) in traversals.iter().zip(watches).enumerate() {
        let storage = WalkFacts {
            facts,
            traversal,
            earlier: &traversals[..index],
            number: index + 1,
            by_hand: traversal.hand_visits(facts.spec),
            downward: &downward,
            initial_readers: &initial_readers,
        }
        .storage(watches);
        for (&id, &home) in &storage.homes {
            let (_, last, is_stored, starts_by_itself) =
                spans.get_or_insert(id, (index, index, false, false));
            *last = index;
            *is_stored |= !matches!(home, Home::Local { parked_by: None, .. });
            *starts_by_itself |= home.starts_by_itself();
        }
        storages.push(storage);
    }
    let mut columns = IdMap::new();

    for (id, attribute) in
        facts.spec.attributes.iter().filter(|(_, attribute)| attribute.needs_storage())
    {
        let end = storages.len();
        let (first, last, is_stored, starts_by_itself) =
            spans.get(&id).copied().unwrap_or((end, end, false, false));
        let is_filled = initial_readers.contains_key(&id)
            && !starts_by_itself
            && attribute.kind == Kind::Declared;
        if attribute.is_public || is_stored || is_filled && first < end {
            let is_zero = attribute.is_primitive && attribute.initial.is_none();
            let filling = match attribute {
                _ if !is_filled || is_zero => Filling::Blank,
                Attribute { is_input: true, symbol, .. }
                    if facts.spec.grammar.has_one_node(*symbol) =>
                {
                    Filling::Blank
                }
                Attribute { is_input: true, initial: None, .. } => Filling::DefaultsIfAny,
                _ => Filling::InitialValues,
            };
            columns.insert(
                id,
                Column {
                    first,
                    last: if attribute.is_public { end } else { last },
                    filling,
                    grows: false,
                },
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
        let needed = statement.accesses.iter().filter(|access| !spec.is_discarded(access));
        needed.map(move |access| (statement.production, point, access))
    })
}

impl Home {
    /// The walk makes the initial value where it needs it, and takes none from a column.
    pub fn starts_by_itself(self) -> bool {
        matches!(self, Home::Settling | Home::Local { start: FirstValue::Initial, .. })
    }
}

impl Visit {
    pub fn passes_values(&self) -> bool {
        !self.parameters.is_empty() || !self.results.is_empty()
    }
}

impl Storage {
    /// Whether an upward reference finds its value in the evaluator, lent by its owner. The other
    /// way is to know the owner's id.
    pub fn is_lent(&self, access: &Access) -> bool {
        matches!(access.place, Place::Up(_)) && self.is_local(&access.place)
    }

    /// Whether the place is a variable of the visit.
    pub fn is_variable(&self, place: &Place) -> bool {
        matches!(place, Place::Local(..) | Place::Whole(..)) && self.is_local(place)
    }

    /// Whether the values stay on their nodes.
    pub fn keeps(&self, id: AttrId) -> bool {
        !matches!(self.homes.get(&id), Some(Home::Local { parked_by: None, .. }))
    }

    fn is_local(&self, place: &Place) -> bool {
        place
            .attributes()
            .next()
            .is_some_and(|id| matches!(self.homes.get(&id), Some(Home::Local { .. })))
    }
}
