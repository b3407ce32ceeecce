//! Cuts the tokens of a block into its entries. The macro's parser has already accepted them.

use super::source::{inside, split};
use super::spacing::has_space;
use crate::support::tokens::{group, is_lone, is_op, is_punct, is_word};
use crate::syntax::embedded::starts_alternative;
use proc_macro2::{Delimiter, TokenTree};

/// The words before which a long declaration breaks.
const CLAUSES: [&str; 8] = ["by", "else", "if", "limit", "match", "on", "span", "with"];

/// Whether these are the brackets of `#[rustfmt::skip]`.
pub fn is_skip(token: &TokenTree) -> bool {
    let path = group(Some(token), Delimiter::Bracket).map(inside).unwrap_or_default();
    path.len() == 4 && is_word(path.first(), "rustfmt") && is_word(path.last(), "skip")
}

pub fn is_braces(token: Option<&TokenTree>) -> bool {
    group(token, Delimiter::Brace).is_some()
}

/// The number of tokens that the attributes at the start take.
pub fn attributes_length(tokens: &[TokenTree]) -> usize {
    let is_attribute = |pair: &&[TokenTree]| {
        is_punct(pair.first(), '#') && group(pair.get(1), Delimiter::Bracket).is_some()
    };
    2 * tokens.chunks(2).take_while(is_attribute).count()
}

pub fn ends_with_semicolon(tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    split(tokens, |at| is_punct(tokens.get(at - 1), ';'))
}

/// Each ends with a `;` or with braces.
pub fn items(tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    split(tokens, |at| {
        let goes_on = is_punct(tokens.get(at), ',') || is_punct(tokens.get(at), ';');
        is_punct(tokens.get(at - 1), ';')
            || is_punct(tokens.get(at - 1), ',') && at > 1 && is_braces(tokens.get(at - 2))
            || is_braces(tokens.get(at - 1)) && !goes_on
    })
}

/// Only `token Name { ... }` and `extern trait Name { ... }` end without a `;`.
pub fn rules(tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    let mut start = 0;
    split(tokens, |at| {
        let ends_with_braces = || {
            let rule = &tokens[start..at];
            let rule = &rule[attributes_length(rule)..];
            is_word(rule.first(), "token") && rule.len() == 3
                || is_word(rule.first(), "extern") && is_word(rule.get(1), "trait")
        };
        let is_end = is_punct(tokens.get(at - 1), ';')
            || is_braces(tokens.get(at - 1))
                && !is_punct(tokens.get(at), ';')
                && ends_with_braces();
        start = if is_end { at } else { start };
        is_end
    })
}

/// Each keeps its comma. A comma in a type's angle brackets ends nothing.
pub fn elements(tokens: &[TokenTree]) -> Vec<&[TokenTree]> {
    let mut depth = 0_usize;
    split(tokens, |at| {
        let last = tokens.get(at - 1);
        if is_punct(last, '<') {
            depth += 1;
        } else if is_punct(last, '>') && !(at > 1 && is_op(tokens, at - 2, "->")) {
            depth = depth.saturating_sub(1);
        }
        // A method with a body needs no comma after it.
        let ends_method = group(last, Delimiter::None).is_some()
            && matches!(&tokens[at], TokenTree::Ident(word) if word != "with");
        depth == 0 && is_punct(last, ',') || ends_method
    })
}

/// Each begins with its attributes and its bar.
pub fn alternatives(tokens: &[TokenTree], is_extern: bool) -> Vec<&[TokenTree]> {
    let mut next = attributes_length(tokens) + 1;
    split(tokens, |at| {
        if at < next {
            return false;
        }
        let bar = at + attributes_length(&tokens[at..]);
        next = bar + 1;
        if is_extern { starts_alternative(tokens, at) } else { is_punct(tokens.get(bar), '|') }
    })
}

pub fn starts_clause(tokens: &[TokenTree], at: usize) -> bool {
    let is_clause = CLAUSES.iter().any(|word| is_word(tokens.get(at), word));
    (is_clause || is_op(tokens, at, "=>"))
        && has_space(tokens, at)
        && !is_lone(tokens, at - 1, ':')
        && !is_punct(tokens.get(at - 1), '|')
        && tokens.get(at + 1).is_some_and(|it| !is_punct(Some(it), ';') && !is_punct(Some(it), ','))
}
