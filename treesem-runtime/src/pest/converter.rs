//! Picks the production for each pair, and adds its node.

use super::Cursor;
use super::children::Operands;
use super::error::Converted;
use super::kinds::Cache;
use super::names::{Mapping, Match};
use super::parse::{ItemId, Parse};
use super::pratt::Expressions;
use crate::evaluation::stack::grow;
use crate::tree::grammar::{Contains, Grammar};
use crate::{Builder, Id};
use alloc::format;
use core::ops::Range;
use pest::RuleType;
use pest::iterators::Pair;

pub trait Mapped: Grammar {
    type Rule: RuleType + 'static;

    fn mapping() -> (&'static Mapping<Self::Rule>, &'static Cache<Self::Rule>);
}

pub trait FromPairs<'i, S>: Mapped + Contains<S> {
    /// Fills the production with that number from the cursor.
    fn build(production: usize, cursor: &mut Cursor<'_, '_, 'i, Self>) -> Converted<S>;

    /// Converts a pair whose rule is named after the symbol. The Pratt hook replaces it.
    fn unwrap(converter: &mut Converter<'_, 'i, Self>, item: ItemId) -> Converted<Id<S>> {
        converter.wrapped(item)
    }
}

pub struct Converter<'b, 'i, G: Mapped> {
    pub(super) builder: &'b Builder<G>,
    pub(super) parse: Parse<'i, G::Rule>,
    pub(super) expressions: Expressions,
    /// How far the children of the current node reach so far.
    pub(super) end: usize,
    /// How many nodes the current pair has stood for. More than there are symbols is a circle.
    wrappers: usize,
}

/// What a node's children are made from.
pub(super) enum Source {
    InnerPairs,
    /// Its own pair is also its only child's.
    OwnPair,
    /// With the text of the whole operation.
    Operator(Operands, Range<usize>),
}

impl<'b, 'i, G: Mapped> Converter<'b, 'i, G> {
    pub(super) fn run<S>(builder: &'b Builder<G>, pair: Pair<'i, G::Rule>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (mapping, cache) = G::mapping();
        let (parse, expressions) = (Parse::new(cache.take(mapping), pair)?, Expressions::default());
        let mut this = Converter { builder, parse, expressions, end: 0, wrappers: 0 };
        let converted = this.convert(ItemId::ROOT, false);
        cache.keep(this.parse.kinds);
        converted
    }

    /// `is_meant`: the pair may have been chosen by its name or tag alone.
    pub(super) fn convert<S>(&mut self, item: ItemId, is_meant: bool) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        if self.parse.stack.is_low() {
            return grow(self, |it| &mut it.parse.stack, move |it| it.convert(item, is_meant));
        }
        let (production, source) = match self.parse.matched(item, G::SYMBOL) {
            Match::Production(production) => (production, Source::InnerPairs),
            Match::Wrapper(production) | Match::OnlyChild(production) => {
                (production, Source::OwnPair)
            }
            Match::None if !is_meant => return Err(self.parse.mismatch(G::SYMBOL, item)),
            Match::None if self.is_only_production(G::SYMBOL, item) => (0, Source::InnerPairs),
            Match::Symbol | Match::None => {
                self.wrappers = 0;
                return G::unwrap(self, item);
            }
        };
        self.node(production, item, source)
    }

    /// A pair that is not named like its symbol is the node of one with a single production, unless
    /// it only wraps that.
    fn is_only_production(&self, symbol: u32, item: ItemId) -> bool {
        let is_node = |inner| matches!(self.parse.matched(inner, symbol), Match::Production(_));
        G::mapping().0.shapes[symbol as usize].len() == 1
            && !self.parse.only_inner(item).is_some_and(is_node)
    }

    fn wrapped<S>(&mut self, item: ItemId) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let only = self.parse.only_inner(item).ok_or_else(|| {
            let symbol = G::SYMBOLS[G::SYMBOL as usize];
            let message = format!("expected one inner pair, naming a production of `{symbol}`");
            self.parse.error_in(item, item, &message)
        })?;
        self.convert(only, false)
    }

    #[inline]
    pub(super) fn node<S>(
        &mut self,
        production: usize,
        own: ItemId,
        mut source: Source,
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let shape = &G::mapping().0.shapes[G::SYMBOL as usize][production];
        let (has_children, wrappers) =
            (!shape.children.is_empty(), core::mem::take(&mut self.wrappers));
        let last_end = match &mut source {
            Source::OwnPair if wrappers >= G::SYMBOLS.len() => {
                let message = "names productions that contain each other".into();
                return Err(self.parse.error(own, message));
            }
            Source::OwnPair => {
                self.wrappers = wrappers + 1;
                0
            }
            Source::InnerPairs if !has_children => 0,
            Source::InnerPairs => self.parse.assign((G::SYMBOL, shape), own, &mut [None; 2])?,
            Source::Operator(operands, _) => {
                self.parse.assign((G::SYMBOL, shape), own, operands)?
            }
        };
        let text = self.parse.trimmed(own, has_children);
        // A last child knows best where it ends, since silent comments after it leave no pair.
        let least_end = if last_end >= text.end { text.start } else { text.end };
        let outer_end = core::mem::replace(&mut self.end, least_end);
        let mut cursor =
            Cursor { converter: self, own, shape, source: &source, text: text.clone() };
        let node = G::build(production, &mut cursor)?;
        let span =
            if let Source::Operator(_, whole) = source { whole } else { text.start..self.end };
        self.end = span.end.max(outer_end);
        Ok(self.builder.add_at(span, node))
    }
}
