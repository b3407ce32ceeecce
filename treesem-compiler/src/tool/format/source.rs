//! Tokens with the bytes that they came from.

use crate::support::diagnostics::{Diagnostic, Loc};
use crate::support::tokens::{check_nesting, is_punct, trees, with_stream};
use proc_macro2::{Group, TokenStream, TokenTree};
use std::ops::Range;

/// A stretch of Rust in a call of the macro.
pub struct Fragment {
    pub kind: Kind,
    /// Never empty.
    pub tokens: Vec<TokenTree>,
    /// The indentation of its lines, which is at least 1.
    pub level: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Statements,
    Value,
}

/// Why something is left as it was written.
pub struct Left {
    pub range: Range<usize>,
    pub reason: String,
}

impl Left {
    pub fn for_whole_call(self) -> Left {
        Left { reason: format!("{}, so the whole call is left as it is", self.reason), ..self }
    }
}

impl From<Diagnostic> for Left {
    fn from(diagnostic: Diagnostic) -> Left {
        let range = match diagnostic.loc {
            Loc::Tokens(first, _) => first.byte_range(),
            Loc::Text(start, end) => start..end,
        };
        Left { range, reason: diagnostic.message }
    }
}

/// Doc comments give no tokens here, so that they are treated as the other comments are.
pub fn lex(text: &str) -> Result<Vec<TokenTree>, Left> {
    let stream: TokenStream = text.parse().map_err(|cause: proc_macro2::LexError| Left {
        range: cause.span().byte_range(),
        reason: "a bracket, quote or comment is not closed, or a character is out of place".into(),
    })?;
    check_nesting(&stream)?;
    Ok(without_docs(stream, text))
}

fn without_docs(stream: TokenStream, text: &str) -> Vec<TokenTree> {
    let is_doc = |token: &TokenTree| {
        !is_punct(Some(token), '/') && text[range(token).start..].starts_with('/')
    };
    let kept = stream.into_iter().filter(|token| !is_doc(token));
    kept.map(|token| match &token {
        TokenTree::Group(inner) => with_stream(inner, without_docs(inner.stream(), text)),
        _ => token,
    })
    .collect()
}

pub fn range(token: &TokenTree) -> Range<usize> {
    token.span().byte_range()
}

/// The tokens are not empty.
pub fn range_of(tokens: &[TokenTree]) -> Range<usize> {
    range(&tokens[0]).start..range(&tokens[tokens.len() - 1]).end
}

pub fn opening(group: &Group) -> Range<usize> {
    let start = group.span().byte_range().start;
    start..start + 1
}

pub fn closing(group: &Group) -> Range<usize> {
    let end = group.span().byte_range().end;
    end - 1..end
}

pub fn inside(group: &Group) -> Vec<TokenTree> {
    trees(group.stream())
}

/// Cuts before each position that `starts` accepts. No part is empty.
pub fn split(tokens: &[TokenTree], mut starts: impl FnMut(usize) -> bool) -> Vec<&[TokenTree]> {
    let mut parts = Vec::new();
    let mut start = 0;
    for at in 1..=tokens.len() {
        if at == tokens.len() || starts(at) {
            parts.push(&tokens[start..at]);
            start = at;
        }
    }
    parts
}
