//! The language that both `blocks_` examples analyze, and the values that both must give.

use std::iter::successors;
use std::rc::Rc;

pub const SAMPLE: &str = "{ var a, b: int; proc p { var a: bool; a; b; p; } a; { p; c; } }";

#[derive(pest_derive::Parser)]
#[grammar = "examples/common/blocks.pest"]
pub struct Parser;

/// The visible names, innermost first. Environments share their tails, so a clone is cheap.
#[derive(Clone, Default)]
pub struct Env<'src> {
    first: Option<Rc<Entry<'src>>>,
}

struct Entry<'src> {
    name: &'src str,
    kind: &'src str,
    rest: Env<'src>,
}

impl<'src> Env<'src> {
    pub fn with(&self, name: &'src str, kind: &'src str) -> Self {
        Env { first: Some(Rc::new(Entry { name, kind, rest: self.clone() })) }
    }

    pub fn describe(&self, name: &str) -> String {
        let mut entries = successors(self.first.as_deref(), |entry| entry.rest.first.as_deref());
        let found = entries.find(|entry| entry.name == name);
        format!("{name}: {}\n", found.map_or("not declared", |entry| entry.kind))
    }
}

/// One entry at a time, so that a long environment cannot overflow the stack.
impl Drop for Env<'_> {
    fn drop(&mut self) {
        while let Some(mut entry) = self.first.take().and_then(Rc::into_inner) {
            self.first = entry.rest.first.take();
        }
    }
}

treesem::treesem! {
    section syntax;
    pest Rule;

    grammar {
        Program ::= block: Block;
        Block ::= declarations: Declaration*, statements: Statement*;
        Declaration ::= Procedure(name: Name, block: Block) | Variables(list: List);
        List ::= More(name: Name, rest: List) | Last(name: Name, ty: Name);
        Statement ::= Usage(name: Name) | Nested(block: Block);
        token Name { text: &'src str }
    }
}

#[test]
fn values() {
    let uses = "a: bool\nb: int\np: procedure\na: int\np: procedure\nc: not declared";
    assert_eq!(crate::run(SAMPLE).unwrap(), uses);
    assert_eq!(crate::run("{ proc p { q; } proc q { } }").unwrap(), "q: not declared");
}
