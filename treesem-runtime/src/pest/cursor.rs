//! What generated code fills a node from.

use super::converter::{Converter, Pending, Source};
use super::error::{ConversionError, Converted};
use super::matching::Part;
use super::names::Match;
use super::parse::{Inner, ItemId};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use core::fmt::Display;
use core::ops::Range;

pub struct Cursor<'c, 't, 'i> {
    pub(super) converter: &'c mut Converter<'t, 'i>,
    pub(super) node: &'c Pending,
}

impl<'i> Cursor<'_, '_, 'i> {
    #[inline]
    pub fn symbol(&self) -> u32 {
        self.node.symbol
    }

    #[inline]
    pub fn production(&self) -> usize {
        self.node.production
    }

    #[inline]
    pub fn one(&mut self, child: u16) -> Converted<u32> {
        Ok(self.optional(child)?.expect("the pairs were matched to the children"))
    }

    #[inline]
    pub fn optional(&mut self, child: u16) -> Converted<Option<u32>> {
        if let Source::Operator(operands, _) = &self.node.source
            && let Some(it) = operands.iter().flatten().find(|it| it.part == Part::Child(child))
        {
            return Ok(Some(it.node));
        }
        let item = match self.node.source {
            Source::OwnPair => Some(self.node.own),
            _ => self.next(child, &mut self.converter.parse.inner(self.node.own)),
        };
        let symbol = self.node.shape.children[usize::from(child)].symbol;
        item.map(|item| self.converter.convert(symbol, item, true)).transpose()
    }

    /// Leaves the elements with the converter, and returns where they start.
    pub fn list(&mut self, child: u16) -> Converted<usize> {
        let symbol = self.node.shape.children[usize::from(child)].symbol;
        let first = self.converter.elements.len();
        if let Source::OwnPair = self.node.source {
            self.add_element(symbol, self.node.own)?;
            return Ok(first);
        }
        let mut rest = self.converter.parse.inner(self.node.own);
        while let Some(item) = self.next(child, &mut rest) {
            if self.converter.parse.matched(item, symbol) != Match::None
                || !self.holds_list(symbol, item)
            {
                self.add_element(symbol, item)?;
                continue;
            }
            let mut group = self.converter.parse.inner(item);
            while let Some(element) = group.next(&self.converter.parse) {
                self.add_element(symbol, element)?;
            }
        }
        Ok(first)
    }

    #[inline]
    fn add_element(&mut self, symbol: u32, item: ItemId) -> Converted<()> {
        let element = self.converter.convert(symbol, item, true)?;
        self.converter.elements.push(element);
        Ok(())
    }

    /// The node's span, once its children are converted.
    #[inline]
    pub(super) fn finish(&mut self) -> Range<usize> {
        let span = match &self.node.source {
            Source::Operator(_, whole) => whole.clone(),
            _ => self.node.text.start..self.converter.end,
        };
        self.converter.end = span.end.max(self.node.outer_end);
        span
    }

    /// A pair that is named like a list is an element, or else it holds the elements.
    fn holds_list(&self, symbol: u32, item: ItemId) -> bool {
        let parse = &self.converter.parse;
        let mut inner = parse.all_inner(item);
        inner.clone().all(|it| parse.matched(it, symbol) != Match::None)
            && (inner.next().is_some() || !parse.kinds[parse[item].kind].is_tagged)
    }

    /// Converts the text of the inner pair named like the field, or else that of the node's pair.
    /// A field without a pair reads as the empty text, unless it [is the node](Self::is_whole).
    #[inline]
    pub fn field<T, E: Display>(
        &mut self,
        field: u16,
        convert: impl FnOnce(&'i str) -> Result<T, E>,
    ) -> Converted<T> {
        let (item, text) = self.text_of(field)?;
        match convert(text) {
            Ok(value) => Ok(value),
            Err(cause) => Err(self.invalid(field, item, text, &cause)),
        }
    }

    #[inline]
    fn text_of(&self, field: u16) -> Converted<(ItemId, &'i str)> {
        let mut named = self.fields().filter(|it| it.0 == field);
        let parse = &self.converter.parse;
        let (item, text) = match (named.next(), named.next()) {
            (_, Some((_, further))) => return Err(self.repeated(field, further)),
            (Some((_, item)), _) => (item, parse.trimmed(item, false)),
            _ if self.is_whole(field) => (self.node.own, self.node.text.clone()),
            _ => (self.node.own, 0..0),
        };
        Ok((item, &parse.input[text]))
    }

    /// Whether a field without a pair means the text of a leaf or operator, and not a part that is
    /// absent.
    #[inline]
    fn is_whole(&self, field: u16) -> bool {
        let parse = &self.converter.parse;
        let names = self.node.shape.fields;
        let could_have_pair = || {
            parse.kinds.has_rule_for(names[usize::from(field)])
                || self.fields().any(|(_, other)| parse.kinds[parse[other].kind].is_tagged)
        };
        self.is_token() && !(names.len() > 1 && parse[self.node.own].has_inner && could_have_pair())
    }

    #[cold]
    fn repeated(&self, field: u16, further: ItemId) -> Box<ConversionError> {
        let name = self.node.shape.fields[usize::from(field)];
        let message = format!(
            "is a second pair for the field `{name}`; make that a list of tokens, or put the \
             pairs in one"
        );
        self.converter.parse.error_in(self.node.own, further, &message)
    }

    /// `None` if the field's pair is absent. A leaf that could have no such pair is its own.
    pub fn optional_field<T, U: Into<Option<T>>, E: Display>(
        &mut self,
        field: u16,
        has_converter: bool,
        convert: impl FnOnce(&'i str) -> Result<U, E>,
    ) -> Converted<Option<T>> {
        let is_its_own = self.is_token()
            && (has_converter || self.node.shape.fields.len() == 1)
            && !self.converter.parse.kinds.has_rule_for(self.node.shape.fields[usize::from(field)])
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
        let shown: String = text.chars().take(40).collect();
        let name = self.node.shape.fields[usize::from(field)];
        let message = format!("`{shown}` is not a valid {name}: {cause}");
        self.converter.parse.error(item, message)
    }

    /// Whether it is a leaf or an operator.
    #[inline]
    fn is_token(&self) -> bool {
        self.node.shape.children.is_empty() || !self.converter.parse[self.node.own].has_inner
    }

    /// The inner pairs that are named or tagged like fields. Their parts may be those for another
    /// node by now, which has the same pair.
    #[inline]
    fn fields(&self) -> impl Iterator<Item = (u16, ItemId)> {
        let parse = &self.converter.parse;
        parse.all_inner(self.node.own).filter_map(|item| {
            match parse.kinds[parse[item].kind].step(self.node.shape, 0).part {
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
