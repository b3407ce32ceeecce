//! Expressions through pest's Pratt parser.

use super::converter::{Converted, Converter, FromPairs, Mapped, Source, range};
use super::error::ConversionError;
use super::names::{Match, Shape};
use super::text::with_brackets;
use crate::Id;
use crate::evaluation::stack::with_room;
use alloc::format;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
use pest::iterators::Pair;
use pest::pratt_parser::{Affix, PrattParser, PrattParserOps};

/// The Pratt parser recurses once for each prefix or right-associative operator. Longer sequences
/// than this get a stack of their own.
const SHORT_SEQUENCE: usize = 64;
const STACK_PER_PAIR: usize = 4 << 10;

type Operand<S> = (Id<S>, Range<usize>);

impl<'i, G: Mapped> Converter<'_, 'i, G> {
    pub fn pratt<S>(
        &mut self,
        parser: &PrattParser<G::Rule>,
        pair: Pair<'i, G::Rule>,
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let mut inner = self.inner(pair.clone());
        let (first, second) = (inner.next(), inner.next());
        let is_operand =
            |it: &Pair<'i, G::Rule>| PrattParserOps::get(parser, &it.as_rule()).is_none();
        let pairs: Vec<_> = match (first, second) {
            (Some((only, rule)), None) if is_operand(&only) => {
                drop(inner);
                return self.convert(only, rule);
            }
            (first, second) => {
                first.into_iter().chain(second).chain(inner).map(|(pair, _)| pair).collect()
            }
        };
        let rooms = check_sequence(parser, &pair, &pairs)?;
        if pairs.len() <= SHORT_SEQUENCE {
            return self.sequence(parser, pairs, rooms);
        }
        with_room(
            pairs.len() * STACK_PER_PAIR,
            self,
            |this| &mut this.stack,
            |this| this.sequence(parser, pairs, rooms),
        )
    }

    fn sequence<S>(
        &mut self,
        parser: &PrattParser<G::Rule>,
        pairs: Vec<Pair<'i, G::Rule>>,
        rooms: Vec<Range<usize>>,
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (this, mut rooms) = (RefCell::new(self), rooms.into_iter());
        let primary = |pair: Pair<'i, G::Rule>| -> Converted<Operand<S>> {
            let mut this = this.borrow_mut();
            let (rule, own) = (this.rule(&pair), range(&pair));
            let id = this.convert(pair, rule)?;
            let is_node = this.matched(rule, G::SYMBOL) != Match::Symbol;
            let own = own.start..if is_node {
                this.end
            } else {
                this.trimmed(own.clone(), rule, true).end
            };
            Ok((id, with_brackets(this.input, own, rooms.next().unwrap_or_default())))
        };
        let converted = parser
            .map_primary(primary)
            .map_prefix(|op, operand| this.borrow_mut().operator(op, None, Some(operand?)))
            .map_postfix(|operand, op| this.borrow_mut().operator(op, Some(operand?), None))
            .map_infix(|lhs, op, rhs| this.borrow_mut().operator(op, Some(lhs?), Some(rhs?)))
            .parse(pairs.into_iter());
        converted.map(|(id, _)| id)
    }

    /// An operator stands for the production named like its rule, or else for the only one that has
    /// just the operands as children and one field, for the operator's text.
    fn operator<S>(
        &mut self,
        op: Pair<'i, G::Rule>,
        lhs: Option<Operand<S>>,
        rhs: Option<Operand<S>>,
    ) -> Converted<Operand<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (rule, own) = (self.rule(&op), range(&op));
        let start = lhs.as_ref().map_or(own.start, |(_, span)| span.start);
        let end =
            rhs.as_ref().map_or_else(|| self.trimmed(own, rule, true).end, |(_, span)| span.end);
        let operands = [lhs, rhs].map(|operand| operand.map(|(id, _)| id.index));
        let is_generic = |shape: &Shape| {
            shape.fields.len() == 1
                && shape.children.len() == operands.iter().flatten().count()
                && shape.children.iter().all(|child| child.symbol == G::SYMBOL)
        };
        let production = match self.matched(rule, G::SYMBOL) {
            Match::Production(production) | Match::Wrapper(production) => production,
            _ => self
                .mapping
                .only(G::SYMBOL, is_generic)
                .ok_or_else(|| self.mismatch(G::SYMBOL, &op))?,
        };
        let source = Source { pair_is_child: false, operands: Some((operands, start..end)) };
        Ok((self.node(production, op, rule, source)?, start..end))
    }
}

/// pest would panic unless operands and operators alternate. Returns, for each operand, the bytes
/// between its neighbours.
fn check_sequence<R: pest::RuleType>(
    parser: &PrattParser<R>,
    whole: &Pair<'_, R>,
    pairs: &[Pair<'_, R>],
) -> Converted<Vec<Range<usize>>> {
    let (mut wants_operand, mut rooms) = (true, Vec::with_capacity(pairs.len()));
    let unfit = |pair, message: &str| {
        let found = pairs.iter().map(|it| format!("{:?}", it.as_rule())).collect();
        Err(ConversionError::unfit(pair, message.into(), found, Vec::new()))
    };
    for (at, pair) in pairs.iter().enumerate() {
        match (wants_operand, PrattParserOps::get(parser, &pair.as_rule()).map(|(affix, _)| affix))
        {
            (true, Some(Affix::Prefix)) | (false, Some(Affix::Postfix)) => {}
            (false, Some(Affix::Infix(_))) => wants_operand = true,
            (true, None) => {
                let start = at
                    .checked_sub(1)
                    .map_or(range(whole).start, |before| range(&pairs[before]).end);
                rooms.push(
                    start..pairs.get(at + 1).map_or(range(whole).end, |after| range(after).start),
                );
                wants_operand = false;
            }
            (true, _) => {
                return unfit(
                    pair,
                    "expected an operand, or a prefix operator of the Pratt parser",
                );
            }
            (false, _) => {
                return unfit(pair, "expected an infix or postfix operator of the Pratt parser");
            }
        }
    }
    if wants_operand { unfit(whole, "expected an operand at the end") } else { Ok(rooms) }
}
