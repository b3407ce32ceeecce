//! A checker of six traversals that cannot be fused, against one pass by hand. Declarations stand
//! inside expressions, so the grammar alone rules out no subtree.

mod by_hand;
mod syntax;

use crate::measure::{ROUNDS, repeated};
use crate::timing::medians;
use std::hint::black_box;
use treesem::SymbolTable;

type Name = &'static str;

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Variable,
    Function { parameters: usize },
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ty {
    #[default]
    Integer,
    Unit,
}

treesem::treesem! {
    pub mod m;
    grammar {
        Program ::= body: Expr;
        Expr ::= Number
            | Variable { name: Name }
            | Binary(lhs: Expr, rhs: Expr)
            | Assign(value: Expr) { name: Name }
            | Call(arguments: Expr*) { name: Name }
            | If(test: Expr, then: Expr)
            | While(test: Expr, body: Expr)
            | Break
            | Sequence(first: Expr*, last: Expr)
            | Let(declarations: Declaration*, body: Expr);
        Declaration ::= Variable(value: Expr) { name: Name }
            | Function(parameters: Parameter*, body: Expr) { name: Name };
        token Parameter { name: Name }
    }
    attributes {
        Program.seen: Vec<Name>;
        /// For each open function, how many of its loops are open, and how many variables it has.
        Program.loops: Vec<u32> = vec![0];
        Program.slots: Vec<u32> = vec![0];
        pub Program.frames: Vec<u32>;
        pub Program.exports: Vec<Name>;
        Program.scopes: SymbolTable<Name, Meaning>;
        Expr.ty: Ty;
    }
    traverse {
        [Declaration::Function] => { @self: mut ^Program.seen.clear(); }
        [Parameter] => {
            if ^Program.seen.contains(&self.name) { report!("`{}` is repeated", self.name) }
            mut ^Program.seen.push(self.name);
        }
    }
    traverse {
        [Declaration::Function] => {
            @self: mut ^Program.loops.push(0);
            @end: mut ^Program.loops.pop();
        }
        [Expr::While] => {
            @test: *mut ^Program.loops.last_mut().unwrap() += 1;
            @end: *mut ^Program.loops.last_mut().unwrap() -= 1;
        }
        [Expr::Break] => { if ^Program.loops.last() == Some(&0) { report!("no loop to leave") } }
    }
    traverse {
        [Declaration::Function] => {
            @self: mut ^Program.slots.push(parameters.len() as u32);
            @end: mut ^Program.frames.extend(mut ^Program.slots.pop());
        }
        [Declaration::Variable] => { *mut ^Program.slots.last_mut().unwrap() += 1; }
    }
    traverse {
        [Declaration::Function] => {
            @self: if self.name.ends_with('0') { mut ^Program.exports.push(self.name) }
        }
    }
    traverse {
        [Expr::Let] => {
            @self: mut ^Program.scopes.enter();
            @end: mut ^Program.scopes.exit();
        }
        [Declaration::Variable] => { mut ^Program.scopes.shadow(self.name, Meaning::Variable); }
        [Declaration::Function] => {
            @self: let meaning = Meaning::Function { parameters: parameters.len() };
                mut ^Program.scopes.shadow(self.name, meaning);
                mut ^Program.scopes.enter();
            @end: mut ^Program.scopes.exit();
        }
        [Parameter] => { mut ^Program.scopes.shadow(self.name, Meaning::Variable); }
        [Expr::Variable | Expr::Assign] => {
            if ^Program.scopes.find(self.name) != Some(&Meaning::Variable) {
                report!("`{}` is not a variable", self.name)
            }
        }
        [Expr::Call] => {
            let wanted = Meaning::Function { parameters: arguments.len() };
            if ^Program.scopes.find(self.name) != Some(&wanted) {
                report!("`{}` cannot be called so", self.name)
            }
        }
    }
    traverse {
        [Expr::Binary] => {
            if lhs.ty != Ty::Integer || rhs.ty != Ty::Integer { report!("expected integers") }
        }
        [Expr::Assign | Declaration::Variable] => {
            if value.ty != Ty::Integer { report!("expected an integer") }
        }
        [Expr::Call] => {
            @after each arguments: if arguments.ty != Ty::Integer { report!("expected an integer") }
        }
        [Expr::If | Expr::While] => { if test.ty != Ty::Integer { report!("expected an integer") } }
        [Expr::Assign | Expr::If | Expr::While | Expr::Break] => { self.ty = Ty::Unit; }
        [Expr::Sequence] => { self.ty = last.ty; }
        [Expr::Let] => { self.ty = body.ty; }
    }
}

pub fn measure(size: usize) -> f64 {
    let boxed = syntax::generate(size);
    let tree = syntax::tree(&boxed);
    let evaluated = m::evaluate(&tree);
    let mut expected = by_hand::check(&boxed);
    let mut messages: Vec<_> = evaluated.diagnostics().iter().map(|it| &it.message).collect();
    messages.sort();
    expected.errors.sort_by(|a, b| a.message.cmp(&b.message));
    assert!(messages.len() >= 4 && expected.errors.iter().map(|it| &it.message).eq(messages));
    let root = evaluated.root();
    assert_eq!((root.frames, root.exports), (&expected.frames, &expected.exports));

    let [generated, visitor] = medians(ROUNDS, || {
        [
            repeated(size, &mut || drop(black_box(m::evaluate(black_box(&tree))))),
            repeated(size, &mut || drop(black_box(by_hand::check(black_box(&boxed))))),
        ]
    });
    generated / visitor
}
