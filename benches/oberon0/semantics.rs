//! The example's analysis, without its C generation.

use crate::constants;
use crate::names::{self, Meaning};
use crate::operators::Operator;
use crate::parser::{OPERATORS, Rule};
use crate::types::{self, Formal, Ty};

treesem::treesem! {
    pub mod ast<'src>;
    include crate::grammar::syntax;
    include names::analysis;
    include constants::evaluation;
    include types::analysis;
}
