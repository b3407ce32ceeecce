//! One random program in three forms.

use super::code::{Op, Value};
use super::pam;
use std::ops::Range;
use treesem::{Builder, Id, List};

pub type Operand = Value<'static>;

/// In preorder. A statement has its offset in the source, and each series ends with `End`.
#[derive(Clone, Copy)]
pub enum Flat {
    Read(u32, Operand),
    Write(u32, Operand),
    Assign(u32, Operand),
    If(u32, Op, bool),
    To(u32),
    While(u32, Op),
    End,
    Binary(Op),
    Atom(Operand),
}

pub struct Statement {
    pub span: Range<u32>,
    pub kind: Kind,
}

pub enum Kind {
    Read(Vec<Operand>),
    Write(Vec<Operand>),
    Assign(Operand, Expr),
    If(Box<Comparison>, Vec<Statement>, Option<Vec<Statement>>),
    To(Expr, Vec<Statement>),
    While(Box<Comparison>, Vec<Statement>),
}

pub struct Comparison(pub Expr, pub Op, pub Expr);

pub enum Expr {
    Binary(Box<Expr>, Op, Box<Expr>),
    Atom(Operand),
}

pub fn generate(statements: usize) -> Vec<Flat> {
    let mut generator =
        Generator { random: fastrand::Rng::with_seed(5), nodes: Vec::new(), statements: 0 };
    while (generator.statements as usize) < statements {
        generator.statement(3);
    }
    generator.nodes.push(Flat::End);
    generator.nodes
}

struct Generator {
    random: fastrand::Rng,
    nodes: Vec<Flat>,
    statements: u32,
}

impl Generator {
    fn statement(&mut self, depth: u32) {
        let at = self.statements;
        let variable = self.variable();
        self.statements += 1;
        let (node, expressions, series) = match self.random.u32(..if depth == 0 { 8 } else { 12 }) {
            0 => (Flat::Read(at, variable), 0, 0),
            1 => (Flat::Write(at, variable), 0, 0),
            2..8 => (Flat::Assign(at, variable), 1, 0),
            8 => (Flat::If(at, Op::Jn, false), 2, 1),
            9 => (Flat::If(at, Op::Jz, true), 2, 2),
            10 => (Flat::To(at), 1, 1),
            _ => (Flat::While(at, Op::Jp), 2, 1),
        };
        self.nodes.push(node);
        (0..expressions).for_each(|_| self.expression(3));
        for _ in 0..series {
            (0..self.random.u32(1..4)).for_each(|_| self.statement(depth - 1));
            self.nodes.push(Flat::End);
        }
    }

    fn expression(&mut self, depth: u32) {
        if depth > 0 && self.random.bool() {
            self.nodes
                .push(Flat::Binary([Op::Add, Op::Sub, Op::Mult, Op::Div][self.random.usize(..4)]));
            (0..2).for_each(|_| self.expression(depth - 1));
        } else {
            let operand = if self.random.bool() { self.variable() } else { Value::Constant(7) };
            self.nodes.push(Flat::Atom(operand));
        }
    }

    fn variable(&mut self) -> Operand {
        Value::Variable(["x", "y", "sum", "count"][self.random.usize(..4)])
    }
}

pub type Input<'a> = std::iter::Copied<std::slice::Iter<'a, Flat>>;

pub fn boxed(nodes: &[Flat]) -> Vec<Statement> {
    fn series(input: &mut Input<'_>) -> Vec<Statement> {
        std::iter::from_fn(|| statement(input)).collect()
    }
    fn statement(input: &mut Input<'_>) -> Option<Statement> {
        let test = |input: &mut Input<'_>, op| Box::new(Comparison(expr(input), op, expr(input)));
        let (at, kind) = match input.next()? {
            Flat::Read(at, name) => (at, Kind::Read(vec![name])),
            Flat::Write(at, name) => (at, Kind::Write(vec![name])),
            Flat::Assign(at, name) => (at, Kind::Assign(name, expr(input))),
            Flat::If(at, op, has_else) => {
                (at, Kind::If(test(input, op), series(input), has_else.then(|| series(input))))
            }
            Flat::To(at) => (at, Kind::To(expr(input), series(input))),
            Flat::While(at, op) => (at, Kind::While(test(input, op), series(input))),
            _ => return None,
        };
        Some(Statement { span: at..at + 1, kind })
    }
    fn expr(input: &mut Input<'_>) -> Expr {
        match input.next() {
            Some(Flat::Binary(op)) => {
                Expr::Binary(Box::new(expr(input)), op, Box::new(expr(input)))
            }
            Some(Flat::Atom(operand)) => Expr::Atom(operand),
            _ => unreachable!(),
        }
    }
    series(&mut nodes.iter().copied())
}

pub fn tree(nodes: &[Flat]) -> treesem::Tree<pam::Program<'static>> {
    let mut parser = Parser { b: pam::builder(), input: nodes.iter().copied() };
    let body = parser.series();
    let root = parser.b.add(pam::Program { body });
    parser.b.finish(root).unwrap()
}

struct Parser<'a> {
    b: Builder<pam::Program<'static>>,
    input: Input<'a>,
}

impl Parser<'_> {
    fn series(&mut self) -> Id<pam::Series<'static>> {
        let statements: Vec<_> = std::iter::from_fn(|| self.statement()).collect();
        self.b.add(pam::Series { statements: self.b.list(statements) })
    }

    fn statement(&mut self) -> Option<Id<pam::Statement<'static>>> {
        use pam::Statement::{Assign, If, Read, To, While, Write};
        let (at, node) = match self.input.next()? {
            Flat::Read(at, name) => (at, Read { variables: self.variables(name) }),
            Flat::Write(at, name) => (at, Write { variables: self.variables(name) }),
            Flat::Assign(at, value) => {
                (at, Assign { target: self.b.add(pam::Variable { value }), value: self.expr() })
            }
            Flat::If(at, op, has_else) => (
                at,
                If {
                    test: self.test(op),
                    then: self.series(),
                    otherwise: has_else.then(|| self.series()),
                },
            ),
            Flat::To(at) => (at, To { count: self.expr(), body: self.series() }),
            Flat::While(at, op) => (at, While { test: self.test(op), body: self.series() }),
            _ => return None,
        };
        Some(self.b.add_at(at as usize..at as usize + 1, node))
    }

    fn variables(&self, value: Operand) -> List<pam::Variable<'static>> {
        self.b.list([self.b.add(pam::Variable { value })])
    }

    fn test(&mut self, relation: Op) -> Id<pam::Comparison<'static>> {
        let lhs = self.expr();
        let rhs = self.expr();
        self.b.add(pam::Comparison { lhs, rhs, relation })
    }

    fn expr(&mut self) -> Id<pam::Expr<'static>> {
        let node = match self.input.next() {
            Some(Flat::Binary(operator)) => {
                pam::Expr::Binary { lhs: self.expr(), rhs: self.expr(), operator }
            }
            Some(Flat::Atom(value)) => {
                pam::Expr::Atom { operand: self.b.add(pam::Operand { value }) }
            }
            _ => unreachable!(),
        };
        self.b.add(node)
    }
}
