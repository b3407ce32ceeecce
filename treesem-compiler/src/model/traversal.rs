//! Traversals, and rules that are yet to be ordered into traversals.

use super::{AttrId, Occ, Production, ProductionId, StatementId};
use crate::support::diagnostics::Loc;
use crate::support::ids::IdVec;

#[derive(Clone)]
pub enum Stage {
    Traversal(Traversal),
    Rules(Rules),
}

#[derive(Clone)]
pub struct Traversal {
    pub loc: Loc,
    pub direction: Direction,
    /// In the order in which they run.
    pub actions: IdVec<ProductionId, Vec<(Point, StatementId)>>,
    /// The user wrote `parallel` before it.
    pub must_be_parallel: bool,
    /// The numbers, from 1, of the traversals that were fused into this one.
    pub numbers: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Enter,
    Before(Occ),
    BeforeEach(Occ),
    AfterEach(Occ),
    After(Occ),
    Exit,
}

/// A moment in the visit of one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(usize);

#[derive(Clone)]
pub struct Rules {
    pub loc: Loc,
    pub must_be_parallel: bool,
    pub rules: IdVec<ProductionId, Vec<Rule>>,
}

#[derive(Clone)]
pub struct Rule {
    pub statement: StatementId,
    /// What it defines. For a list child, that attribute of each element.
    pub target: (Occ, AttrId),
    pub fold: Option<Fold>,
}

/// Makes a rule the start of a value that then runs through the elements of a list.
#[derive(Clone)]
pub struct Fold {
    pub list: Occ,
    /// Hands the value to an element, and the attribute that receives it.
    pub before_each: Option<(StatementId, AttrId)>,
    /// Takes the element's part, and the attribute that has it.
    pub after_each: (StatementId, AttrId),
}

impl Point {
    pub fn each(self) -> Option<Occ> {
        match self {
            Point::BeforeEach(occ) | Point::AfterEach(occ) => Some(occ),
            _ => None,
        }
    }
}

impl Direction {
    pub fn reversed(self) -> Direction {
        match self {
            Direction::LeftToRight => Direction::RightToLeft,
            Direction::RightToLeft => Direction::LeftToRight,
        }
    }

    /// The direction of an alternating pass, counted from 1.
    pub fn of_pass(pass: usize) -> Direction {
        if pass % 2 == 1 { Direction::LeftToRight } else { Direction::RightToLeft }
    }

    pub fn order(self, production: &Production) -> Vec<Occ> {
        match self {
            Direction::LeftToRight => production.child_occs().collect(),
            Direction::RightToLeft => production.child_occs().rev().collect(),
        }
    }

    /// When the child's subtree is walked.
    pub fn visit(self, production: &Production, child: Occ) -> Time {
        let rank = match self {
            Direction::LeftToRight => child.position() - 1,
            Direction::RightToLeft => production.children.len() - child.position(),
        };
        Time(5 * rank + 3)
    }

    pub fn time(self, production: &Production, point: Point) -> Time {
        let visit = |child| self.visit(production, child).0;
        Time(match point {
            Point::Enter => 0,
            Point::Before(child) => visit(child) - 2,
            Point::BeforeEach(child) => visit(child) - 1,
            Point::AfterEach(child) => visit(child) + 1,
            Point::After(child) => visit(child) + 2,
            Point::Exit => usize::MAX,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Direction::LeftToRight => "left to right",
            Direction::RightToLeft => "right to left",
        }
    }
}

impl Traversal {
    /// Restores the order of the actions. Those at one point keep theirs.
    pub fn sort(&mut self, productions: &IdVec<ProductionId, Production>) {
        for (id, production) in productions.iter() {
            self.actions[id].sort_by_key(|&(point, _)| self.direction.time(production, point));
        }
    }

    pub fn statements(&self) -> impl Iterator<Item = (Point, StatementId)> + '_ {
        self.actions.values().flatten().copied()
    }
}
