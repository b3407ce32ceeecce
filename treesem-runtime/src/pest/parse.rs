//! A parse as plain data. A `Pair` is large and counts references, so each is looked at only once.

use super::error::ConversionError;
use super::kinds::{KindId, Kinds};
use super::matching::Part;
use super::names::Match;
use super::text::without_skipped_blanks;
use crate::evaluation::stack::{Stack, grow};
use crate::source::span::Bytes;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut, Range};
use pest::RuleType;
use pest::iterators::{Pair, Pairs};

pub(super) struct Parse<'i, R: 'static> {
    pub kinds: Kinds<R>,
    pub input: &'i str,
    pub stack: Stack,
    /// The pairs that are not passed over, in preorder.
    items: Vec<Item>,
    /// By kind, its first pair.
    samples: Vec<Option<Pair<'i, R>>>,
    /// The latest run of comments and blanks that have pairs.
    skipped: Range<usize>,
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
    pub const NONE: Inner = Inner { next: ItemId::ROOT, end: ItemId::ROOT };

    /// Not an iterator, so that the parse can change between steps.
    #[inline(always)]
    pub fn next<R>(&mut self, parse: &Parse<'_, R>) -> Option<ItemId> {
        let item = Some(self.next).filter(|&item| item < self.end)?;
        self.next = parse[item].next;
        Some(item)
    }
}

impl<R> Index<ItemId> for Parse<'_, R> {
    type Output = Item;

    #[inline(always)]
    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0 as usize]
    }
}

impl<R> IndexMut<ItemId> for Parse<'_, R> {
    #[inline(always)]
    fn index_mut(&mut self, id: ItemId) -> &mut Item {
        &mut self.items[id.0 as usize]
    }
}

impl<'i, R: RuleType> Parse<'i, R> {
    pub fn new(kinds: Kinds<R>, pair: Pair<'i, R>) -> Result<Self, Box<ConversionError>> {
        let pairs = pair.clone().into_inner().flatten().len() + 1;
        if pairs.max(pair.as_span().end()) > u32::MAX as usize {
            return Err(ConversionError::of_pair(&pair, "is past the limit of 4 GiB".into()));
        }
        let (input, items) = (pair.get_input(), Vec::with_capacity(pairs));
        let (stack, samples) = (Stack::default(), alloc::vec![None; kinds.count()]);
        let mut parse = Parse { kinds, input, stack, items, samples, skipped: 0..0 };
        let kind = parse.kinds.of(&pair);
        parse.read(pair, kind);
        Ok(parse)
    }

    #[inline(always)]
    fn read(&mut self, pair: Pair<'i, R>, kind: KindId) {
        let (span, id) = (pair.as_span(), ItemId(self.items.len() as u32));
        if !matches!(self.samples.get(kind.index()), Some(Some(_))) {
            self.keep_sample(&pair, kind);
        }
        let (text, next) =
            (Bytes { start: span.start() as u32, end: span.end() as u32 }, ItemId(id.0 + 1));
        self.items.push(Item { kind, text, next, part: Part::Stray, has_inner: false });
        let mut inner = pair.into_inner();
        if !inner.is_empty() {
            self.read_inner(id, &mut inner);
        }
    }

    #[inline(never)]
    fn read_inner(&mut self, id: ItemId, inner: &mut Pairs<'i, R>) {
        if self.stack.is_low() {
            return grow(self, |this| &mut this.stack, move |this| this.read_inner(id, inner));
        }
        let mut has_inner = false;
        for pair in inner {
            let id = self.kinds.of(&pair);
            let (is_skipped, is_ignored) = (self.kinds[id].is_skipped, self.kinds[id].is_ignored);
            has_inner |= !(is_skipped && is_ignored);
            if is_skipped {
                self.skip(pair, id);
            } else if !is_ignored {
                self.read(pair, id);
            }
        }
        let (next, text) = (ItemId(self.items.len() as u32), self[id].text());
        if self.skipped.end > text.start && self.is_blank(self.skipped.end..text.end) {
            self[id].text.end = self.skipped.start.max(text.start) as u32;
        }
        (self[id].next, self[id].has_inner) = (next, has_inner);
    }

    #[cold]
    fn skip(&mut self, pair: Pair<'i, R>, kind: KindId) {
        let (span, run) = (pair.as_span(), self.skipped.clone());
        let goes_on = !run.is_empty() && self.is_blank(run.end..span.start());
        if !self.kinds[kind].is_ignored {
            self.read(pair, kind);
        }
        self.skipped = if goes_on { run.start } else { span.start() }..span.end();
    }

    #[cold]
    fn keep_sample(&mut self, pair: &Pair<'i, R>, kind: KindId) {
        self.samples.resize(self.kinds.count(), None);
        self.samples[kind.index()] = Some(pair.clone());
    }

    fn is_blank(&self, text: Range<usize>) -> bool {
        self.input.get(text).is_some_and(|text| text.chars().all(char::is_whitespace))
    }

    /// A pair with the item's rule.
    pub fn sample(&self, item: ItemId) -> Pair<'i, R> {
        self.samples[self[item].kind.index()].clone().expect("it was kept when the item was read")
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
        alloc::format!("{:?}", self.kinds[self[item].kind].rule)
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
