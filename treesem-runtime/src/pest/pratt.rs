//! Expressions through pest's Pratt parser.

use super::error::ConversionError;
use super::names::Match;
use super::{Converted, Converter, FromPairs, Pair, range};
use crate::Id;
use crate::evaluation::stack::with_room;
use crate::tree::grammar::Grammar;
use pest::RuleType;
use pest::pratt_parser::PrattParser;
use std::cell::RefCell;
use std::ops::Range;

/// The Pratt parser recurses once for each prefix or right-associative operator. Longer sequences
/// than this get a stack of their own.
const SHORT_SEQUENCE: usize = 64;
const STACK_PER_PAIR: usize = 4 << 10;

type Operand<S> = Converted<(Id<S>, Range<usize>)>;

impl<'i, G: Grammar, R: RuleType> Converter<G, R> {
    pub fn pratt<S>(&mut self, parser: &PrattParser<R>, pair: Pair<'i, R>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        match pair.clone().into_inner().len() {
            0 => Err(ConversionError::at(&pair, "expected operands and operators".into())),
            1..=SHORT_SEQUENCE => self.sequence(parser, pair),
            pairs => with_room(
                pairs * STACK_PER_PAIR,
                self,
                |this| &mut this.stack,
                |this| this.sequence(parser, pair),
            ),
        }
    }

    fn sequence<S>(&mut self, parser: &PrattParser<R>, pair: Pair<'i, R>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        let this = RefCell::new(self);
        let primary = |pair: Pair<'i, R>| -> Operand<S> {
            let span = range(&pair);
            Ok((this.borrow_mut().convert(pair)?, span))
        };
        let converted = parser
            .map_primary(primary)
            .map_prefix(|op, operand| this.borrow_mut().operator(op, None, Some(operand?)))
            .map_postfix(|operand, op| this.borrow_mut().operator(op, Some(operand?), None))
            .map_infix(|lhs, op, rhs| this.borrow_mut().operator(op, Some(lhs?), Some(rhs?)))
            .parse(
                pair.into_inner().filter(|it| !this.borrow_mut().names.is_ignored(it.as_rule())),
            );
        converted.map(|(id, _)| id)
    }

    /// An operator stands for the production named like its rule, or else for the only one that has
    /// just the operands as children and one field, for the operator's text.
    fn operator<S>(
        &mut self,
        op: Pair<'i, R>,
        lhs: Option<(Id<S>, Range<usize>)>,
        rhs: Option<(Id<S>, Range<usize>)>,
    ) -> Operand<S>
    where
        G: FromPairs<'i, R, S>,
    {
        let start = lhs.as_ref().map_or(range(&op).start, |(_, span)| span.start);
        let end = rhs.as_ref().map_or(range(&op).end, |(_, span)| span.end);
        let operands = [lhs, rhs].map(|operand| operand.map(|(id, _)| id.index));
        let children = &[G::SYMBOL; 2][..operands.iter().flatten().count()];
        let production = match self.names.find(G::SYMBOL, op.as_rule()) {
            Match::Production(production) => production,
            _ => (self
                .names
                .only(G::SYMBOL, |shape| shape.children == children && shape.fields == 1))
            .ok_or_else(|| self.mismatch(G::SYMBOL, &op))?,
        };
        Ok((self.node(production, start..end, op, false, operands)?, start..end))
    }
}
