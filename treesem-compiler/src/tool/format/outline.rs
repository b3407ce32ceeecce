//! One call of the macro, taken apart into the notation's pieces and fragments of Rust.

use super::entries::items;
use super::pieces::{self, Piece};
use super::rustfmt::Rustfmt;
use super::source::{Fragment, Left, inside, lex};
use super::values::wrap_values;
use super::writer::Writer;
use super::{fragments, meaning};
use proc_macro2::TokenTree;

pub struct Outline<'a> {
    source: &'a str,
    tokens: Vec<TokenTree>,
    pieces: Vec<Piece>,
    fragments: Vec<Fragment>,
}

impl<'a> Outline<'a> {
    /// `source` is the call's brackets with what is in them, on a line indented to `level`.
    pub fn of(source: &'a str, level: usize) -> Result<Self, Left> {
        let tokens = lex(source)?;
        let [TokenTree::Group(call)] = &tokens[..] else {
            return Err(Left { range: 0..0, reason: "its brackets do not match".into() });
        };
        let body = inside(call);
        let items: Vec<_> = items(&body).into_iter().map(wrap_values).collect::<Result<_, _>>()?;
        let mut writer = Writer::new(source, 0, level);
        writer.block(call, items.iter().map(Vec::as_slice).collect(), Writer::item);
        Ok(Outline { source, tokens, pieces: writer.pieces, fragments: writer.fragments })
    }

    /// The text, and the fragments that are in it as they were written.
    pub fn print(&self, rustfmt: &Rustfmt) -> Result<(String, Vec<Left>), Left> {
        let (texts, left) = fragments::format(&self.fragments, self.source, rustfmt)?;
        Ok((pieces::print(&self.pieces, &texts, rustfmt.style), left))
    }

    pub fn meaning(&self) -> Vec<String> {
        meaning::of_call(&self.tokens, &self.fragments)
    }
}
