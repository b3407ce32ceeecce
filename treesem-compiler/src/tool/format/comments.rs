//! Comments, which are all that there is between two tokens apart from white space.

use super::source::{closing, inside, lex, opening, range};
use proc_macro2::TokenTree;

pub struct Comment<'a> {
    /// The white space before it.
    pub space: &'a str,
    pub text: &'a str,
}

/// The comments between two tokens, and the white space after the last.
pub fn in_gap(mut gap: &str) -> (Vec<Comment<'_>>, &str) {
    let mut comments = Vec::new();
    while let Some(start) = gap.find('/') {
        let (space, rest) = gap.split_at(start);
        let length = match rest.starts_with("//") {
            true => rest.find('\n').unwrap_or(rest.len()),
            false => block_length(rest.as_bytes()),
        };
        comments.push(Comment { space, text: &rest[..length] });
        gap = &rest[length..];
    }
    (comments, gap)
}

/// Block comments nest.
fn block_length(text: &[u8]) -> usize {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 && at < text.len() {
        let change = match text[at..] {
            [b'/', b'*', ..] => 1,
            [b'*', b'/', ..] => -1,
            _ => 0,
        };
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    at
}

/// The words of each comment. They are sorted, since rustfmt sorts `use` lines with their comments.
pub fn all(text: &str) -> Vec<Vec<&str>> {
    let mut gaps = Vec::new();
    let mut end = 0;
    each_leaf(&lex(text).unwrap_or_default(), &mut |token| {
        gaps.push(&text[end..token.start]);
        end = token.end;
    });
    gaps.push(&text[end..]);
    let comments = gaps.into_iter().flat_map(|gap| in_gap(gap).0);
    let mut words: Vec<Vec<_>> = comments.map(|it| it.text.split_whitespace().collect()).collect();
    words.sort();
    words
}

/// Calls `found` with the bytes of each token and each bracket, in order.
pub fn each_leaf(tokens: &[TokenTree], found: &mut impl FnMut(std::ops::Range<usize>)) {
    for token in tokens {
        if let TokenTree::Group(group) = token {
            found(opening(group));
            each_leaf(&inside(group), found);
            found(closing(group));
        } else {
            found(range(token));
        }
    }
}
