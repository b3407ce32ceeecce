//! The thesis's own language, which both translations start from.
//!
//! Lists, optional children and Rust are gone: a list is a helper symbol, and a statement is one
//! or more assignments of a term. Symbols, productions and attributes keep their ids from the
//! model, and the made-up ones come after them.

mod lists;
mod lower;

pub use lower::{anonymous, rules, traversals};

use crate::model::{
    AttrId, Attribute, Direction, Grammar, HandVisit, Occ, ProductionId, Route, RouteId,
    SelectionId, StatementId, SymbolId,
};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;
use std::rc::Rc;

pub struct Program {
    pub grammar: Grammar,
    pub attributes: IdVec<AttrId, Attribute>,
    pub routes: IdVec<RouteId, Route>,
    /// The first is a prelude, mostly empty. So the model's traversal `n` is `n + 1` here.
    pub traversals: Vec<Traversal>,
}

pub struct Traversal {
    pub direction: Direction,
    /// The symbols whose nodes may stay unvisited, and keep the values that they had.
    pub skippable: IdSet<SymbolId>,
    /// The children that statements visit, in place of the walk.
    pub hand_visits: IdMap<(ProductionId, StatementId), Vec<HandVisit>>,
    /// In the order in which they run.
    pub assignments: IdVec<ProductionId, Vec<Assignment>>,
}

pub struct Assignment {
    /// It runs on entering the node, or after this child.
    pub at: Occ,
    pub target: Place,
    pub value: Term,
    pub origin: Option<StatementId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub path: Path,
    pub attribute: AttrId,
    /// Where it finds no node, it reads as `none` and ignores writes.
    pub is_optional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Path {
    Local(Occ),
    /// To the nearest node of the attribute's symbol, or of these of its productions.
    Up(Option<SelectionId>),
    Down(Occ, RouteId),
}

#[derive(Clone)]
pub enum Term {
    Read(Place),
    Call(Rc<str>, Vec<Term>),
    /// Has no value. It tells the analyses that the attribute is needed on any node.
    Needs(AttrId, Moment),
    /// Has no value. The rule belongs to a list that must be walked from the left.
    LeftToRight,
    /// Has no value. The rule must not run in an earlier pass than this attribute's.
    NotBefore(AttrId),
}

#[derive(Clone, Copy)]
pub enum Moment {
    TraversalStart,
    TraversalEnd,
}

impl Place {
    pub fn local(occ: Occ, attribute: AttrId) -> Place {
        Place { path: Path::Local(occ), attribute, is_optional: false }
    }
}

impl Term {
    pub fn call(function: &str, arguments: Vec<Term>) -> Term {
        Term::Call(function.into(), arguments)
    }

    pub fn local(occ: Occ, attribute: AttrId) -> Term {
        Term::Read(Place::local(occ, attribute))
    }

    pub fn size(&self) -> usize {
        1 + if let Term::Call(_, arguments) = self {
            arguments.iter().map(Term::size).sum()
        } else {
            0
        }
    }

    pub fn for_each_read(&self, visit: &mut impl FnMut(Place)) {
        match self {
            Term::Read(place) => visit(*place),
            Term::Call(_, arguments) => {
                arguments.iter().for_each(|argument| argument.for_each_read(visit))
            }
            Term::Needs(..) | Term::LeftToRight | Term::NotBefore(_) => {}
        }
    }
}

impl Traversal {
    pub fn is_visited_by_hand(&self, production: ProductionId, child: Occ) -> bool {
        self.hand_visits.iter().any(|(key, visits)| {
            key.0 == production && visits.iter().any(|visit| visit.child == child)
        })
    }

    /// Each place with its production and, for a target, the point of its assignment.
    pub fn for_each_place(&self, mut visit: impl FnMut(ProductionId, Place, Option<Occ>)) {
        for (production, assignments) in self.assignments.iter() {
            for assignment in assignments {
                assignment.value.for_each_read(&mut |place| visit(production, place, None));
                visit(production, assignment.target, Some(assignment.at));
            }
        }
    }
}
