//! The steps of one production's visit. Each value has its own variable, so that rustc checks the
//! moves, and a variable is `mut` only in a statement or loop that says it writes it.

use crate::model::{AttrId, Occ, ProductionId, StatementId, SymbolId};
use crate::support::ids::{IdVec, ids};

use std::collections::BTreeSet;

ids!(VarId);

/// `None` where a production has nothing to do.
pub type Bodies = IdVec<ProductionId, Option<Body>>;

#[derive(Default)]
pub struct Body {
    pub vars: IdVec<VarId, Var>,
    /// One for each parameter of the symbol's visit.
    pub parameters: Vec<VarId>,
    pub ops: Vec<Op>,
    pub results: Vec<VarId>,
    /// The user's variables that would hide something from another guard.
    pub renamed: BTreeSet<AttrId>,
}

pub struct Var {
    /// What it holds. `None` for the bookkeeping of loops and forks.
    pub holds: Option<(Occ, AttrId)>,
    pub shape: Shape,
    pub is_mut: bool,
    /// The number of its last use. A clone can be a move there.
    pub last_use: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Value,
    /// The values of all elements of a list or optional child.
    Whole,
    /// Left for rustc to infer.
    Other,
}

pub enum Op {
    /// Gives a variable its first value, or a `mut` one another.
    Set(VarId, Origin),
    /// A variable that a visit by hand will give its value.
    Declare(VarId),
    /// Starts a block for a guard's own variables and items.
    Open,
    Close,
    Action(Action),
    /// Exchanges a cell with the evaluator's slot for that attribute.
    Swap {
        cell: VarId,
        attribute: AttrId,
    },
    /// Makes this node the nearest of these owners.
    Anchor {
        owners: Vec<SymbolId>,
        outer: VarId,
    },
    Release {
        owners: Vec<SymbolId>,
        outer: VarId,
    },
    Visit(Call),
    Each(Each),
    Park {
        var: VarId,
        occ: Occ,
        attribute: AttrId,
    },
    /// Two visits side by side.
    Join(Call, Call),
    /// The visits of a list's elements side by side, from one vector of tuples to another.
    Map {
        list: Occ,
        arguments: VarId,
        results: VarId,
    },
}

impl Op {
    pub fn visits_children(&self) -> bool {
        matches!(self, Op::Visit(_) | Op::Each(_) | Op::Join(..) | Op::Map { .. })
            || matches!(self, Op::Action(action) if action.steps.iter().any(|step| !step.visits.is_empty()))
    }
}

pub enum Origin {
    Var(VarId),
    Column(Occ, AttrId),
    Initial(Occ, AttrId),
    Cell(Option<VarId>),
    OutOfCell(VarId),
}

pub struct Call {
    pub child: Occ,
    pub arguments: Vec<VarId>,
    pub results: Vec<VarId>,
}

/// A loop over a list or optional child.
pub struct Each {
    pub list: Occ,
    /// Vectors of tuples, one tuple for each element.
    pub unpacked: Vec<(VarId, Vec<VarId>)>,
    pub body: Vec<Op>,
    pub packed: Vec<(VarId, Vec<VarId>)>,
    /// Each whole value, and the element's part of it.
    pub gathered: Vec<(VarId, VarId)>,
    /// Its actions say `continue` or `break`.
    pub has_jump: bool,
    /// A statement whose macro may leave an element early, where that would lose values.
    pub must_not_jump: Option<StatementId>,
}

impl Each {
    pub fn over(list: Occ) -> Each {
        let (unpacked, body, packed, gathered) = Default::default();
        Each { list, unpacked, body, packed, gathered, has_jump: false, must_not_jump: None }
    }
}

/// The statements of one guard at one point.
#[derive(Default)]
pub struct Action {
    /// Whole values that are out of their column for the duration.
    pub borrowed: Vec<VarId>,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub statement: StatementId,
    pub prepare: Vec<Prepare>,
    /// One for each access of the statement.
    pub uses: Vec<Use>,
    /// Variables to store in the place of that access afterwards.
    pub stores: Vec<(usize, VarId)>,
    /// One for each `visit` of the statement.
    pub visits: Vec<Vec<Op>>,
}

pub enum Prepare {
    /// Moves a value to a variable of the other mutability.
    Rebind { var: VarId, from: VarId },
    /// Takes the value out of the place of that access.
    Take(usize, VarId),
    /// Borrows that place once for the whole statement.
    Borrow(usize, VarId),
}

#[derive(Clone, Copy)]
pub enum Use {
    /// With the number of this use.
    Var(VarId, usize),
    Borrowed(VarId),
    /// In the tree, a column or a slot.
    InPlace,
}
