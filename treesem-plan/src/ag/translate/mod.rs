//! From traversals to an attribute grammar (thesis 3.1).
//!
//! Each traversal gives a variable up to three new attributes, or *versions*: its value when the
//! visit of its node begins (inherited), when the visit ends (synthesized), and when the traversal
//! ends (inherited). `versions` decides which exist. `simulate` then runs each production's
//! assignments on symbolic values, and reads the rules off at those three moments. A production
//! that assigns nothing thereby copies the version before, which is the thesis's catch-up.
//!
//! An upward reference is threaded through the symbols in between. A downward one goes through a
//! view (see `routes`), pushed down on entering a node and pulled up on leaving it.

mod simulate;
mod versions;

use super::routes::{Next, ViewId, Views};
use super::{Ag, AgAttrId, Origin, Role, Value, ValueId};
use crate::assignments::Program;
use crate::model::{AttrId, Occ, SelectionId, StatementId, SymbolId};
use crate::support::id_maps::{IdMap, Key};
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, TRANSLATION_STEPS, Work};

pub struct Translation {
    pub ag: Ag,
    pub views: Views,
    pub initial: IdVec<AttrId, AgAttrId>,
    pub traversals: Vec<NewVersions>,
    /// What each statement reads, for the attributes that it names.
    pub reads: Vec<(StatementId, AttrId, ValueId)>,
    /// For a traversal's last version of an attribute, what stands in for it on an unvisited node.
    pub unvisited: IdMap<AgAttrId, Unvisited>,
    latest: Latest,
}

pub struct Unvisited {
    pub version: AgAttrId,
    pub traversal: usize,
    /// A downward reference may read it in that same traversal.
    pub is_reached_from_above: bool,
}

/// The attributes that one traversal adds.
#[derive(Default)]
pub struct NewVersions {
    pub versions: IdMap<(SymbolId, Variable), Versions>,
}

/// Something that a node has a current value of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Attribute(AttrId),
    View(ViewId),
    Above(AttrId, Option<SelectionId>),
    /// An attribute that only one production assigns. It sorts last, so that the other productions
    /// need not look at it.
    ProductionLocal(AttrId),
}

#[derive(Clone, Copy, Default)]
pub struct Versions {
    pub before: Option<AgAttrId>,
    pub during: Option<AgAttrId>,
    pub after: Option<AgAttrId>,
}

/// The version that holds each value between traversals.
struct Latest {
    attributes: IdVec<AttrId, AgAttrId>,
    views: IdVec<ViewId, AgAttrId>,
}

pub fn translate(program: &Program) -> Result<Translation, OutOfWork> {
    let mut work = Work::new(TRANSLATION_STEPS);
    let mut ag = Ag::new(program.grammar.clone());
    let mut views = Views::new(program, &program.traversals, &mut work)?;
    views.define_meetings(&mut ag, &mut work)?;

    let attributes = program.attributes.iter();
    let initial: IdVec<AttrId, _> = attributes
        .map(|(id, a)| ag.attribute(a.symbol, Role::Input, Origin::Attribute(id)))
        .collect();
    let pulled = views
        .views
        .iter()
        .map(|(id, view)| ag.attribute(view.symbol, Role::Synthesized, Origin::Below(id)))
        .collect();
    let latest = Latest { attributes: initial.clone(), views: pulled };
    for (id, view) in views.views.iter() {
        for (&production, &(occ, next)) in &view.next {
            let value = ag.values.push(Value::Attribute(
                occ,
                latest.of(Variable::of_next(program, next)),
                0,
            ));
            ag.define(production, Occ::OWN, latest.views[id], value);
        }
    }

    let mut translation = Translation {
        ag,
        views,
        initial,
        traversals: Vec::new(),
        reads: Vec::new(),
        unvisited: IdMap::new(),
        latest,
    };
    let unvisited = versions::terminals_without_actions(program);
    for (number, traversal) in program.traversals.iter().enumerate() {
        let new = versions::declare(program, traversal, &unvisited, &mut translation, &mut work)?;
        simulate::traversal(program, number, &new, &mut translation, &mut work)?;
        for (&(symbol, variable), versions) in &new.versions {
            match (variable, versions.last()) {
                (Variable::Attribute(id) | Variable::ProductionLocal(id), Some(last)) => {
                    let version = std::mem::replace(&mut translation.latest.attributes[id], last);
                    if traversal.skippable.contains(&symbol) && variable == Variable::Attribute(id)
                    {
                        let is_reached_from_above =
                            translation.views.views.values().any(|view| view.attribute == id);
                        translation.unvisited.insert(
                            last,
                            Unvisited { version, traversal: number, is_reached_from_above },
                        );
                    }
                }
                (Variable::View(id), Some(last)) => translation.latest.views[id] = last,
                _ => {}
            }
        }
        translation.traversals.push(new);
    }
    Ok(translation)
}

impl Translation {
    pub fn final_version(&self, attribute: AttrId) -> AgAttrId {
        self.latest.attributes[attribute]
    }
}

impl NewVersions {
    pub fn get(&self, symbol: SymbolId, variable: Variable) -> Versions {
        self.versions.get(&(symbol, variable)).copied().unwrap_or_default()
    }
}

impl Versions {
    pub fn last(self) -> Option<AgAttrId> {
        self.after.or(self.during).or(self.before)
    }
}

impl Key for Variable {
    const BITS: u32 = 2 + <(AttrId, Option<SelectionId>)>::BITS;

    fn pack(self) -> u128 {
        let (variant, content) = match self {
            Variable::Attribute(id) => (0, id.pack()),
            Variable::View(id) => (1, id.pack()),
            Variable::Above(id, among) => (2, (id, among).pack()),
            Variable::ProductionLocal(id) => (3, id.pack()),
        };
        variant << (Self::BITS - 2) | content
    }
}

impl Variable {
    pub fn of(program: &Program, attribute: AttrId) -> Variable {
        match program.attributes[attribute].is_production_local() {
            true => Variable::ProductionLocal(attribute),
            false => Variable::Attribute(attribute),
        }
    }

    fn of_next(program: &Program, next: Next) -> Variable {
        match next {
            Next::Target(attribute) => Variable::of(program, attribute),
            Next::View(view) => Variable::View(view),
        }
    }
}

impl Latest {
    fn of(&self, variable: Variable) -> AgAttrId {
        match variable {
            Variable::Attribute(id) | Variable::ProductionLocal(id) => self.attributes[id],
            Variable::View(id) => self.views[id],
            Variable::Above(..) => {
                unreachable!("an upward reference is threaded anew in each traversal")
            }
        }
    }
}
