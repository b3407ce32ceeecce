//! Turns a pest parse into a tree. The macro says how to fill one node from a [`Cursor`]; this
//! module picks the production for each pair.

mod cursor;
pub mod error;
mod names;
mod pratt;

pub use cursor::Cursor;
pub use names::Shape;
pub use pest::iterators::Pair;

use crate::evaluation::stack::{Stack, grow};
use crate::tree::grammar::{Contains, Grammar};
use crate::{Builder, Id, Tree};
use error::ConversionError;
use names::{Match, Names};
use pest::RuleType;
use std::ops::Range;

/// Boxed, to keep the frames of a deep conversion small.
type Converted<T> = Result<T, Box<ConversionError>>;

pub trait FromPairs<'i, R: RuleType, S>: Contains<S> {
    /// Fills the production with that number from the cursor.
    fn build(production: usize, cursor: &mut Cursor<'_, 'i, Self, R>) -> Converted<S>;

    /// Converts a pair whose rule is named after the symbol. The Pratt hook replaces it.
    fn unwrap(converter: &mut Converter<Self, R>, pair: Pair<'i, R>) -> Converted<Id<S>> {
        converter.wrapped(pair)
    }
}

pub struct Converter<G: Grammar, R> {
    builder: Builder<G>,
    names: Names<R>,
    stack: Stack,
    /// How many nodes the current pair has stood for. More than there are symbols is a circle.
    wrappers: usize,
}

impl<'i, G: Grammar, R: RuleType> Converter<G, R> {
    pub fn tree(
        shapes: &'static [&'static [Shape]],
        aliases: &[(R, &'static str)],
        pair: Pair<'i, R>,
    ) -> Result<Tree<G>, ConversionError>
    where
        G: FromPairs<'i, R, G>,
    {
        let names = Names::new(G::SYMBOLS, shapes, aliases.to_vec());
        let mut converter =
            Converter { builder: Builder::default(), names, stack: Stack::default(), wrappers: 0 };
        let root = converter.convert::<G>(pair.clone()).map_err(|error| *error)?;
        converter
            .builder
            .finish(root)
            .map_err(|error| *ConversionError::at(&pair, error.to_string()))
    }

    fn convert<S>(&mut self, pair: Pair<'i, R>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        if self.stack.is_low() {
            return grow(self, |this| &mut this.stack, |this| this.convert(pair));
        }
        match self.names.find(G::SYMBOL, pair.as_rule()) {
            Match::Production(production) => {
                let wraps_itself = self.stands_for_only_child(G::SYMBOL, production, &pair);
                self.node(production, range(&pair), pair, wraps_itself, [None, None])
            }
            Match::OnlyChild(production) => {
                self.node(production, range(&pair), pair, true, [None, None])
            }
            Match::Symbol => {
                self.wrappers = 0;
                G::unwrap(self, pair)
            }
            Match::None => Err(self.mismatch(G::SYMBOL, &pair)),
        }
    }

    /// Whether the rule also names the production's only child, as in `Stmt::Block(body: Block)`.
    fn stands_for_only_child(
        &mut self,
        symbol: u32,
        production: usize,
        pair: &Pair<'i, R>,
    ) -> bool {
        let shape = &self.names.shapes[symbol as usize][production];
        let [child] = *shape.children else { return false };
        child != symbol
            && !shape.name.is_empty()
            && matches!(
                self.names.find(child, pair.as_rule()),
                Match::Production(_) | Match::Symbol
            )
    }

    fn wrapped<S>(&mut self, pair: Pair<'i, R>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        let mut inner = pair.clone().into_inner().filter(|it| !self.names.is_ignored(it.as_rule()));
        match (inner.next(), inner.next()) {
            (Some(only), None) => self.convert(only),
            _ => {
                let symbol = G::SYMBOLS[G::SYMBOL as usize];
                let message = format!("expected one inner pair, naming a production of `{symbol}`");
                Err(ConversionError::at(&pair, message))
            }
        }
    }

    fn node<S>(
        &mut self,
        production: usize,
        span: Range<usize>,
        pair: Pair<'i, R>,
        pair_is_child: bool,
        operands: [Option<u32>; 2],
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        self.wrappers = if pair_is_child { self.wrappers + 1 } else { 0 };
        if self.wrappers > G::SYMBOLS.len() {
            return Err(ConversionError::at(
                &pair,
                "names productions that contain each other".into(),
            ));
        }
        let mut cursor = Cursor::new(self, G::SYMBOL, production, pair, pair_is_child, operands);
        let node = G::build(production, &mut cursor)?;
        cursor.finish()?;
        Ok(self.builder.add_at(span, node))
    }

    fn mismatch(&self, symbol: u32, pair: &Pair<'i, R>) -> Box<ConversionError> {
        let shapes = self.names.shapes[symbol as usize].iter();
        let symbol = G::SYMBOLS[symbol as usize];
        let named = shapes.filter(|shape| !shape.name.is_empty());
        let productions: String = named.map(|shape| format!(", `{}`", shape.name)).collect();
        ConversionError::at(pair, format!("expected a rule named like `{symbol}`{productions}"))
    }
}

fn range<R: RuleType>(pair: &Pair<'_, R>) -> Range<usize> {
    let span = pair.as_span();
    span.start()..span.end()
}
