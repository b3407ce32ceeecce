//! Asks pest's Pratt parser in which order operators apply.

use super::converter::Converter;
use super::error::Converted;
use super::kinds::KindId;
use super::parse::ItemId;
use super::read::Samples;
use super::terms::{Precedence, Term};
use alloc::vec::Vec;
use core::cell::RefCell;
use pest::RuleType;
use pest::pratt_parser::{Affix, PrattParser, PrattParserOps};

struct Pratt<'a, 'i, R: RuleType> {
    parser: &'a PrattParser<R>,
    samples: &'a Samples<'i, R>,
}

impl<R: RuleType> Samples<'_, R> {
    #[inline]
    pub fn pratt(
        &self,
        converter: &mut Converter<'_, '_>,
        symbol: u32,
        parser: &PrattParser<R>,
        whole: ItemId,
    ) -> Converted<u32> {
        converter.sequence(symbol, &Pratt { parser, samples: self }, whole)
    }
}

impl<R: RuleType> Precedence for Pratt<'_, '_, R> {
    fn affix(&self, kind: KindId) -> Option<Affix> {
        Some(PrattParserOps::get(self.parser, &self.samples.keys.rule(kind))?.0)
    }

    fn arrange(&self, terms: &[Term], first: usize, order: &mut Vec<usize>) {
        let mut operands = (first..terms.len()).filter(|&at| terms[at].affix.is_none());
        let order = &RefCell::new(order);
        // pest asks a pair only for its rule.
        let sample = |term: &Term| {
            self.samples.pairs[term.kind.index()].clone().expect("each kind read has a sample")
        };
        self.parser
            .map_primary(|_| {
                let at = operands.next().expect("pest takes the pairs in order");
                Run { first: at, last: at, order }.with(at)
            })
            .map_prefix(|_, operand| operand.with(operand.first - 1))
            .map_postfix(|operand, _| operand.with(operand.last + 1))
            .map_infix(|lhs, _, rhs| Run { last: rhs.last, ..lhs }.with(lhs.last + 1))
            .parse(terms[first..].iter().map(sample));
    }
}

/// The terms from `first` to `last`, which the Pratt parser has found to be one operand. It carries
/// the output, since pest would allocate for each closure that captured it.
#[derive(Clone, Copy)]
struct Run<'a, 'o> {
    first: usize,
    last: usize,
    order: &'a RefCell<&'o mut Vec<usize>>,
}

impl Run<'_, '_> {
    #[inline]
    fn with(self, term: usize) -> Self {
        self.order.borrow_mut().push(term);
        Run { first: self.first.min(term), last: self.last.max(term), ..self }
    }
}
