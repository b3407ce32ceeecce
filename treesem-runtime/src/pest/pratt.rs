//! What pest's Pratt parsers say of an operator.
//!
//! Their own parsing recurses once for each prefix or right-associative operator, and panics on a
//! sequence that does not fit. So only their tables are asked. That takes `PrattParserOps`, which
//! pest does not document; hence the upper bound on its version.

use super::converter::Converter;
use super::error::Converted;
use super::parse::ItemId;
use super::rules::Keys;
use super::terms::Operator;
use pest::RuleType;
use pest::pratt_parser::{Affix, Assoc, PrattParserOps};

/// As a method, so that the parser may be behind a `LazyLock` or the like.
pub trait Precedences<R> {
    fn operator_of(&self, rule: R) -> Option<Operator>;
}

impl<R: RuleType, P: PrattParserOps<R>> Precedences<R> for P {
    #[inline]
    fn operator_of(&self, rule: R) -> Option<Operator> {
        let (affix, precedence) = self.get(&rule)?;
        let binds_from = match affix {
            Affix::Infix(Assoc::Left) => precedence + 1,
            _ => precedence,
        };
        Some(Operator { affix, precedence, binds_from })
    }
}

impl<R: RuleType> Keys<R> {
    #[inline]
    pub fn pratt(
        &self,
        converter: &mut Converter<'_, '_>,
        symbol: u32,
        operator_of: &dyn Fn(R) -> Option<Operator>,
        whole: ItemId,
    ) -> Converted<u32> {
        converter.sequence(symbol, &|kind| operator_of(self.rule(kind)), whole)
    }
}
