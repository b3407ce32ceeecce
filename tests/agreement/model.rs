//! A random specification and its trees, before either is written in a notation.

pub struct Spec {
    /// The root comes first.
    pub symbols: Vec<Symbol>,
    pub productions: Vec<Production>,
    pub traversals: Vec<Traversal>,
}

pub struct Symbol {
    pub name: String,
    pub is_terminal: bool,
    pub attributes: Vec<Attribute>,
    pub productions: Vec<usize>,
}

pub struct Attribute {
    pub name: &'static str,
    pub is_public: bool,
    /// Otherwise its type is neither `Copy` nor `Clone`.
    pub is_number: bool,
    /// Otherwise it starts at its default.
    pub has_initial: bool,
}

/// Every node also has an input of this name.
pub const SEED: &str = "seed";

pub struct Production {
    pub lhs: usize,
    pub children: Vec<(usize, Arity)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Arity {
    One,
    Optional,
    List,
}

pub struct Traversal {
    pub is_reversed: bool,
    /// Each a production and its statements. A production may have several.
    pub guards: Vec<(usize, Vec<Statement>)>,
}

/// Children are counted from 1.
#[derive(Clone, Copy, PartialEq)]
pub enum Point {
    Enter,
    BeforeEach(usize),
    AfterEach(usize),
    After(usize),
    Exit,
}

/// Applies function number `function` to the arguments, and does something with the result.
pub struct Statement {
    pub point: Point,
    pub function: usize,
    pub arguments: Vec<Place>,
    pub outcome: Outcome,
}

pub enum Outcome {
    Assign(Place),
    /// The old value is one more argument, the last. These differ only in their Rust.
    Mutate(Place),
    Move(Place),
    AssignInBlock(Place),
    Let,
    Report,
    TellContext,
}

#[derive(Clone, PartialEq)]
pub enum Place {
    /// Position 0 is the left side.
    Local(usize, &'static str),
    Whole(usize, &'static str),
    Up(usize, &'static str),
    /// A child, and each production with its marked child; the final one last.
    Down(usize, Vec<(usize, usize)>, &'static str),
    /// The `let` of the statement with this function.
    Variable(usize),
}

pub struct Node {
    pub production: usize,
    pub seed: u32,
    /// The nodes for each child of the production.
    pub children: Vec<Vec<Node>>,
}

/// The interpreter knows no lists, so it gets a production for each length up to this.
pub const MAX_LENGTH: usize = 2;

impl Spec {
    pub fn symbol_at(&self, production: usize, position: usize) -> usize {
        let production = &self.productions[production];
        position.checked_sub(1).map_or(production.lhs, |index| production.children[index].0)
    }

    /// The position of the production's list or optional child. It has at most one.
    pub fn list(&self, production: usize) -> Option<usize> {
        self.productions[production]
            .children
            .iter()
            .position(|child| child.1 != Arity::One)
            .map(|index| index + 1)
    }

    pub fn has_unique_root(&self) -> bool {
        self.productions
            .iter()
            .flat_map(|production| &production.children)
            .all(|child| child.0 != 0)
    }

    /// Orders the points of a production in time.
    pub fn time(&self, production: usize, is_reversed: bool, point: Point) -> usize {
        let count = self.productions[production].children.len();
        let rank = |position: usize| 3 * if is_reversed { count + 1 - position } else { position };
        match point {
            Point::Enter => 0,
            Point::BeforeEach(position) => rank(position),
            Point::AfterEach(position) => rank(position) + 1,
            Point::After(position) => rank(position) + 2,
            Point::Exit => usize::MAX,
        }
    }
}

impl Point {
    pub fn each(self) -> Option<usize> {
        if let Point::BeforeEach(list) | Point::AfterEach(list) = self { Some(list) } else { None }
    }
}

impl Place {
    pub fn name(&self) -> &'static str {
        match *self {
            Place::Local(_, name)
            | Place::Whole(_, name)
            | Place::Up(_, name)
            | Place::Down(.., name) => name,
            Place::Variable(_) => "",
        }
    }
}
