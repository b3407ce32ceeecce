//! Random programs, as boxes and as the macro's tree.

use super::{Name, m};
use std::sync::LazyLock;
use treesem::{Builder, Id};

pub enum Expr {
    Number,
    Variable(Name),
    Binary(Box<[Expr; 2]>),
    Assign(Name, Box<Expr>),
    Call(Name, Vec<Expr>),
    If(Box<[Expr; 2]>),
    While(Box<[Expr; 2]>),
    Break,
    Sequence(Vec<Expr>, Box<Expr>),
    Let(Vec<Declaration>, Box<Expr>),
}

pub enum Declaration {
    Variable(Name, Expr),
    Function(Name, Vec<Name>, Expr),
}

const VARIABLES: [Name; 4] = ["left", "right", "count", "total"];
const NODES_PER_FUNCTION: usize = 70;

static FUNCTIONS: LazyLock<Vec<String>> =
    LazyLock::new(|| (0..500).map(|n| format!("function{n}")).collect());

struct Generator {
    random: fastrand::Rng,
    /// How many are declared so far.
    functions: usize,
}

/// Functions with variables and statements, and one with a mistake of each kind.
pub fn generate(size: usize) -> Expr {
    let mut generator = Generator { random: fastrand::Rng::with_seed(5), functions: 0 };
    let mut all: Vec<_> = (0..size / NODES_PER_FUNCTION).map(|_| generator.function()).collect();
    let wrong = Expr::Binary(Box::new([Expr::Break, Expr::Variable("unknown")]));
    all.push(Declaration::Function("wrong", vec!["twice", "twice"], wrong));
    Expr::Let(all, Box::new(Expr::Number))
}

impl Generator {
    fn function(&mut self) -> Declaration {
        let name = &FUNCTIONS[self.functions % FUNCTIONS.len()];
        self.functions += 1;
        let (parameters, locals) = VARIABLES.split_at(2);
        let locals = locals.iter().map(|name| Declaration::Variable(name, Expr::Number)).collect();
        let statements = (0..5).map(|_| self.statement(2, false)).collect();
        let body = Expr::Sequence(statements, Box::new(self.value(2)));
        Declaration::Function(name, parameters.to_vec(), Expr::Let(locals, Box::new(body)))
    }

    fn statement(&mut self, depth: u32, is_in_loop: bool) -> Expr {
        match self.random.u32(..10) {
            0 if depth > 0 => {
                let test = self.value(2);
                let first = self.statement(depth - 1, true);
                let body = Expr::Sequence(vec![first], Box::new(self.statement(depth - 1, true)));
                Expr::While(Box::new([test, body]))
            }
            1 | 2 if depth > 0 => {
                Expr::If(Box::new([self.value(2), self.statement(depth - 1, is_in_loop)]))
            }
            3 if is_in_loop => Expr::Break,
            _ => Expr::Assign(self.variable(), Box::new(self.value(3))),
        }
    }

    fn value(&mut self, depth: u32) -> Expr {
        match self.random.u32(..if depth == 0 { 3 } else { 8 }) {
            0 => Expr::Number,
            1 | 2 => Expr::Variable(self.variable()),
            3 => {
                let name = &FUNCTIONS[self.random.usize(..self.functions.min(FUNCTIONS.len()))];
                Expr::Call(name, vec![self.value(depth - 1), self.value(depth - 1)])
            }
            _ => Expr::Binary(Box::new([self.value(depth - 1), self.value(depth - 1)])),
        }
    }

    fn variable(&mut self) -> Name {
        VARIABLES[self.random.usize(..VARIABLES.len())]
    }
}

pub fn tree(program: &Expr) -> treesem::Tree<m::Program> {
    let b = m::builder();
    let root = b.add(m::Program { body: expr(&b, program) });
    b.finish(root).unwrap()
}

fn expr(b: &Builder<m::Program>, boxed: &Expr) -> Id<m::Expr> {
    let one = |it: &Expr| expr(b, it);
    b.add(match boxed {
        Expr::Number => m::Expr::Number,
        Expr::Variable(name) => m::Expr::Variable { name },
        Expr::Binary(both) => m::Expr::Binary { lhs: one(&both[0]), rhs: one(&both[1]) },
        Expr::Assign(name, value) => m::Expr::Assign { value: one(value), name },
        Expr::Call(name, all) => m::Expr::Call { arguments: b.list(all.iter().map(one)), name },
        Expr::If(both) => m::Expr::If { test: one(&both[0]), then: one(&both[1]) },
        Expr::While(both) => m::Expr::While { test: one(&both[0]), body: one(&both[1]) },
        Expr::Break => m::Expr::Break,
        Expr::Sequence(first, last) => {
            m::Expr::Sequence { first: b.list(first.iter().map(one)), last: one(last) }
        }
        Expr::Let(all, body) => {
            let declarations = b.list(all.iter().map(|it| declaration(b, it)));
            m::Expr::Let { declarations, body: one(body) }
        }
    })
}

fn declaration(b: &Builder<m::Program>, boxed: &Declaration) -> Id<m::Declaration> {
    b.add(match boxed {
        Declaration::Variable(name, value) => {
            m::Declaration::Variable { value: expr(b, value), name }
        }
        Declaration::Function(name, parameters, body) => {
            let parameters = b.list(parameters.iter().map(|name| b.add(m::Parameter { name })));
            m::Declaration::Function { parameters, body: expr(b, body), name }
        }
    })
}
