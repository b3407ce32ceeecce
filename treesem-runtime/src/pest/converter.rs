//! Picks the production for each pair. Nothing here is generic, so no user's build compiles it
//! again.

use super::children::Operands;
use super::error::Converted;
use super::names::{Match, Shape};
use super::parse::{ItemId, Parse};
use super::terms::Expressions;
use crate::evaluation::stack::{HasStack, Stack, grow};
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

/// The generated code's part. Nodes are their numbers.
pub(super) trait Target<'i> {
    fn build(&self, converter: &mut Converter<'_, 'i>, node: &Pending) -> Converted<u32>;
    /// Converts a pair whose rule is named after the symbol.
    fn unwrap(
        &self,
        converter: &mut Converter<'_, 'i>,
        symbol: u32,
        item: ItemId,
    ) -> Converted<u32>;
}

pub struct Converter<'t, 'i> {
    target: &'t dyn Target<'i>,
    pub(super) parse: Parse<'i>,
    pub(super) expressions: Expressions,
    /// Those of the lists that are being converted, the innermost last.
    pub(super) elements: Vec<u32>,
    /// How far the children of the current node reach so far.
    pub(super) end: usize,
    /// How many nodes the current pair has stood for. More than there are symbols is a circle.
    wrappers: usize,
}

/// A node whose production is known, and whose inner pairs are given to its children and fields.
pub(super) struct Pending {
    pub symbol: u32,
    pub production: usize,
    pub shape: &'static Shape,
    pub own: ItemId,
    pub source: Source,
    pub text: Range<usize>,
    /// How far the parent's earlier children reach.
    pub outer_end: usize,
}

/// What a node's children are made from.
pub(super) enum Source {
    InnerPairs,
    /// Its own pair is also its only child's.
    OwnPair,
    /// With the text of the whole operation.
    Operator(Operands, Range<usize>),
}

impl HasStack for Converter<'_, '_> {
    fn stack(&mut self) -> &mut Stack {
        &mut self.parse.stack
    }
}

impl<'t, 'i> Converter<'t, 'i> {
    pub(super) fn new(target: &'t dyn Target<'i>, parse: Parse<'i>) -> Self {
        Converter {
            target,
            parse,
            expressions: Expressions::default(),
            elements: Vec::new(),
            end: 0,
            wrappers: 0,
        }
    }

    /// `is_meant`: the pair may have been chosen by its name or tag alone.
    pub(super) fn convert(&mut self, symbol: u32, item: ItemId, is_meant: bool) -> Converted<u32> {
        if self.parse.stack.is_low() {
            return grow(self, move |it| it.convert(symbol, item, is_meant));
        }
        let (production, source) = match self.parse.matched(item, symbol) {
            Match::Production(production) => (production, Source::InnerPairs),
            Match::Wrapper(production) | Match::OnlyChild(production) => {
                (production, Source::OwnPair)
            }
            Match::None if !is_meant => return Err(self.parse.mismatch(symbol, item)),
            Match::None if self.is_only_production(symbol, item) => (0, Source::InnerPairs),
            Match::Symbol | Match::None => {
                self.wrappers = 0;
                return self.target.unwrap(self, symbol, item);
            }
        };
        self.node((symbol, production), item, source)
    }

    /// A pair that is not named like its symbol is the node of one with a single production, unless
    /// it only wraps that.
    fn is_only_production(&self, symbol: u32, item: ItemId) -> bool {
        let is_node = |inner| matches!(self.parse.matched(inner, symbol), Match::Production(_));
        self.parse.kinds.mapping.shapes[symbol as usize].len() == 1
            && !self.parse.only_inner(item).is_some_and(is_node)
    }

    /// For a symbol without a Pratt parser.
    pub fn wrapped(&mut self, symbol: u32, item: ItemId) -> Converted<u32> {
        let only = self.parse.only_inner(item).ok_or_else(|| {
            let symbol = self.parse.kinds.mapping.symbols[symbol as usize];
            let message = format!("expected one inner pair, naming a production of `{symbol}`");
            self.parse.error_in(item, item, &message)
        })?;
        self.convert(symbol, only, false)
    }

    #[inline(always)]
    pub(super) fn node(
        &mut self,
        (symbol, production): (u32, usize),
        own: ItemId,
        mut source: Source,
    ) -> Converted<u32> {
        let mapping = self.parse.kinds.mapping;
        let shape = &mapping.shapes[symbol as usize][production];
        let has_children = !shape.children.is_empty();
        let wrappers = core::mem::take(&mut self.wrappers);
        let last_end = match &mut source {
            Source::OwnPair if wrappers >= mapping.symbols.len() => {
                let message = "names productions that contain each other".into();
                return Err(self.parse.error(own, message));
            }
            Source::OwnPair => {
                self.wrappers = wrappers + 1;
                0
            }
            Source::InnerPairs if !has_children => 0,
            Source::InnerPairs => self.parse.assign((symbol, shape), own, &mut [None; 2])?,
            Source::Operator(operands, _) => self.parse.assign((symbol, shape), own, operands)?,
        };
        let text = self.parse.trimmed(own, has_children);
        // A last child knows best where it ends, since silent comments after it leave no pair.
        let least_end = if last_end >= text.end { text.start } else { text.end };
        let outer_end = core::mem::replace(&mut self.end, least_end);
        let target = self.target;
        target.build(self, &Pending { symbol, production, shape, own, source, text, outer_end })
    }
}
