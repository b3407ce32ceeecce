//! The two hand-written code generators.

use super::code::Value::{Constant, Label, Temporary};
use super::code::{Code, Op, Value};
use super::syntax::{Comparison, Expr, Flat, Kind, Statement};

pub fn visit(program: &[Statement]) -> Code<'static> {
    let mut generator = Generator::default();
    generator.visit_series(program, 0);
    generator.finish()
}

pub fn scan(program: &[Flat]) -> Code<'static> {
    let mut generator = Generator::default();
    generator.scan_series(&mut program.iter(), 0);
    generator.finish()
}

#[derive(Default)]
struct Generator {
    code: Code<'static>,
    labels: u32,
}

/// What both emit.
impl Generator {
    fn finish(mut self) -> Code<'static> {
        self.code.emit(Op::Halt, Value::None);
        self.code
    }

    fn new_labels(&mut self, count: u32) -> (Value<'static>, Value<'static>) {
        self.labels += count;
        (Label(self.labels - count + 1), Label(self.labels))
    }

    fn jump_and_mark(&mut self, target: Value<'static>, mark: Value<'static>) {
        self.code.emit(Op::J, target);
        self.code.emit(Op::Lab, mark);
    }

    fn count_down(&mut self, counter: u32, start: Value<'static>, exit: Value<'static>) {
        self.code.emit(Op::Sto, Temporary(counter));
        self.code.emit(Op::Lab, start);
        self.code.emit(Op::Load, Temporary(counter));
        self.code.emit(Op::Sub, Constant(1));
        self.code.emit(Op::Jn, exit);
        self.code.emit(Op::Sto, Temporary(counter));
    }

    fn combine(&mut self, op: Op, held: u32) {
        self.code.emit(Op::Sto, Temporary(held + 2));
        self.code.emit(Op::Load, Temporary(held + 1));
        self.code.emit(op, Temporary(held + 2));
    }
}

impl Generator {
    fn visit_series(&mut self, series: &[Statement], held: u32) {
        for Statement { span, kind } in series {
            self.code.start_statement(span.start as usize..span.end as usize);
            match kind {
                Kind::Read(names) => names.iter().for_each(|&name| self.code.emit(Op::Get, name)),
                Kind::Write(names) => names.iter().for_each(|&name| self.code.emit(Op::Put, name)),
                Kind::Assign(name, value) => {
                    self.visit_expr(value, held);
                    self.code.emit(Op::Sto, *name);
                }
                Kind::If(test, then, otherwise) => {
                    let (exit, end) = self.new_labels(1 + u32::from(otherwise.is_some()));
                    self.visit_test(test, exit, held + 1);
                    self.visit_series(then, held);
                    if let Some(otherwise) = otherwise {
                        self.jump_and_mark(end, exit);
                        self.visit_series(otherwise, held);
                    }
                    self.code.emit(Op::Lab, end);
                }
                Kind::To(count, body) => {
                    let (start, exit) = self.new_labels(2);
                    self.visit_expr(count, held + 1);
                    self.count_down(held + 1, start, exit);
                    self.visit_series(body, held + 1);
                    self.jump_and_mark(start, exit);
                }
                Kind::While(test, body) => {
                    let (start, exit) = self.new_labels(2);
                    self.code.emit(Op::Lab, start);
                    self.visit_test(test, exit, held + 1);
                    self.visit_series(body, held);
                    self.jump_and_mark(start, exit);
                }
            }
        }
    }

    fn visit_test(
        &mut self,
        Comparison(lhs, op, rhs): &Comparison,
        exit: Value<'static>,
        held: u32,
    ) {
        self.visit_expr(lhs, held);
        self.code.emit(Op::Sto, Temporary(held));
        self.visit_expr(rhs, held);
        self.code.emit(Op::Sub, Temporary(held));
        self.code.emit(*op, exit);
    }

    fn visit_expr(&mut self, expr: &Expr, held: u32) {
        match expr {
            Expr::Atom(operand) => self.code.emit(Op::Load, *operand),
            Expr::Binary(lhs, op, rhs) => {
                self.visit_expr(lhs, held);
                if let Expr::Atom(operand) = **rhs {
                    return self.code.emit(*op, operand);
                }
                self.code.emit(Op::Sto, Temporary(held + 1));
                self.visit_expr(rhs, held + 2);
                self.combine(*op, held);
            }
        }
    }
}

type Input<'a> = std::slice::Iter<'a, Flat>;

impl Generator {
    fn scan_series(&mut self, input: &mut Input<'_>, held: u32) {
        use Flat::{Assign, If, Read, To, While, Write};
        while let Some(
            &node @ (Read(at, _)
            | Write(at, _)
            | Assign(at, _)
            | If(at, ..)
            | To(at)
            | While(at, _)),
        ) = input.next()
        {
            self.code.start_statement(at as usize..at as usize + 1);
            match node {
                Read(_, name) => self.code.emit(Op::Get, name),
                Write(_, name) => self.code.emit(Op::Put, name),
                Assign(_, name) => {
                    self.scan_expr(input, held);
                    self.code.emit(Op::Sto, name);
                }
                If(_, op, has_else) => {
                    let (exit, end) = self.new_labels(1 + u32::from(has_else));
                    self.scan_test(input, op, exit, held + 1);
                    self.scan_series(input, held);
                    if has_else {
                        self.jump_and_mark(end, exit);
                        self.scan_series(input, held);
                    }
                    self.code.emit(Op::Lab, end);
                }
                While(_, op) => {
                    let (start, exit) = self.new_labels(2);
                    self.code.emit(Op::Lab, start);
                    self.scan_test(input, op, exit, held + 1);
                    self.scan_series(input, held);
                    self.jump_and_mark(start, exit);
                }
                _ => {
                    let (start, exit) = self.new_labels(2);
                    self.scan_expr(input, held + 1);
                    self.count_down(held + 1, start, exit);
                    self.scan_series(input, held + 1);
                    self.jump_and_mark(start, exit);
                }
            }
        }
    }

    fn scan_test(&mut self, input: &mut Input<'_>, op: Op, exit: Value<'static>, held: u32) {
        self.scan_expr(input, held);
        self.code.emit(Op::Sto, Temporary(held));
        self.scan_expr(input, held);
        self.code.emit(Op::Sub, Temporary(held));
        self.code.emit(op, exit);
    }

    fn scan_expr(&mut self, input: &mut Input<'_>, held: u32) {
        match input.next() {
            Some(&Flat::Atom(operand)) => self.code.emit(Op::Load, operand),
            Some(&Flat::Binary(op)) => {
                self.scan_expr(input, held);
                if let [Flat::Atom(operand), ..] = *input.as_slice() {
                    input.next();
                    return self.code.emit(op, operand);
                }
                self.code.emit(Op::Sto, Temporary(held + 1));
                self.scan_expr(input, held + 2);
                self.combine(op, held);
            }
            _ => unreachable!(),
        }
    }
}
