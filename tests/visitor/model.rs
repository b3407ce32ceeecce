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

#[derive(Clone)]
pub struct Spec {
    pub kind: Kind,
    pub public: Vec<Attribute>,
    /// These start at the node's field, and the others at their default.
    pub initialized: Vec<Attribute>,
    /// Those of them whose initial value is logged.
    pub noted: Vec<Attribute>,
    pub traversals: Vec<Traversal>,
}

#[derive(Clone)]
pub struct Traversal {
    pub is_reversed: bool,
    pub is_pure: bool,
    pub guards: Vec<Guard>,
    /// By production, the children that actions visit.
    pub by_hand: Vec<(usize, usize)>,
}

#[derive(Clone)]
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

#[derive(Clone, PartialEq, Eq)]
pub enum Node {
    Own,
    /// Under `each`, the element.
    Child(usize),
    Up(Vec<Symbol>),
}

#[derive(Clone)]
pub struct Place(pub Node, pub Name);

#[derive(Clone)]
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
    /// The same value, in a place where it must not be logged.
    Quiet(Box<Value>),
    /// Works the value out inside a `move` closure.
    Captured(Box<Value>),
    /// Reads an ancestor's attribute in a function.
    Called(Place),
    /// Like `Referenced`, through three attributes that rules define.
    Demanded(Box<Value>),
}

#[derive(Clone)]
pub enum Statement {
    Assign(Place, Value),
    Update(Place, Value),
    /// Changes one node's `v` while it borrows another's, in one statement or through a `let`.
    Absorb {
        into: Node,
        from: Node,
        has_let: bool,
    },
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

impl Value {
    /// It and all its parts.
    pub fn parts(&self) -> Vec<&Value> {
        let inner = match self {
            Value::Mixed(left, right) => vec![left, right],
            Value::Referenced(_, it)
            | Value::Noted(it)
            | Value::Quiet(it)
            | Value::Captured(it)
            | Value::Demanded(it) => vec![it],
            _ => Vec::new(),
        };
        [self].into_iter().chain(inner.into_iter().flat_map(|it| it.parts())).collect()
    }

    pub fn remove_notes(&mut self) {
        match self {
            Value::Noted(inner) => {
                inner.remove_notes();
                *self = Value::Quiet(inner.clone());
            }
            Value::Mixed(left, right) => [left, right].into_iter().for_each(|it| it.remove_notes()),
            Value::Referenced(_, it)
            | Value::Quiet(it)
            | Value::Captured(it)
            | Value::Demanded(it) => it.remove_notes(),
            _ => {}
        }
    }
}

impl Statement {
    pub fn operand(&self) -> Option<&Value> {
        use Statement::*;
        match self {
            Assign(_, it)
            | Update(_, it)
            | Let(_, it)
            | LetMut(_, it)
            | Change(_, it)
            | Hold(it)
            | Note(it)
            | Context(it)
            | Report(it)
            | Fail(it, _)
            | Continue(it)
            | Break(it)
            | If(it, _)
            | Peek(it) => Some(it),
            Visit(_, count) => count.as_ref().map(|it| &it.0),
            Absorb { .. } | Remember | Call(_) => None,
        }
    }

    /// It and the statements inside it.
    pub fn parts(&self) -> Vec<&Statement> {
        match self {
            Statement::If(_, inner) | Statement::Call(inner) => {
                [vec![self], inner.parts()].concat()
            }
            _ => vec![self],
        }
    }

    /// The places that it writes.
    pub fn targets(&self) -> Vec<Place> {
        let target = |part: &Statement| match part {
            Statement::Assign(place, _) | Statement::Update(place, _) => Some(place.clone()),
            Statement::Absorb { into, .. } => Some(Place(into.clone(), Name::V)),
            _ => None,
        };
        self.parts().into_iter().filter_map(target).collect()
    }

    /// The place, if it is written `place = value`. A `Big` is updated so, unless the value is mixed.
    pub fn plain_target(&self) -> Option<&Place> {
        match self {
            Statement::Update(_, Value::Mixed(..)) => None,
            Statement::Assign(place, _) | Statement::Update(place @ Place(_, Name::V), _) => {
                Some(place)
            }
            _ => None,
        }
    }
}

impl Traversal {
    pub fn statements(&self) -> impl Iterator<Item = (&'static Production, &Statement)> {
        let guards = self.guards.iter();
        guards.flat_map(|guard| {
            guard.actions.iter().map(|it| (&PRODUCTIONS[guard.production], &it.1))
        })
    }

    pub fn writes(&self, attribute: Attribute) -> bool {
        self.statements().any(|(production, statement)| {
            statement
                .targets()
                .iter()
                .any(|place| place.attributes(production).contains(&attribute))
        })
    }
}

impl Spec {
    pub fn has_rules(&self) -> bool {
        let statements = self.traversals.iter().flat_map(Traversal::statements);
        let operands = statements.flat_map(|it| it.1.parts()).filter_map(Statement::operand);
        operands.flat_map(Value::parts).any(|it| matches!(it, Value::Demanded(_)))
    }
}
