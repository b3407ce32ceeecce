//! The operands and operators of an expression, in the order in which they apply.

use super::error::Converted;
use super::kinds::KindId;
use super::parse::{ItemId, Parse};
use alloc::vec::Vec;
use core::ops::Range;
use pest::pratt_parser::Affix;

/// A Pratt parser, whatever its rules.
pub(super) type Operators<'a> = &'a dyn Fn(KindId) -> Option<Operator>;

#[derive(Clone, Copy)]
pub struct Operator {
    pub(super) affix: Affix,
    pub(super) precedence: u32,
    /// The least precedence of an operator that belongs to the operand on its right.
    pub(super) binds_from: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub item: ItemId,
    /// `None` for an operand.
    pub operator: Option<Operator>,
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
    /// The operators whose right operand is not complete, each with its position.
    waiting: Vec<(usize, u32)>,
}

impl Expressions {
    #[inline]
    pub fn operand(&mut self) -> (u32, Range<usize>) {
        self.operands.pop().expect("operands and operators alternate")
    }

    /// Adds the terms, if operands and operators alternate.
    pub fn read(
        &mut self,
        parse: &Parse<'_>,
        parser: Operators<'_>,
        whole: ItemId,
    ) -> Converted<Range<usize>> {
        let first = self.terms.len();
        let mut wants_operand = true;
        for item in parse.all_inner(whole) {
            let operator = parser(parse[item].kind);
            let unfit = |message| Err(parse.error_in(whole, item, message));
            match (wants_operand, operator.map(|it| it.affix)) {
                (true, Some(Affix::Prefix)) | (false, Some(Affix::Postfix)) => {}
                (true, None) | (false, Some(Affix::Infix(_))) => wants_operand = !wants_operand,
                (true, _) => {
                    return unfit("expected an operand, or a prefix operator of the Pratt parser");
                }
                (false, _) => {
                    return unfit("expected an infix or postfix operator of the Pratt parser");
                }
            }
            self.terms.push(Term { item, operator });
        }
        if wants_operand {
            return Err(parse.error_in(whole, whole, "expected an operand at the end"));
        }
        Ok(first..self.terms.len())
    }

    /// Adds the order of the terms from `first` on.
    pub fn arrange(&mut self, first: usize) {
        for (at, term) in self.terms.iter().enumerate().skip(first) {
            let Some(Operator { affix, precedence, binds_from }) = term.operator else {
                self.order.push(at);
                continue;
            };
            let is_complete = |it: &mut (usize, u32)| affix != Affix::Prefix && precedence < it.1;
            while let Some((complete, _)) = self.waiting.pop_if(is_complete) {
                self.order.push(complete);
            }
            match affix {
                Affix::Postfix => self.order.push(at),
                _ => self.waiting.push((at, binds_from)),
            }
        }
        self.order.extend(self.waiting.drain(..).rev().map(|(at, _)| at));
    }
}
