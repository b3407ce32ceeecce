//! From pairs to items. A `Pair` is large and counts references, so each is looked at only once.

use super::kinds::KindId;
use super::parse::{ItemId, Parse};
use super::rules::{Keys, Rules};
use crate::evaluation::stack::{HasStack, Stack, grow};

use pest::RuleType;
use pest::iterators::{Pair, Pairs};

struct Reader<'i, R: 'static> {
    rules: &'static Rules<R>,
    keys: Keys<R>,
    parse: Parse<'i>,
}

/// `None` if offsets or pairs do not fit 32 bits.
pub(super) fn read<'i, R: RuleType>(
    rules: &'static Rules<R>,
    pair: Pair<'i, R>,
) -> Option<(Parse<'i>, Keys<R>)> {
    let count = pair.clone().into_inner().flatten().len() + 1;
    u32::try_from(count.max(pair.as_span().end())).ok()?;
    let (keys, kinds) = rules.take_cache();

    let mut reader = Reader { rules, keys, parse: Parse::new(kinds, pair.get_input(), count) };
    let kind = reader.kind_of(&pair);
    reader.read(pair, kind);
    Some((reader.parse, reader.keys))
}

impl<R: RuleType> HasStack for Reader<'_, R> {
    fn stack(&mut self) -> &mut Stack {
        &mut self.parse.stack
    }
}

impl<'i, R: RuleType> Reader<'i, R> {
    #[inline(always)]
    fn kind_of(&mut self, pair: &Pair<'i, R>) -> KindId {
        self.rules.kind_of(pair, &mut self.keys, &mut self.parse.kinds)
    }

    #[inline(always)]
    fn read(&mut self, pair: Pair<'i, R>, kind: KindId) {
        let item = self.parse.open(kind, pair.as_span());
        let mut inner = pair.into_inner();
        if !inner.is_empty() {
            self.read_inner(item, &mut inner);
        }
    }

    #[inline(never)]
    fn read_inner(&mut self, item: ItemId, inner: &mut Pairs<'i, R>) {
        if self.parse.stack.is_low() {
            return grow(self, move |it| it.read_inner(item, inner));
        }
        let mut has_inner = false;
        for pair in inner {
            let id = self.kind_of(&pair);
            let kind = &self.parse.kinds[id];
            has_inner |= !(kind.is_skipped && kind.is_ignored);
            if kind.is_skipped {
                self.skip(pair, id);
            } else if !kind.is_ignored {
                self.read(pair, id);
            }
        }
        self.parse.close(item, has_inner);
    }

    #[cold]
    fn skip(&mut self, pair: Pair<'i, R>, kind: KindId) {
        let run = self.parse.skipped_with(pair.as_span());
        self.parse.comments.push(pair.as_span().start()..pair.as_span().end());
        if !self.parse.kinds[kind].is_ignored {
            self.read(pair, kind);
        }
        self.parse.skipped = run;
    }
}
