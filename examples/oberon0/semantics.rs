//! The sections that make up the compiler.

use crate::c::{self, Output};
use crate::names::{self, Meaning};
use crate::operators::Operator;
use crate::parser::{OPERATORS, Rule};
use crate::types::{self, Formal, Ty};
use crate::{constants, desugar};

treesem::treesem! {
    pub mod ast<'src>;
    inspect;

    include crate::grammar::syntax;
    include names::analysis;
    include constants::evaluation;
    include types::analysis;
    include desugar::rewriting;
    include c::generation;
}
