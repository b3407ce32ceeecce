//! What generated code fills a node from.

use super::converter::{Converter, FromPairs, Mapped, Source};
use super::error::{ConversionError, Converted};
use super::matching::Part;
use super::names::{Match, Shape};
use super::parse::{Inner, ItemId};
use crate::{Id, List};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::fmt::Display;
use core::ops::Range;

/// The inner pairs of one node, each already given to a child or a field.
pub struct Cursor<'c, 'b, 'i, G: Mapped> {
    pub(super) converter: &'c mut Converter<'b, 'i, G>,
    pub(super) own: ItemId,
    pub(super) shape: &'static Shape,
    pub(super) source: &'c Source,
    pub(super) text: Range<usize>,
}

impl<'i, G: Mapped> Cursor<'_, '_, 'i, G> {
    #[inline(always)]
    pub fn one<S>(&mut self, child: u16) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        Ok(self.optional(child)?.expect("the pairs were matched to the children"))
    }

    #[inline]
    pub fn optional<S>(&mut self, child: u16) -> Converted<Option<Id<S>>>
    where
        G: FromPairs<'i, S>,
    {
        if let Source::Operator(operands, _) = self.source
            && let Some(it) = operands.iter().flatten().find(|it| it.part == Part::Child(child))
        {
            return Ok(Some(self.converter.builder.id(it.node)));
        }
        let item = match self.source {
            Source::OwnPair => Some(self.own),
            _ => self.next(child, &mut self.converter.parse.inner(self.own)),
        };
        item.map(|item| self.converter.convert(item, true)).transpose()
    }

    pub fn list<S>(&mut self, child: u16) -> Converted<List<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (builder, mut group) = (self.converter.builder, Inner::NONE);
        let (mut own, mut rest) = match self.source {
            Source::OwnPair => (Some(self.own), Inner::NONE),
            _ => (None, self.converter.parse.inner(self.own)),
        };
        let mut next = || loop {
            let parse = &self.converter.parse;
            let item =
                group.next(parse).or_else(|| own.take()).or_else(|| self.next(child, &mut rest))?;
            if parse.matched(item, G::SYMBOL) != Match::None || !self.holds_list(G::SYMBOL, item) {
                return Some(self.converter.convert(item, true));
            }
            group = parse.inner(item);
        };
        let mut failure = None;
        let list = builder
            .list(core::iter::from_fn(|| next()?.map_err(|error| failure = Some(error)).ok()));
        failure.map_or(Ok(list), Err)
    }

    /// A pair that is named like a list is an element, or else it holds the elements.
    fn holds_list(&self, symbol: u32, item: ItemId) -> bool {
        let parse = &self.converter.parse;
        let mut inner = parse.all_inner(item);
        inner.clone().all(|it| parse.matched(it, symbol) != Match::None)
            && (inner.next().is_some() || parse.kinds[parse[item].kind].tag.is_none())
    }

    /// Converts the text of the inner pair named like the field, or else that of the node's pair.
    /// In a production with children, a field without a pair reads as the empty text, unless the
    /// pair is an operator.
    #[inline]
    pub fn field<T, E: Display>(
        &mut self,
        field: u16,
        convert: impl FnOnce(&'i str) -> Result<T, E>,
    ) -> Converted<T> {
        let (named, parse) = (self.fields().find(|it| it.0 == field), &self.converter.parse);
        let (item, text) = match named {
            Some((_, item)) => (item, parse.trimmed(item, false)),
            None if self.is_token() => (self.own, self.text.clone()),
            None => (self.own, 0..0),
        };
        let text = &parse.input[text];
        convert(text).map_err(|cause| self.invalid(field, item, text, &cause))
    }

    /// `None` if the field's pair is absent. A leaf that could have no such pair is its own.
    pub fn optional_field<T, U: Into<Option<T>>, E: Display>(
        &mut self,
        field: u16,
        has_converter: bool,
        convert: impl FnOnce(&'i str) -> Result<U, E>,
    ) -> Converted<Option<T>> {
        let is_its_own = self.is_token()
            && (has_converter || self.shape.fields.len() == 1)
            && !self.converter.parse.kinds.has_rule_for(self.shape.fields[usize::from(field)])
            && self.fields().next().is_none();
        if is_its_own || self.fields().any(|it| it.0 == field) {
            self.field(field, convert).map(Into::into)
        } else {
            Ok(None)
        }
    }

    #[cold]
    fn invalid(
        &self,
        field: u16,
        item: ItemId,
        text: &str,
        cause: &dyn Display,
    ) -> Box<ConversionError> {
        let (shown, name): (String, _) =
            (text.chars().take(40).collect(), self.shape.fields[usize::from(field)]);
        let message = format!("`{shown}` is not a valid {name}: {cause}");
        self.converter.parse.error(item, message)
    }

    /// Whether it is a leaf or an operator.
    #[inline]
    fn is_token(&self) -> bool {
        self.shape.children.is_empty() || !self.converter.parse[self.own].has_inner
    }

    /// The inner pairs that are named or tagged like fields. Their parts may be those for another
    /// node by now, which has the same pair.
    #[inline]
    fn fields(&self) -> impl Iterator<Item = (u16, ItemId)> {
        let parse = &self.converter.parse;
        parse.all_inner(self.own).filter_map(|item| {
            match parse.kinds[parse[item].kind].step(self.shape, 0).part {
                Part::Field(field) => Some((field, item)),
                _ => None,
            }
        })
    }

    #[inline(always)]
    fn next(&self, child: u16, rest: &mut Inner) -> Option<ItemId> {
        let parse = &self.converter.parse;
        core::iter::from_fn(|| rest.next(parse)).find(|&it| parse[it].part == Part::Child(child))
    }
}
