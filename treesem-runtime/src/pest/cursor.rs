use super::converter::{Content, Converted, Converter, FromPairs, Mapped, Part, range};
use super::error::ConversionError;
use super::names::{Match, RuleId, Shape};
use crate::{Id, List};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::Display;
use core::ops::Range;
use pest::iterators::Pair;

/// The inner pairs of one node, each already given to a child or a field.
pub struct Cursor<'c, 'b, 'i, G: Mapped> {
    pub(super) converter: &'c mut Converter<'b, 'i, G>,
    pub(super) pair: &'c Pair<'i, G::Rule>,
    pub(super) shape: &'static Shape,
    /// Where its items start.
    pub(super) first: usize,
    /// The text of a leaf or an operator.
    pub(super) own_text: Option<Range<usize>>,
}

impl<'i, G: Mapped> Cursor<'_, '_, 'i, G> {
    #[inline]
    pub fn one<S>(&mut self, child: usize) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        Ok(self.optional(child)?.expect("the pairs were matched to the children"))
    }

    #[inline]
    pub fn optional<S>(&mut self, child: usize) -> Converted<Option<Id<S>>>
    where
        G: FromPairs<'i, S>,
    {
        match self.take(Part::Child(child), &mut self.first.clone()) {
            Content::Pair(pair, rule) if self.converter.matched(rule, G::SYMBOL) == Match::None => {
                self.converter.convert_meant(pair, rule).map(Some)
            }
            Content::Pair(pair, rule) => self.converter.convert(pair, rule).map(Some),
            Content::Operand(index) => Ok(Some(self.converter.builder.id(index))),
            Content::Used => Ok(None),
        }
    }

    pub fn list<S>(&mut self, child: usize) -> Converted<List<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (builder, mut at, mut group) =
            (self.converter.builder, self.first, Vec::new().into_iter());
        let mut next = || loop {
            if let Some((pair, rule)) = group.next() {
                return Some(self.converter.convert(pair, rule));
            }
            let Content::Pair(pair, rule) = self.take(Part::Child(child), &mut at) else {
                return None;
            };
            if self.converter.matched(rule, G::SYMBOL) != Match::None {
                return Some(self.converter.convert(pair, rule));
            }
            // Named like the list: it is an element, or else it holds the elements.
            let inner: Vec<(Pair<'i, G::Rule>, RuleId)> =
                self.converter.inner(pair.clone()).collect();
            let is_element =
                |it: &(_, RuleId)| self.converter.matched(it.1, G::SYMBOL) != Match::None;
            if !inner.iter().all(is_element) || inner.is_empty() && pair.as_node_tag().is_some() {
                return Some(self.converter.convert_meant(pair, rule));
            }
            group = inner.into_iter();
        };
        let mut failure = None;
        let list = builder
            .list(core::iter::from_fn(|| next()?.map_err(|error| failure = Some(error)).ok()));
        failure.map_or(Ok(list), Err)
    }

    /// Converts the text of the inner pair named like the field, or else that of the node's pair.
    /// In a production with children, a field without a pair reads as the empty text, unless the
    /// pair is an operator.
    #[inline]
    pub fn field<T, E: Display>(
        &mut self,
        field: usize,
        convert: impl FnOnce(&'i str) -> Result<T, E>,
    ) -> Converted<T> {
        let (named, text) = match self.take(Part::Field(field), &mut self.first.clone()) {
            Content::Pair(pair, rule) => {
                let text = self.converter.trimmed(range(&pair), rule, false);
                (Some(pair), text)
            }
            _ => (None, self.own_text.clone().unwrap_or_default()),
        };
        let text = &self.converter.input[text];
        convert(text).map_err(|cause| {
            let shown: String = text.chars().take(40).collect();
            let message = format!("`{shown}` is not a valid {}: {cause}", self.shape.fields[field]);
            ConversionError::at(named.as_ref().unwrap_or(self.pair), message)
        })
    }

    /// `None` if the field's pair is absent. A leaf that could have no such pair is its own.
    pub fn optional_field<T, U: Into<Option<T>>, E: Display>(
        &mut self,
        field: usize,
        has_converter: bool,
        convert: impl FnOnce(&'i str) -> Result<U, E>,
    ) -> Converted<Option<T>> {
        let items = &self.converter.items[self.first..];
        let is_its_own = self.own_text.is_some()
            && (has_converter || self.shape.fields.len() == 1)
            && !self.converter.names.has_rule_for(self.shape.fields[field])
            && !items.iter().any(|item| matches!(item.part, Part::Field(_)));
        if is_its_own || items.iter().any(|item| item.part == Part::Field(field)) {
            self.field(field, convert).map(Into::into)
        } else {
            Ok(None)
        }
    }

    /// The next item of the part from `at` on.
    #[inline]
    fn take(&mut self, part: Part, at: &mut usize) -> Content<'i, G::Rule> {
        while let Some(item) = self.converter.items.get_mut(*at) {
            *at += 1;
            if item.part == part {
                return core::mem::replace(&mut item.content, Content::Used);
            }
        }
        Content::Used
    }
}
