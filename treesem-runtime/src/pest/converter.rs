use super::Cursor;
use super::error::ConversionError;
use super::matching::{Fit, share_out};
use super::names::{Arity, ChildShape, Mapping, Match, Names, RuleId, Shape, folded};
use super::text::without_skipped_blanks;
use crate::evaluation::stack::{Stack, grow};
use crate::tree::grammar::{Contains, Grammar};
use crate::{Builder, Id};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use pest::RuleType;
use pest::iterators::Pair;

/// Boxed, to keep the frames of a deep conversion small.
pub(super) type Converted<T> = Result<T, Box<ConversionError>>;

pub trait Mapped: Grammar {
    type Rule: RuleType + 'static;

    fn mapping() -> &'static Mapping<Self::Rule>;
}

pub trait FromPairs<'i, S>: Mapped + Contains<S> {
    /// Fills the production with that number from the cursor.
    fn build(production: usize, cursor: &mut Cursor<'_, '_, 'i, Self>) -> Converted<S>;

    /// Converts a pair whose rule is named after the symbol. The Pratt hook replaces it.
    fn unwrap(
        converter: &mut Converter<'_, 'i, Self>,
        pair: Pair<'i, Self::Rule>,
    ) -> Converted<Id<S>> {
        converter.wrapped(pair)
    }
}

pub struct Converter<'b, 'i, G: Mapped> {
    pub(super) builder: &'b Builder<G>,
    pub(super) mapping: &'static Mapping<G::Rule>,
    pub(super) names: Names<G::Rule>,
    pub(super) input: &'i str,
    pub(super) stack: Stack,
    /// The inner pairs of all the nodes that are being converted, innermost last.
    pub(super) items: Vec<Item<'i, G::Rule>>,
    /// How far the children of the current node reach so far.
    pub(super) end: usize,
    /// How many nodes the current pair has stood for. More than there are symbols is a circle.
    wrappers: usize,
}

pub(super) struct Item<'i, R> {
    pub content: Content<'i, R>,
    pub part: Part,
}

pub(super) enum Content<'i, R> {
    Pair(Pair<'i, R>, RuleId),
    /// A node that the Pratt parser has built.
    Operand(u32),
    Used,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Child(usize),
    Field(usize),
}

/// What a node is made from, besides its pair.
#[derive(Clone, Default)]
pub(super) struct Source {
    pub pair_is_child: bool,
    /// Before the pair and after it, with the span of the whole.
    pub operands: Option<([Option<u32>; 2], Range<usize>)>,
}

impl<'b, 'i, G: Mapped> Converter<'b, 'i, G> {
    pub(super) fn run<S>(builder: &'b Builder<G>, pair: Pair<'i, G::Rule>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let (mapping, input, stack) = (G::mapping(), pair.get_input(), Stack::default());
        let mut this = Converter {
            builder,
            mapping,
            names: mapping.take_names(),
            input,
            stack,
            items: Vec::new(),
            end: 0,
            wrappers: 0,
        };
        let rule = this.rule(&pair);
        let converted = this.convert(pair, rule);
        mapping.keep_names(this.names);
        converted
    }

    #[inline]
    pub(super) fn rule(&mut self, pair: &Pair<'i, G::Rule>) -> RuleId {
        self.names.id(self.mapping, pair.as_rule())
    }

    #[inline]
    pub(super) fn matched(&self, rule: RuleId, symbol: u32) -> Match {
        self.names.rule(rule).matches[symbol as usize]
    }

