//! The grammar that all the specifications share, and what they can say.

use Arity::*;
use Symbol::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    A,
    B,
    C,
    D,
}

pub const SYMBOLS: [Symbol; 4] = [A, B, C, D];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    One,
    Optional,
    List,
}

/// Each also has a field `n`.
pub struct Production {
    pub symbol: Symbol,
    pub guard: &'static str,
    pub children: &'static [(&'static str, Symbol, Arity)],
}

/// As in `prelude::Plain`. Every `C` and `D` has a `B` above it.
pub const PRODUCTIONS: [Production; 8] = [
    Production { symbol: A, guard: "A", children: &[("items", B, List), ("last", B, Optional)] },
    Production { symbol: B, guard: "B::P", children: &[("head", C, One), ("rest", B, List)] },
    Production { symbol: B, guard: "B::Q", children: &[("maybe", C, Optional), ("leaf", D, One)] },
    Production { symbol: B, guard: "B::R", children: &[("left", B, One), ("right", B, One)] },
    Production { symbol: B, guard: "B::E", children: &[] },
    Production { symbol: C, guard: "C::S", children: &[("leaf", D, One)] },
    Production { symbol: C, guard: "C::T", children: &[("inner", B, One), ("leaves", D, List)] },
    Production { symbol: D, guard: "D", children: &[] },
];

/// Every symbol has all three. `v` is a `Big`, which is not `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    X,
    Y,
    V,
}

pub const NAMES: [Name; 3] = [Name::X, Name::Y, Name::V];

pub type Attribute = (Symbol, Name);

/// Which kind of tree it runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Arenas,
    Boxes,
    /// Boxes, with one traversal and results only at the root, so that it may need no numbers.
    Handles,
}

pub struct Spec {
    pub kind: Kind,
    pub public: Vec<Attribute>,
    /// These start at the node's field, and the others at their default.
    pub initialized: Vec<Attribute>,
    pub traversals: Vec<Traversal>,
}

pub struct Traversal {
    pub is_reversed: bool,
    pub is_pure: bool,
    pub guards: Vec<Guard>,
    /// By production, the children that actions visit.
    pub by_hand: Vec<(usize, usize)>,
}

pub struct Guard {
    pub production: usize,
    /// In the order in which they run.
    pub actions: Vec<(Point, Statement)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Point {
    Enter,
    Before(usize),
    BeforeEach(usize),
    AfterEach(usize),
    After(usize),
    Exit,
}

#[derive(Clone)]
pub enum Node {
    Own,
    /// Under `each`, the element.
    Child(usize),
    Up(Vec<Symbol>),
}

#[derive(Clone)]
pub struct Place(pub Node, pub Name);

pub enum Value {
    Constant(u64),
    Field,
    Read(Place),
    /// Of all elements of a list or optional child.
    Sum(usize, Name),
    /// `^Symbol?`
    IfAbove(Symbol, Name),
    Variable(&'static str),
    /// Of one of the `D` nodes met so far, through its id.
    Referenced(Name, Box<Value>),
    Mixed(Box<Value>, Box<Value>),
    /// Logs the value, and gives one that depends on the log.
    Noted(Box<Value>),
    /// Works the value out inside a `move` closure.
    Captured(Box<Value>),
    /// Reads an ancestor's attribute in a function.
    Called(Place),
    /// Like `Referenced`, through a circular attribute and a lazy one.
    Demanded(Box<Value>),
}

pub enum Statement {
    Assign(Place, Value),
    Update(Place, Value),
    Let(&'static str, Value),
    LetMut(&'static str, Value),
    Change(&'static str, Value),
    /// A variable that logs when it is dropped.
    Hold(Value),
    Note(Value),
    Context(Value),
    Report(Value),
    /// Through a macro, or not.
    Fail(Value, bool),
    Continue(Value),
    Break(Value),
    If(Value, Box<Statement>),
    /// The statement stands in a function, which gets its value.
    Call(Box<Statement>),
    /// With a value, that says how often: in a loop, or else at most once.
    Visit(usize, Option<(Value, bool)>),
    /// Adds this `D` to those that ids can reach.
    Remember,
    /// Reads `D[id]?.x`, which the compiled program holds against the final value.
    Peek(Value),
}

pub struct Tree {
    pub production: usize,
    pub n: u64,
    pub children: Vec<Vec<Tree>>,
}

pub fn points(production: &Production, is_reversed: bool) -> Vec<Point> {
    let mut children: Vec<usize> = (0..production.children.len()).collect();
    if is_reversed {
        children.reverse();
    }
    let around = |child: usize| match production.children[child].2 {
        One => vec![Point::Before(child), Point::After(child)],
        _ => vec![
            Point::Before(child),
            Point::BeforeEach(child),
            Point::AfterEach(child),
            Point::After(child),
        ],
    };
    [Point::Enter]
        .into_iter()
        .chain(children.into_iter().flat_map(around))
        .chain([Point::Exit])
        .collect()
}

impl Point {
    pub fn child(self) -> Option<usize> {
        if let Point::Before(child) | Point::After(child) = self {
            Some(child)
        } else {
            self.each()
        }
    }

    pub fn each(self) -> Option<usize> {
        if let Point::BeforeEach(list) | Point::AfterEach(list) = self { Some(list) } else { None }
    }
}

impl Place {
    pub fn attributes(&self, production: &Production) -> Vec<Attribute> {
        match &self.0 {
            Node::Own => vec![(production.symbol, self.1)],
            Node::Child(child) => vec![(production.children[*child].1, self.1)],
            Node::Up(owners) => owners.iter().map(|&owner| (owner, self.1)).collect(),
        }
    }
}
