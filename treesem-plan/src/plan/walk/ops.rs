//! The steps of one production's visit. Each value has its own variable, so that rustc checks the
//! moves, and a variable is `mut` only in a statement or loop that says it writes it.

use crate::model::{Ancestor, AttrId, Occ, ProductionId, StatementId};
use crate::plan::code::{Code, Location, VarId};
use crate::support::diagnostics::Loc;
use crate::support::id_maps::IdSet;
use crate::support::ids::IdVec;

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
    pub renamed: IdSet<AttrId>,
    /// The lists that are needed for more than one pass from the left, so their handles are
    /// collected.
    pub collected: IdSet<Occ>,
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
    /// A variable that a statement or a visit by hand will give its value.
    Declare(VarId),
    /// Starts a block for a guard's own variables and items.
    Open,
    Close,
    Run(Box<Step>),
    /// Moves a variable to a slot or a column.
    Store(VarId, Location),
    /// Notes that the attribute has its final value on that node: by a flag, or by storing it.
    MarkFinal {
        occ: Occ,
        attribute: AttrId,
        value: Option<VarId>,
    },
    /// Exchanges a cell with the evaluator's slot for that attribute.
    Swap {
        cell: VarId,
        attribute: AttrId,
    },
    /// Makes this node the nearest of these owners.
    Anchor {
        owners: Vec<Ancestor>,
        outer: VarId,
    },
    Release {
        owners: Vec<Ancestor>,
        outer: VarId,
    },
    Visit(Call),
    Each(Each),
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
            || matches!(self, Op::Run(step) if !step.visits.is_empty())
    }

    /// It only goes further down.
    pub fn is_descent(&self) -> bool {
        match self {
            Op::Visit(_) => true,
            Op::Each(each) => {
                each.gathered.is_empty()
                    && matches!(&each.body[..], [Op::Visit(call)] if call.results.is_empty())
            }
            _ => false,
        }
    }

    /// A program could tell when it runs.
    pub fn is_work(&self) -> bool {
        match self {
            Op::Each(each) => each.body.iter().any(Op::is_work),
            other => matches!(other, Op::Run(_) | Op::MarkFinal { .. }),
        }
    }
}

pub enum Origin {
    Var(VarId),
    /// The same, where the statement at that place needs the other mutability.
    Rebound(VarId, Loc),
    Taken(Location),
    Copied(Location),
    /// A mutable reference to it.
    Borrowed(Location),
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
    /// The tree's own walker can run the body as a closure, so the elements need not be collected.
    pub is_callback: bool,
}

impl Each {
    pub fn over(list: Occ) -> Each {
        Each {
            list,
            unpacked: Vec::new(),
            body: Vec::new(),
            packed: Vec::new(),
            gathered: Vec::new(),
            has_jump: false,
            must_not_jump: None,
            is_callback: false,
        }
    }
}

pub struct Step {
    pub statement: StatementId,
    pub code: Code,
    /// The variables that it assigns.
    pub targets: Vec<VarId>,
    /// Each access to a variable, with the number of that use.
    pub uses: Vec<(usize, VarId, usize)>,
    /// One for each `visit` of the statement.
    pub visits: Vec<Vec<Op>>,
    /// What has to be done before a `continue` or `break` in it.
    pub before_jump: Vec<Op>,
    /// For each call that seems to diverge, the variables that lack a value if it returns after
    /// all.
    pub fallbacks: Vec<Vec<Fallback>>,
}

pub struct Fallback {
    pub var: VarId,
    pub attribute: AttrId,
    /// The default is right, if the type has one.
    pub is_default: bool,
}