    pub(super) fn convert<S>(&mut self, pair: Pair<'i, G::Rule>, rule: RuleId) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        if self.stack.is_low() {
            return grow(self, |this| &mut this.stack, |this| this.convert(pair, rule));
        }
        match self.matched(rule, G::SYMBOL) {
            Match::Production(production) => self.node(production, pair, rule, Source::default()),
            Match::Wrapper(production) | Match::OnlyChild(production) => {
                self.node(production, pair, rule, Source { pair_is_child: true, operands: None })
            }
            Match::Symbol => {
                self.wrappers = 0;
                G::unwrap(self, pair)
            }
            Match::None => Err(self.mismatch(G::SYMBOL, &pair)),
        }
    }

    /// A pair that was chosen by its name or tag need not be named like its symbol too. It is the
    /// node of a symbol with one production, unless it only wraps that.
    pub(super) fn convert_meant<S>(
        &mut self,
        pair: Pair<'i, G::Rule>,
        rule: RuleId,
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let inner: Vec<RuleId> = self.inner(pair.clone()).map(|(_, rule)| rule).collect();
        let is_wrapper = matches!(inner[..], [only] if matches!(self.matched(only, G::SYMBOL), Match::Production(_)));
        match self.mapping.shapes[G::SYMBOL as usize] {
            [_] if !is_wrapper => self.node(0, pair, rule, Source::default()),
            _ => G::unwrap(self, pair),
        }
    }

    /// The inner pairs that are not passed over.
    pub(super) fn inner(
        &mut self,
        pair: Pair<'i, G::Rule>,
    ) -> impl Iterator<Item = (Pair<'i, G::Rule>, RuleId)> {
        pair.into_inner().filter_map(|inner| {
            let rule = self.rule(&inner);
            (!self.names.rule(rule).is_ignored).then_some((inner, rule))
        })
    }

    fn wrapped<S>(&mut self, pair: Pair<'i, G::Rule>) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        let mut inner = self.inner(pair.clone());
        let found = (inner.next(), inner.next());
        drop(inner);
        if let (Some((only, rule)), None) = found {
            return self.convert(only, rule);
        }
        let symbol = G::SYMBOLS[G::SYMBOL as usize];
        let found =
            self.inner(pair.clone()).map(|(inner, _)| format!("{:?}", inner.as_rule())).collect();
        let message = format!("expected one inner pair, naming a production of `{symbol}`");
        Err(ConversionError::unfit(&pair, message, found, Vec::new()))
    }

    pub(super) fn node<S>(
        &mut self,
        production: usize,
        pair: Pair<'i, G::Rule>,
        rule: RuleId,
        source: Source,
    ) -> Converted<Id<S>>
    where
        G: FromPairs<'i, S>,
    {
        self.wrappers = if source.pair_is_child { self.wrappers + 1 } else { 0 };
        if self.wrappers > G::SYMBOLS.len() {
            return Err(ConversionError::at(
                &pair,
                "names productions that contain each other".into(),
            ));
        }
        let (shape, first) =
            (&self.mapping.shapes[G::SYMBOL as usize][production], self.items.len());
        let (text, has_inner) = self.gather(shape, &pair, rule, &source);
        if !shape.children.is_empty() || source.operands.is_some() {
            self.assign(G::SYMBOL, shape, first)
                .map_err(|stray| self.unfit(G::SYMBOL, shape, &pair, first, stray))?;
        }
        let own_text = (!has_inner || shape.children.is_empty()).then(|| text.clone());
        // A last child knows best where it ends.
        let ends_with_child = matches!(self.items[first..].last(), Some(Item { content: Content::Pair(last, _), part: Part::Child(_) }) if range(last).end >= text.end && !source.pair_is_child);
        let outer_end = core::mem::replace(&mut self.end, text.start);
        let node = G::build(
            production,
            &mut Cursor { converter: self, pair: &pair, shape, first, own_text },
        )?;
        self.items.truncate(first);
        let span = match source.operands {
            Some((_, whole)) => whole,
            None if ends_with_child => text.start..self.end,
            None => text.start..text.end.max(self.end),
        };
        self.end = span.end.max(outer_end);
        Ok(self.builder.add_at(span, node))
    }

    /// Pushes what the children and fields are made from. Returns the pair's text, without what pest
    /// skipped after it, and whether it has inner pairs.
    fn gather(
        &mut self,
        shape: &Shape,
        pair: &Pair<'i, G::Rule>,
        rule: RuleId,
        source: &Source,
    ) -> (Range<usize>, bool) {
        let [before, after] = source.operands.as_ref().map_or([None; 2], |operands| operands.0);
        let operand = |index| Item { content: Content::Operand(index), part: Part::Child(0) };
        self.items.extend(before.map(operand));
        if source.pair_is_child {
            self.items
                .push(Item { content: Content::Pair(pair.clone(), rule), part: Part::Child(0) });
        }
        let (mut text, mut has_inner, mut skipped) = (range(pair), false, None::<Range<usize>>);
        for inner in pair.clone().into_inner() {
            let id = self.rule(&inner);
            let known = self.names.rule(id);
            if known.is_skipped {
                let next = range(&inner);
                let run = skipped.filter(|last| self.input[last.end..next.start].trim().is_empty());
                skipped = Some(run.map_or(next.start, |run| run.start)..next.end);
            }
            has_inner |= !(known.is_skipped && known.is_ignored);
            if known.is_ignored {
                continue;
            }
            let tag = inner.as_node_tag();
            let is_named =
                |field: &&str| tag.is_some_and(|tag| is_same(tag, field)) || known.is_named(field);
            let is_child = || {
                tag.is_some_and(|tag| shape.children.iter().any(|child| is_same(tag, child.name)))
            };
            let tagged =
                tag.and_then(|tag| shape.fields.iter().position(|field| is_same(tag, field)));
            match tagged.or_else(|| shape.fields.iter().position(is_named).filter(|_| !is_child()))
            {
                Some(field) => self
                    .items
                    .push(Item { content: Content::Pair(inner, id), part: Part::Field(field) }),
                None if shape.children.is_empty() || source.pair_is_child => {}
                None => self
                    .items
                    .push(Item { content: Content::Pair(inner, id), part: Part::Child(0) }),
            }
        }
        self.items.extend(after.map(operand));
        if let Some(skipped) = skipped.filter(|it| self.input[it.end..text.end].trim().is_empty()) {
            text.end = skipped.start;
        }
        (self.trimmed(text, rule, !shape.children.is_empty()), has_inner)
    }

    #[inline]
    pub(super) fn trimmed(
        &self,
        text: Range<usize>,
        rule: RuleId,
        has_children: bool,
    ) -> Range<usize> {
        let may_end_in_blank =
            text.end > text.start && !self.input.as_bytes()[text.end - 1].is_ascii_graphic();
        match () {
            () if !may_end_in_blank || self.names.rule(rule).is_verbatim => text,
            () if has_children => text.start..text.start + self.input[text].trim_end().len(),
            () => without_skipped_blanks(self.input, text),
        }
    }

    #[inline]
    fn fit(&self, own: u32, item: &Content<'i, G::Rule>, child: &ChildShape) -> Fit {
        let Content::Pair(pair, rule) = item else {
            return if child.symbol == own && child.arity == Arity::One {
                Fit::Name
            } else {
                Fit::No
            };
        };
        let known = self.names.rule(*rule);
        let suits = known.matches[child.symbol as usize] != Match::None;
        match () {
            () if pair.as_node_tag().is_some_and(|tag| is_same(tag, child.name)) => Fit::Meant,
            () if !known.is_named(child.name) => {
                if suits {
                    Fit::Symbol
                } else {
                    Fit::No
                }
            }
            () if suits && !self.mapping.aliases.iter().any(|alias| alias.0 == pair.as_rule()) => {
                Fit::Name
            }
            () => Fit::Meant,
        }
    }

    /// Gives each item from `first` on its child. The error is the first that found none, if one did.
    fn assign(&mut self, own: u32, shape: &Shape, first: usize) -> Result<(), Option<usize>> {
        let is_for_child = |item: &Item<'i, G::Rule>| matches!(item.part, Part::Child(_));
        // Most often, each child takes what it can in turn, and no name says otherwise.
        let (mut child, mut stray, mut is_plain) = (0, None, true);
        for at in first..self.items.len() {
            let item = &self.items[at];
            if !is_for_child(item) {
                continue;
            }
            let is_passed = |it: &ChildShape| {
                it.arity != Arity::One && self.fit(own, &item.content, it) == Fit::No
            };
            child += shape.children[child..].iter().take_while(|it| is_passed(it)).count();
            let fit =
                shape.children.get(child).map_or(Fit::No, |it| self.fit(own, &item.content, it));
            if fit == Fit::No {
                stray = Some(at);
                break;
            }
            let may_be_named = matches!(&item.content, Content::Pair(pair, rule) if pair.as_node_tag().is_some() || !self.names.rule(*rule).parts.is_empty());
            is_plain &= !may_be_named
                || shape
                    .children
                    .iter()
                    .all(|other| self.fit(own, &item.content, other) <= fit.max(Fit::Symbol));
            self.items[at].part = Part::Child(child);
            child += usize::from(shape.children[child].arity != Arity::List);
        }
        if is_plain
            && stray.is_none()
            && shape.children[child..].iter().all(|it| it.arity != Arity::One)
        {
            return Ok(());
        }
        let places: Vec<usize> =
            (first..self.items.len()).filter(|&at| is_for_child(&self.items[at])).collect();
        let fit = |pair: usize, child: usize| {
            self.fit(own, &self.items[places[pair]].content, &shape.children[child])
        };
        let found = share_out(shape.children, places.len(), &fit).ok_or(stray)?;
        places
            .into_iter()
            .zip(found)
            .for_each(|(at, child)| self.items[at].part = Part::Child(child));
        Ok(())
    }

    #[cold]
    fn unfit(
        &self,
        symbol: u32,
        shape: &Shape,
        pair: &Pair<'i, G::Rule>,
        first: usize,
        stray: Option<usize>,
    ) -> Box<ConversionError> {
        let name = |item: &Item<'i, G::Rule>| match &item.content {
            Content::Pair(pair, _) => format!("{:?}", pair.as_rule()),
            _ => "an operand".into(),
        };
        let items = self.items[first..].iter().filter(|item| matches!(item.part, Part::Child(_)));
        let found: Vec<String> = items.map(name).collect();
        let expected = shape.children.iter().map(|child| {
            let arity = ["", "?", "*"][child.arity as usize];
            format!("{}: {}{arity}", child.name, G::SYMBOLS[child.symbol as usize])
        });
        let separator = if shape.name.is_empty() { "" } else { "::" };
        let production = format!("`{}{separator}{}`", G::SYMBOLS[symbol as usize], shape.name);
        let missing = shape.children.iter().filter(|it| it.arity == Arity::One).nth(found.len());
        let (at, problem) = match (stray.map(|at| &self.items[at].content), missing) {
            (Some(Content::Pair(stray, _)), _) => (stray, "has no child for this pair".into()),
            (Some(_), _) => (pair, "has too few children for an operator".into()),
            (None, Some(missing)) => (pair, format!("has no pair left for `{}`", missing.name)),
            (None, None) => (pair, "has no pair left for its last child".into()),
        };
        ConversionError::unfit(at, format!("{production} {problem}"), found, expected.collect())
    }

    #[cold]
    pub(super) fn mismatch(&self, symbol: u32, pair: &Pair<'i, G::Rule>) -> Box<ConversionError> {
        let named =
            self.mapping.shapes[symbol as usize].iter().filter(|shape| !shape.name.is_empty());
        let productions: String = named.map(|shape| format!(", `{}`", shape.name)).collect();
        ConversionError::at(
            pair,
            format!("expected a rule named like `{}`{productions}", G::SYMBOLS[symbol as usize]),
        )
    }
}

fn is_same(tag: &str, part: &str) -> bool {
    tag == part || tag.contains(char::is_uppercase) && folded(tag) == folded(part)
}

#[inline]
pub(super) fn range<R: RuleType>(pair: &Pair<'_, R>) -> Range<usize> {
    let span = pair.as_span();
    span.start()..span.end()
}
