//! Turns a pest parse into a tree. The macro says how to fill one node from a [`Cursor`]; this
//! module picks the production for each pair, and the child for each inner pair.

mod children;
mod converter;
mod cursor;
pub mod error;
mod expressions;
mod kinds;
mod matching;
mod names;
mod parse;
mod pratt;
mod read;
mod rules;
mod target;
mod terms;
mod text;

pub use converter::Converter;
pub use cursor::Cursor;
pub use names::{Arity, ChildShape, Mapping, Shape};
pub use parse::ItemId;
pub use pest::iterators::Pair;
pub use pratt::Precedences;
pub use rules::{Keys as RuleKeys, NoRuleList, Rules};
pub use target::*;

use crate::tree::grammar::{Contains, Grammar};
use crate::{Builder, Id, Tree};
use alloc::string::ToString;
use error::ConversionError;
use pest::RuleType;

impl<G: Grammar> Builder<G> {
    /// Adds the nodes for a pest pair that stands for an `S`, with spans in the current
    /// [file](Self::set_file). Needs the feature `pest`, and a `pest` line in the specification.
    ///
    /// # Errors
    ///
    /// If a pair does not fit the grammar, or its text is not a value of its field.
    pub fn add_pair<'i, S>(&self, pair: Pair<'i, G::Rule>) -> Result<Id<S>, ConversionError>
    where
        G: FromPairs<'i> + Contains<S>,
    {
        match target::convert(self, G::SYMBOL, &pair) {
            Ok(node) => Ok(self.id(node)),
            Err(error) => Err(ConversionError { span: error.span.in_file(self.file()), ..*error }),
        }
    }
}

pub fn from_pest<'i, G: FromPairs<'i, Rule = R> + Contains<G>, R: RuleType>(
    pair: Pair<'i, R>,
) -> Result<Tree<G>, ConversionError> {
    let builder = Builder::default();
    let root = builder.add_pair(pair.clone())?;
    builder.finish(root).map_err(|error| *ConversionError::of_pair(&pair, error.to_string()))
}
