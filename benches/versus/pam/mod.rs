//! Generates code for a Pam program, with the example's own specification.

#![allow(dead_code, reason = "the example's files are used only in part")]

mod by_hand;
#[path = "../../../examples/pam/code.rs"]
mod code;
#[path = "../../../examples/common/mod.rs"]
mod common;
#[path = "../../../examples/pam/grammar.rs"]
mod grammar;
#[path = "../../../examples/pam/liveness.rs"]
pub mod liveness;
#[path = "../../../examples/pam/parser.rs"]
pub mod parser;
#[path = "../../../examples/pam/semantics.rs"]
mod semantics;
mod syntax;

use crate::measure::Workload;
use code::Code;
use semantics::pam;
use syntax::{Flat, Statement};

pub struct Pam;

impl Workload for Pam {
    type Arena = Vec<Flat>;
    type Boxed = Vec<Statement>;
    type Root = pam::Program<'static>;
    type Outcome = Code<'static>;

    fn arena(size: usize) -> Vec<Flat> {
        syntax::generate(size / 8)
    }

    fn boxed(arena: &Vec<Flat>) -> Vec<Statement> {
        syntax::boxed(arena)
    }

    fn tree(arena: &Vec<Flat>) -> treesem::Tree<Self::Root> {
        syntax::tree(arena)
    }

    fn generated(tree: &treesem::Tree<Self::Root>) -> impl FnOnce() -> Code<'static> {
        let evaluated = pam::evaluate(tree);
        move || evaluated.into_root().code
    }

    fn visitor(tree: &mut Vec<Statement>) -> impl FnOnce() -> Code<'static> {
        let code = by_hand::visit(tree);
        move || code
    }

    fn by_arena(arena: &Vec<Flat>) -> impl FnOnce() -> Code<'static> {
        let code = by_hand::scan(arena);
        move || code
    }
}
