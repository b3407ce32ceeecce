//! One read or write in a statement, and the place that it means.

use super::{Ancestor, AttrId, FunctionId, Occ, ProductionId};
use crate::support::diagnostics::Loc;
use crate::support::ids::ids;

ids!(RouteId);

/// Whether a statement has visited a child on every way to some point in it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visited {
    Perhaps,
    /// Yes, if calls such as `panic!` and `exit` are what they seem.
    Apparently,
    Surely,
}

/// How a statement comes to have an access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Via {
    Direct,
    /// `list[index].attribute`, which gives the current value.
    Element,
    Call(FunctionId),
    /// The rules of this attribute on demand read it.
    Demand(AttrId),
}

#[derive(Clone)]
pub struct Access {
    pub loc: Loc,
    pub place: Place,
    pub mode: Mode,
    pub presence: Presence,
    /// It is only compared or formatted, so it neither moves nor stays borrowed.
    pub is_inspected: bool,
    pub via: Via,
    pub in_closure: bool,
    /// It is a list of nodes, and a slice does as well as a `Vec`.
    pub is_sliced: bool,
    /// One visit may come to the place more than once.
    pub is_repeated: bool,
    /// Whether the statement has visited that child by then.
    pub visited: Visited,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// The target of a whole statement: the old value does not matter.
    Assign,
    /// `=` inside a statement, which may not run.
    Replace,
    /// `+=`, or `=` on a part.
    Update,
    /// `mut`
    Mutate,
}

/// Whether a remote reference finds its node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Presence {
    Always,
    /// `^Loop?`, or `Symbol[id]?` for a value that may not be final.
    Optional,
    /// In a classic file: evaluation stops where it does not.
    Checked,
}

/// In each of these, no attribute means the node itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Local(Occ, Option<AttrId>),
    /// All elements of a list or optional child.
    Whole(Occ, Option<AttrId>),
    /// The nearest ancestor that has one of these symbols.
    Up(Vec<Owner>),
    Down(Occ, RouteId, Option<AttrId>),
    /// Through a node reference.
    Referenced(AttrId),
}

pub type Owner = (Ancestor, Option<AttrId>);

pub fn ancestors(owners: &[Owner]) -> Vec<Ancestor> {
    owners.iter().map(|owner| owner.0).collect()
}

/// The productions that a downward reference passes, each with the child to follow.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Route {
    /// Sorted.
    pub steps: Vec<(ProductionId, Occ)>,
    pub last: (ProductionId, Occ),
}

impl Route {
    pub fn step(&self, production: ProductionId) -> Option<Occ> {
        let found = self.steps.binary_search_by_key(&production, |&(step, _)| step);
        found.ok().map(|index| self.steps[index].1)
    }
}

impl Access {
    pub fn new(loc: Loc, place: Place, mode: Mode) -> Access {
        Access {
            loc,
            place,
            mode,
            presence: Presence::Always,
            is_inspected: false,
            via: Via::Direct,
            in_closure: false,
            is_sliced: false,
            is_repeated: false,
            visited: Visited::Perhaps,
        }
    }

    /// Equal for accesses that are written alike.
    pub fn reference(&self) -> (&Place, Presence) {
        (&self.place, self.presence)
    }

    pub fn writes(&self) -> bool {
        self.mode != Mode::Read
    }

    /// An assignment to one of several owners leaves the others as they were.
    pub fn needs_value(&self) -> bool {
        self.mode != Mode::Assign || self.place.chooses_owner()
    }

    /// Whether it reads through an id, which may be that of any node.
    pub fn needs_final_value(&self) -> bool {
        matches!(self.place, Place::Referenced(_)) && self.via != Via::Element
    }

    pub fn is_of(&self, id: AttrId) -> bool {
        self.place.attributes().any(|other| other == id)
    }

    pub fn shares_attribute_with(&self, other: &Access) -> bool {
        other.place.attributes().any(|id| self.is_of(id))
    }
}

impl Place {
    /// Whether it looks upward for anything but the nearest node of one symbol.
    pub fn chooses_owner(&self) -> bool {
        matches!(self, Place::Up(owners) if owners.len() > 1 || owners[0].0.among.is_some())
    }

    pub fn attributes(&self) -> impl Iterator<Item = AttrId> + '_ {
        let (single, owners) = match self {
            Place::Local(_, item) | Place::Whole(_, item) | Place::Down(_, _, item) => {
                (*item, &[][..])
            }
            Place::Referenced(attribute) => (Some(*attribute), &[][..]),
            Place::Up(owners) => (None, &owners[..]),
        };
        single.into_iter().chain(owners.iter().filter_map(|&(_, item)| item))
    }

    /// The occurrence of this production that the place belongs to or starts from.
    pub fn occ(&self) -> Option<Occ> {
        match self {
            Place::Local(occ, _) | Place::Whole(occ, _) | Place::Down(occ, ..) => Some(*occ),
            Place::Up(_) | Place::Referenced(_) => None,
        }
    }
}
