//! The language that both `blocks_` examples analyze, and the values that both must give.

use std::rc::Rc;

pub const SAMPLE: &str = "{ var a, b: int; proc p { var a: bool; a; b; p; } a; { p; c; } }";

#[derive(pest_derive::Parser)]
#[grammar = "examples/common/blocks.pest"]
pub struct Parser;

/// The visible names, innermost first. Environments share their tails, so a clone is cheap.
#[derive(Clone, Default)]
pub struct Env<'src>(Option<Rc<(&'src str, &'src str, Env<'src>)>>);

impl<'src> Env<'src> {
    pub fn with(&self, name: &'src str, kind: &'src str) -> Self {
        Env(Some(Rc::new((name, kind, self.clone()))))
    }

    pub fn describe(&self, wanted: &str) -> String {
        let mut entries = std::iter::successors(self.0.as_deref(), |entry| entry.2.0.as_deref());
        let found = entries.find(|(name, ..)| *name == wanted);
        format!("{wanted}: {}\n", found.map_or("not declared", |(_, kind, _)| kind))
    }
}

/// One entry at a time, so that a long environment cannot overflow the stack.
impl Drop for Env<'_> {
    fn drop(&mut self) {
        while let Some((.., mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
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
