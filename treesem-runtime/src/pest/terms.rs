//! The operands and operators of an expression, in the order in which they apply.

use super::error::Converted;
use super::kinds::KindId;
use super::parse::{ItemId, Parse};
use alloc::vec::Vec;
use core::ops::Range;
use pest::pratt_parser::Affix;

/// A Pratt parser, whatever its rules.
pub(super) trait Precedence {
    fn affix(&self, kind: KindId) -> Option<Affix>;
    /// Adds the positions of the terms from `first` on, each operator after its operands.
    fn arrange(&self, terms: &[Term], first: usize, order: &mut Vec<usize>);
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub item: ItemId,
    pub kind: KindId,
    /// `None` for an operand.
    pub affix: Option<Affix>,
}

/// Stacks for the expressions that are being converted, the innermost on top.
#[derive(Default)]
pub(super) struct Expressions {
    /// As they are written.
    pub terms: Vec<Term>,
    /// Their positions, each operator after its operands.
    pub order: Vec<usize>,
    /// The nodes that wait for an operator, with their text.
    pub operands: Vec<(u32, Range<usize>)>,
}

impl Expressions {
    #[inline]
    pub fn operand(&mut self) -> (u32, Range<usize>) {
        self.operands.pop().expect("operands and operators alternate")
    }

    /// Adds the terms. pest would panic unless operands and operators alternate.
    pub fn read(
        &mut self,
        parse: &Parse<'_>,
        parser: &dyn Precedence,
        whole: ItemId,
    ) -> Converted<Range<usize>> {
        let (first, mut wants_operand) = (self.terms.len(), true);
        for item in parse.all_inner(whole) {
            let (kind, affix) = (parse[item].kind, parser.affix(parse[item].kind));
            let unfit = |message| Err(parse.error_in(whole, item, message));
            match (wants_operand, affix) {
                (true, Some(Affix::Prefix)) | (false, Some(Affix::Postfix)) => {}
                (true, None) | (false, Some(Affix::Infix(_))) => wants_operand = !wants_operand,
                (true, _) => {
                    return unfit("expected an operand, or a prefix operator of the Pratt parser");
                }
                (false, _) => {
                    return unfit("expected an infix or postfix operator of the Pratt parser");
                }
            }
            self.terms.push(Term { item, kind, affix });
        }
        if wants_operand {
            return Err(parse.error_in(whole, whole, "expected an operand at the end"));
        }
        Ok(first..self.terms.len())
    }

    /// Adds the order of the terms from `first` on. One operator leaves nothing to decide.
    pub fn arrange(&mut self, parser: &dyn Precedence, first: usize) {
        let (all, is_operand) =
            (first..self.terms.len(), |&at: &usize| self.terms[at].affix.is_none());
        let mut operators = all.clone().filter(|at| !is_operand(at));
        match (operators.next(), operators.next()) {
            (only, None) => self.order.extend(all.filter(is_operand).chain(only)),
            _ => parser.arrange(&self.terms, first, &mut self.order),
        }
    }
}
