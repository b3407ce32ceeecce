//! A parse as plain data.

use super::error::ConversionError;
use super::kinds::{KindId, Kinds};
use super::matching::Part;
use super::names::Match;
use super::text::without_skipped_blanks;
use crate::evaluation::stack::Stack;
use crate::source::span::Bytes;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut, Range};

pub(super) struct Parse<'i> {
    pub kinds: Kinds,
    pub input: &'i str,
    pub stack: Stack,
    /// The pairs that are not passed over, in preorder.
    items: Vec<Item>,
    /// The latest run of comments and blanks that have pairs.
    pub skipped: Range<usize>,
    /// All of those, in order.
    pub comments: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemId(u32);

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub kind: KindId,
    /// Without the skipped pairs at its end.
    text: Bytes,
    /// The first item that is not inside it.
    next: ItemId,
    /// What it is to the pair around it, once that is being converted.
    pub part: Part,
    /// Keywords count too.
    pub has_inner: bool,
}

/// The items directly inside one.
#[derive(Clone, Copy)]
pub(super) struct Inner {
    next: ItemId,
    end: ItemId,
}

impl ItemId {
    pub(super) const ROOT: ItemId = ItemId(0);
}

impl Item {
    #[inline]
    pub fn text(&self) -> Range<usize> {
        self.text.start as usize..self.text.end as usize
    }
}

impl Inner {
    /// Not an iterator, so that the parse can change between steps.
    #[inline(always)]
    pub fn next(&mut self, parse: &Parse<'_>) -> Option<ItemId> {
        let item = Some(self.next).filter(|&item| item < self.end)?;
        self.next = parse[item].next;
        Some(item)
    }
}

impl Index<ItemId> for Parse<'_> {
    type Output = Item;

    #[inline(always)]
    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0 as usize]
    }
}

impl IndexMut<ItemId> for Parse<'_> {
    #[inline(always)]
    fn index_mut(&mut self, id: ItemId) -> &mut Item {
        &mut self.items[id.0 as usize]
    }
}

impl<'i> Parse<'i> {
    pub fn new(kinds: Kinds, input: &'i str, pairs: usize) -> Self {
        let stack = Stack::default();
        let items = Vec::with_capacity(pairs);
        Parse { kinds, input, stack, items, skipped: 0..0, comments: Vec::new() }
    }

    /// Adds a pair as if it had no inner ones.
    #[inline(always)]
    pub fn open(&mut self, kind: KindId, span: pest::Span<'_>) -> ItemId {
        let id = ItemId(self.items.len() as u32);
        let text = Bytes { start: span.start() as u32, end: span.end() as u32 };
        let next = ItemId(id.0 + 1);
        self.items.push(Item { kind, text, next, part: Part::Stray, has_inner: false });
        id
    }

    /// The items since that one are inside it.
    #[inline]
    pub fn close(&mut self, id: ItemId, has_inner: bool) {
        let next = ItemId(self.items.len() as u32);
        let text = self[id].text();
        if self.skipped.end > text.start && self.is_blank(self.skipped.end..text.end) {
            self[id].text.end = self.skipped.start.max(text.start) as u32;
        }
        self[id].next = next;
        self[id].has_inner = has_inner;
    }

    /// The run of skipped pairs that ends with this one.
    pub fn skipped_with(&self, span: pest::Span<'_>) -> Range<usize> {
        let goes_on = !self.skipped.is_empty() && self.is_blank(self.skipped.end..span.start());
        (if goes_on { self.skipped.start } else { span.start() })..span.end()
    }

    fn is_blank(&self, text: Range<usize>) -> bool {
        self.input.get(text).is_some_and(|text| text.chars().all(char::is_whitespace))
    }

    #[inline(always)]
    pub fn inner(&self, item: ItemId) -> Inner {
        Inner { next: ItemId(item.0 + 1), end: self[item].next }
    }

    #[inline]
    pub fn all_inner(&self, item: ItemId) -> impl Iterator<Item = ItemId> + Clone {
        let mut inner = self.inner(item);
        core::iter::from_fn(move || inner.next(self))
    }

    #[inline]
    pub fn only_inner(&self, item: ItemId) -> Option<ItemId> {
        let mut inner = self.inner(item);
        inner.next(self).filter(|_| inner.next == inner.end)
    }

    #[inline(always)]
    pub fn matched(&self, item: ItemId, symbol: u32) -> Match {
        self.kinds[self[item].kind].matches[symbol as usize]
    }

    /// The item's text, without the blanks that pest skipped at its end.
    #[inline(always)]
    pub fn trimmed(&self, item: ItemId, has_children: bool) -> Range<usize> {
        let text = self[item].text();
        match self.input.as_bytes().get(text.end.wrapping_sub(1)) {
            Some(last) if last.is_ascii_graphic() => text,
            _ => self.without_blanks(item, has_children),
        }
    }

    #[inline(never)]
    fn without_blanks(&self, item: ItemId, has_children: bool) -> Range<usize> {
        let text = self[item].text();
        match () {
            () if self.kinds[self[item].kind].is_verbatim => text,
            () if has_children => text.start..text.start + self.input[text].trim_end().len(),
            () => without_skipped_blanks(self.input, text),
        }
    }

    /// For messages.
    pub fn name(&self, item: ItemId) -> String {
        self.kinds[self[item].kind].name.clone()
    }

    #[cold]
    pub fn error(&self, item: ItemId, message: String) -> Box<ConversionError> {
        ConversionError::at(self.name(item), self.input, self[item].text(), message)
    }

    /// One that lists the item's inner pairs.
    #[cold]
    pub fn error_in(&self, whole: ItemId, item: ItemId, message: &str) -> Box<ConversionError> {
        let found = self.all_inner(whole).map(|it| self.name(it)).collect();
        self.error(item, message.into()).listing(found, Vec::new())
    }

    #[cold]
    pub fn mismatch(&self, symbol: u32, item: ItemId) -> Box<ConversionError> {
        let mapping = self.kinds.mapping;
        let named = mapping.shapes[symbol as usize].iter().filter(|shape| !shape.name.is_empty());
        let productions: String = named.map(|it| alloc::format!(", `{}`", it.name)).collect();
        let symbol = mapping.symbols[symbol as usize];
        self.error(item, alloc::format!("expected a rule named like `{symbol}`{productions}"))
    }
}
