//! Nodes for a sequence of operands and operators.

use super::children::Operand;
use super::converter::{Converter, Source};
use super::error::Converted;
use super::matching::Part;
use super::names::Match;
use super::parse::ItemId;
use super::terms::{Operators, Term};
use super::text::with_brackets;

use core::ops::Range;
use pest::pratt_parser::Affix;

impl Converter<'_, '_> {
    pub(super) fn sequence(
        &mut self,
        symbol: u32,
        parser: Operators<'_>,
        whole: ItemId,
    ) -> Converted<u32> {
        match self.parse.only_inner(whole).filter(|&it| parser(self.parse[it].kind).is_none()) {
            Some(only) => Ok(self.primary(symbol, only, self.parse[whole].text())?.0),
            None => self.expression(symbol, parser, whole),
        }
    }

    #[inline(never)]
    fn expression(&mut self, symbol: u32, parser: Operators<'_>, whole: ItemId) -> Converted<u32> {
        let terms = self.expressions.read(&self.parse, parser, whole)?;
        self.expressions.arrange(terms.start);
        for turn in terms.clone() {
            let at = self.expressions.order[turn];
            let (node, text) = match self.expressions.terms[at] {
                Term { item, operator: Some(it) } => self.operator(symbol, item, it.affix)?,
                Term { item, .. } => self.primary(symbol, item, self.room(whole, &terms, at))?,
            };
            self.expressions.operands.push((node, text));
        }
        self.expressions.terms.truncate(terms.start);
        self.expressions.order.truncate(terms.start);
        Ok(self.expressions.operand().0)
    }

    /// The bytes between a term's neighbours.
    #[inline]
    fn room(&self, whole: ItemId, terms: &Range<usize>, at: usize) -> Range<usize> {
        let text = |at: usize| self.parse[self.expressions.terms[at].item].text();
        let whole = self.parse[whole].text();
        let start = if at == terms.start { whole.start } else { text(at - 1).end };
        start..if at + 1 == terms.end { whole.end } else { text(at + 1).start }
    }

    #[inline]
    fn primary(
        &mut self,
        symbol: u32,
        item: ItemId,
        room: Range<usize>,
    ) -> Converted<(u32, Range<usize>)> {
        let outer_end = core::mem::take(&mut self.end);
        let node = self.convert(symbol, item, false)?;
        let end = match self.parse.matched(item, symbol) {
            Match::Symbol => self.parse.trimmed(item, true).end,
            _ => self.end,
        };
        let own = self.parse[item].text().start;
        let text = with_brackets(self.parse.input, &self.parse.comments, own..end, room);
        self.end = outer_end.max(if text.start < own { text.end } else { self.end });
        Ok((node, text))
    }

    /// An operator stands for the production named like its rule, or else for the only one that has
    /// just the operands as children and one field, for the operator's text.
    #[inline]
    fn operator(
        &mut self,
        symbol: u32,
        item: ItemId,
        affix: Affix,
    ) -> Converted<(u32, Range<usize>)> {
        let after = (affix != Affix::Postfix).then(|| self.expressions.operand());
        let before = (affix != Affix::Prefix).then(|| self.expressions.operand());
        let parse = &self.parse;
        let start = before.as_ref().map_or_else(|| parse[item].text().start, |it| it.1.start);
        let end = after.as_ref().map_or_else(|| parse.trimmed(item, true).end, |it| it.1.end);
        let production = match parse.matched(item, symbol) {
            Match::Production(production) | Match::Wrapper(production) => Some(production),
            _ => parse.kinds.operator(symbol, matches!(affix, Affix::Infix(_))),
        };
        let production = production.ok_or_else(|| parse.mismatch(symbol, item))?;
        let operand = |(node, _)| Operand { node, part: Part::Stray };
        let source = Source::Operator([before.map(operand), after.map(operand)], start..end);
        Ok((self.node((symbol, production), item, source)?, start..end))
    }
}
