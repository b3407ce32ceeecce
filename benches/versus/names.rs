//! Resolves every name in a program. All three use the runtime's symbol table.

use crate::measure::Workload;
use std::sync::LazyLock;
use treesem::{Id, SymbolTable};

type Name = &'static str;
/// The line of a name's declaration.
type Target = Option<u32>;

treesem::treesem! {
    pub mod m;
    grammar {
        Program ::= body: Statement*;
        Statement ::= Let(value: Expr) { name: Name, line: u32 }
            | Print(value: Expr)
            | Block(body: Statement*);
        Expr ::= Number | Variable(usage: Usage) | Add(lhs: Expr, rhs: Expr);
        token Usage { name: Name }
    }
    attributes { Program.table: SymbolTable<Name, u32>; pub Usage.target: Target; }
    traverse {
        [Statement::Block] => {
            @self: mut ^Program.table.enter();
            @end: mut ^Program.table.exit();
        }
        [Statement::Let] => { let _ = mut ^Program.table.declare(self.name, self.line); }
        [Usage] => { self.target = ^Program.table.find(self.name).copied(); }
    }
}

pub enum Statement {
    Let(Name, u32, Expr),
    Print(Expr),
    Block(Vec<Statement>),
}

pub enum Expr {
    Number,
    Variable(Name),
    Add(Box<Expr>, Box<Expr>),
}

#[derive(Default)]
struct Resolver {
    table: SymbolTable<Name, u32>,
    targets: Vec<Target>,
}

impl Resolver {
    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(name, line, value) => {
                self.expr(value);
                let _ = self.table.declare(name, *line);
            }
            Statement::Print(value) => self.expr(value),
            Statement::Block(body) => {
                self.table.enter();
                body.iter().for_each(|statement| self.statement(statement));
                self.table.exit();
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Number => {}
            Expr::Variable(name) => self.targets.push(self.table.find(name).copied()),
            Expr::Add(lhs, rhs) => {
                self.expr(lhs);
                self.expr(rhs);
            }
        }
    }
}

/// In post-order, with a mark where each block opens.
#[derive(Clone, Copy)]
pub enum Flat {
    Number,
    Variable(Name),
    Add,
    Let(Name, u32),
    Print,
    Open,
    Close,
}

static WORDS: LazyLock<Vec<String>> =
    LazyLock::new(|| (0..500).map(|n| format!("name{n}")).collect());

fn expression(random: &mut fastrand::Rng, depth: u32, nodes: &mut Vec<Flat>) {
    let node = match random.u32(..if depth == 0 { 3 } else { 6 }) {
        0 => Flat::Number,
        1 | 2 => Flat::Variable(&WORDS[random.usize(..WORDS.len())]),
        _ => {
            (0..2).for_each(|_| expression(random, depth - 1, nodes));
            Flat::Add
        }
    };
    nodes.push(node);
}

/// Makes the outermost statements, as a shift-reduce parser would.
fn reduce<E, S>(
    nodes: &[Flat],
    expr: impl Fn(Flat, &mut dyn FnMut() -> E) -> E,
    statement: impl Fn(Flat, Option<E>, Vec<S>) -> S,
) -> Vec<S> {
    let mut operands = Vec::new();
    let mut outer = Vec::new();
    let mut body = Vec::new();
    for &node in nodes {
        match node {
            Flat::Open => outer.push(std::mem::take(&mut body)),
            Flat::Close => {
                let inner = std::mem::replace(&mut body, outer.pop().unwrap());
                body.push(statement(node, None, inner));
            }
            Flat::Let(..) | Flat::Print => body.push(statement(node, operands.pop(), Vec::new())),
            _ => {
                let made = expr(node, &mut || operands.pop().unwrap());
                operands.push(made);
            }
        }
    }
    body
}

pub struct Names;

impl Workload for Names {
    type Arena = Vec<Flat>;
    type Boxed = Vec<Statement>;
    type Root = m::Program;
    type Outcome = Vec<Target>;

    fn arena(size: usize) -> Vec<Flat> {
        let mut random = fastrand::Rng::with_seed(3);
        let mut nodes = Vec::new();
        let mut depth = 0;
        for line in 0..size as u32 / 5 {
            match random.u32(..10) {
                0 if depth < 8 => (depth, ()) = (depth + 1, nodes.push(Flat::Open)),
                1 if depth > 0 => (depth, ()) = (depth - 1, nodes.push(Flat::Close)),
                kind => {
                    expression(&mut random, 3, &mut nodes);
                    let name = &WORDS[random.usize(..WORDS.len())];
                    nodes.push(if kind < 6 { Flat::Let(name, line) } else { Flat::Print });
                }
            }
        }
        nodes.extend(std::iter::repeat_n(Flat::Close, depth));
        nodes
    }

    fn boxed(arena: &Vec<Flat>) -> Vec<Statement> {
        let expr = |node, pop: &mut dyn FnMut() -> Expr| match node {
            Flat::Number => Expr::Number,
            Flat::Variable(name) => Expr::Variable(name),
            _ => {
                let rhs = pop();
                let lhs = pop();
                Expr::Add(Box::new(lhs), Box::new(rhs))
            }
        };
        reduce(arena, expr, |node, value, body| match (node, value) {
            (Flat::Let(name, line), Some(value)) => Statement::Let(name, line, value),
            (_, Some(value)) => Statement::Print(value),
            _ => Statement::Block(body),
        })
    }

    fn tree(arena: &Vec<Flat>) -> treesem::Tree<m::Program> {
        let b = m::builder();
        let expr = |node, pop: &mut dyn FnMut() -> Id<m::Expr>| {
            b.add(match node {
                Flat::Number => m::Expr::Number,
                Flat::Variable(name) => m::Expr::Variable { usage: b.add(m::Usage { name }) },
                _ => m::Expr::Add { rhs: pop(), lhs: pop() },
            })
        };
        let body = reduce(arena, expr, |node, value, body| {
            b.add(match (node, value) {
                (Flat::Let(name, line), Some(value)) => m::Statement::Let { value, name, line },
                (_, Some(value)) => m::Statement::Print { value },
                _ => m::Statement::Block { body: b.list(body) },
            })
        });
        let root = b.add(m::Program { body: b.list(body) });
        b.finish(root).unwrap()
    }

    fn generated(tree: &treesem::Tree<m::Program>) -> impl FnOnce() -> Vec<Target> {
        let evaluated = m::evaluate(tree);
        move || tree.walk::<m::Usage>().map(|usage| *evaluated.of(usage).target).collect()
    }

    fn visitor(tree: &mut Vec<Statement>) -> impl FnOnce() -> Vec<Target> {
        let mut resolver = Resolver::default();
        tree.iter().for_each(|statement| resolver.statement(statement));
        let targets = resolver.targets;
        move || targets
    }

    fn by_arena(arena: &Vec<Flat>) -> impl FnOnce() -> Vec<Target> {
        let mut table = SymbolTable::new();
        let mut targets = Vec::with_capacity(arena.len());
        for &node in arena {
            match node {
                Flat::Variable(name) => targets.push(table.find(name).copied()),
                Flat::Let(name, line) => _ = table.declare(name, line),
                Flat::Open => table.enter(),
                Flat::Close => table.exit(),
                _ => {}
            }
        }
        move || targets
    }
}
