//! Between the converter, which knows nodes by number, and the generated code, which knows their
//! types.

use super::converter::{Converter, Pending, Target};
use super::error::{ConversionError, Converted};
use super::read::read;
use super::rules::Keys;
use super::{Cursor, ItemId, Rules};
use crate::tree::arena::append;
use crate::tree::grammar::{Contains, Grammar};
use crate::{Builder, Id, List};
use pest::RuleType;
use pest::iterators::Pair;

pub trait FromPairs<'i>: Grammar {
    type Rule: RuleType + 'static;

    fn rules() -> &'static Rules<Self::Rule>;
    fn build(builder: &Builder<Self>, cursor: &mut Cursor<'_, '_, 'i>) -> Converted<u32>;
    fn unwrap(
        converter: &mut Converter<'_, 'i>,
        keys: &Keys<Self::Rule>,
        symbol: u32,
        item: ItemId,
    ) -> Converted<u32>;
}

struct Typed<'b, 'i, G: FromPairs<'i>> {
    builder: &'b Builder<G>,
    keys: Keys<G::Rule>,
}

impl<'i, G: FromPairs<'i>> Target<'i> for Typed<'_, 'i, G> {
    fn build(&self, converter: &mut Converter<'_, 'i>, node: &Pending) -> Converted<u32> {
        G::build(self.builder, &mut Cursor { converter, node })
    }

    fn unwrap(
        &self,
        converter: &mut Converter<'_, 'i>,
        symbol: u32,
        item: ItemId,
    ) -> Converted<u32> {
        G::unwrap(converter, &self.keys, symbol, item)
    }
}

pub(super) fn convert<'i, G: FromPairs<'i>>(
    builder: &Builder<G>,
    symbol: u32,
    pair: &Pair<'i, G::Rule>,
) -> Converted<u32> {
    let Some((parse, keys)) = read(G::rules(), pair.clone()) else {
        return Err(ConversionError::of_pair(pair, "ends past the limit of 4 GiB".into()));
    };
    let target = Typed { builder, keys };
    let mut converter = Converter::new(&target, parse);
    let node = converter.convert(symbol, ItemId::ROOT, false);
    let kinds = converter.parse.kinds;
    G::rules().keep_cache(target.keys, kinds);
    node
}

#[inline]
pub fn converted_one<G: Grammar, S>(builder: &Builder<G>, node: u32) -> Id<S> {
    builder.id(node)
}

#[inline]
pub fn converted_optional<G: Grammar, S>(builder: &Builder<G>, node: Option<u32>) -> Option<Id<S>> {
    Some(builder.id(node?))
}

pub fn converted_list<G: Contains<S>, S>(
    builder: &Builder<G>,
    first: usize,
    cursor: &mut Cursor<'_, '_, '_>,
) -> List<S> {
    let list = builder.add_list(|pool| {
        for &node in &cursor.converter.elements[first..] {
            append(pool, builder.id(node));
        }
    });
    cursor.converter.elements.truncate(first);
    list
}

#[inline]
pub fn add_converted<G: Contains<S>, S>(
    builder: &Builder<G>,
    cursor: &mut Cursor<'_, '_, '_>,
    node: S,
) -> u32 {
    builder.add_at(cursor.finish(), node).index
}
