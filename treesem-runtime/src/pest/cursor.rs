use super::error::ConversionError;
use super::names::Match;
use super::{Converted, Converter, FromPairs, Pair};
use crate::tree::grammar::Grammar;
use crate::{Id, List};
use pest::RuleType;
use pest::iterators::Pairs;
use std::fmt::Display;

/// The inner pairs of one node, which its children take in order.
pub struct Cursor<'c, 'i, G: Grammar, R> {
    converter: &'c mut Converter<G, R>,
    symbol: u32,
    production: usize,
    pair: Pair<'i, R>,
    rest: Pairs<'i, R>,
    /// Children that the Pratt parser has already built.
    operands: [Option<u32>; 2],
    /// The fields whose pairs the children pass over.
    fields: &'static [&'static str],
}

impl<'c, 'i, G: Grammar, R: RuleType> Cursor<'c, 'i, G, R> {
    pub(super) fn new(
        converter: &'c mut Converter<G, R>,
        symbol: u32,
        production: usize,
        pair: Pair<'i, R>,
        pair_is_child: bool,
        operands: [Option<u32>; 2],
    ) -> Self {
        let rest =
            if pair_is_child { Pairs::single(pair.clone()) } else { pair.clone().into_inner() };
        Cursor { converter, symbol, production, pair, rest, operands, fields: &[] }
    }

    pub fn expect_fields(&mut self, fields: &'static [&'static str]) {
        self.fields = fields;
    }

    pub fn one<S>(&mut self, name: &str) -> Converted<Id<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        if G::SYMBOL == self.symbol
            && let Some(operand) = self.operands.iter_mut().find_map(Option::take)
        {
            return Ok(Id::new(operand));
        }
        let Some(pair) = self.peek() else {
            return Err(self.error(&self.pair, format_args!("has no pair left for `{name}`")));
        };
        self.rest.next();
        self.converter.convert(pair)
    }

    pub fn optional<S>(&mut self) -> Converted<Option<Id<S>>>
    where
        G: FromPairs<'i, R, S>,
    {
        let Some(pair) = self.peek() else { return Ok(None) };
        if matches!(self.converter.names.find(G::SYMBOL, pair.as_rule()), Match::None) {
            return Ok(None);
        }
        self.rest.next();
        self.converter.convert(pair).map(Some)
    }

    pub fn list<S>(&mut self) -> Converted<List<S>>
    where
        G: FromPairs<'i, R, S>,
    {
        let mut elements = Vec::new();
        while let Some(element) = self.optional()? {
            elements.push(element);
        }
        Ok(self.converter.builder.list(elements))
    }

    /// Converts the text of the inner pair named like the field, or else that of the node's pair.
    /// In a production with children, a field without a pair reads as the empty text, unless the
    /// pair is an operator.
    pub fn field<T, E: Display>(
        &mut self,
        name: &'static str,
        convert: impl FnOnce(&'i str) -> Result<T, E>,
    ) -> Converted<T> {
        let mut inner = self.pair.clone().into_inner();
        let named = inner.find(|pair| self.converter.names.is_field(pair.as_rule(), name));
        let own_text = self.pair.clone().into_inner().next().is_none() || self.is_leaf();
        let text = match &named {
            Some(pair) => pair.as_str(),
            None if own_text => self.pair.as_str(),
            None => "",
        };
        convert(text).map_err(|cause| {
            let shown: String = text.chars().take(40).collect();
            let message = format!("`{shown}` is not a valid {name}: {cause}");
            ConversionError::at(named.as_ref().unwrap_or(&self.pair), message)
        })
    }

    pub(super) fn finish(mut self) -> Converted<()> {
        if self.operands != [None, None] {
            return Err(
                self.error(&self.pair, format_args!("has too few children for an operator"))
            );
        }
        match self.peek() {
            Some(extra) if !self.is_leaf() => {
                Err(self.error(&extra, format_args!("has no child left for this pair")))
            }
            _ => Ok(()),
        }
    }

    fn peek(&mut self) -> Option<Pair<'i, R>> {
        loop {
            let pair = self.rest.peek()?;
            let names = &mut self.converter.names;
            let is_field = self.fields.iter().any(|field| names.is_field(pair.as_rule(), field));
            if !is_field && !names.is_ignored(pair.as_rule()) {
                return Some(pair);
            }
            self.rest.next();
        }
    }

    fn is_leaf(&self) -> bool {
        self.converter.names.shapes[self.symbol as usize][self.production].children.is_empty()
    }

    fn error(&self, pair: &Pair<'i, R>, problem: std::fmt::Arguments<'_>) -> Box<ConversionError> {
        let symbol = G::SYMBOLS[self.symbol as usize];
        let name = self.converter.names.shapes[self.symbol as usize][self.production].name;
        let separator = if name.is_empty() { "" } else { "::" };
        ConversionError::at(pair, format!("`{symbol}{separator}{name}` {problem}"))
    }
}
