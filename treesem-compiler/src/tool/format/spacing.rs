//! Whether a space goes between two tokens of the notation.
//!
//! Types and patterns pass through here too. Where no rule applies, they keep what the author
//! chose.

use super::source::{inside, range};
use crate::support::tokens::{group, is_lone, is_op, is_punct};
use proc_macro2::{Delimiter, TokenTree};

/// Between the token at `at` and the one before it.
pub fn has_space(tokens: &[TokenTree], at: usize) -> bool {
    let before = tokens.get(at - 1);
    let next = tokens.get(at);
    let is_any = |token, chars: &str| chars.chars().any(|c| is_punct(token, c));
    let touches_lone = |c| is_lone(tokens, at - 1, c) || is_lone(tokens, at, c);
    let touches =
        |op: &str| is_op(tokens, at, op) || at >= op.len() && is_op(tokens, at - op.len(), op);
    let opens_block = group(next, Delimiter::Brace).is_some() && !is_any(before, "<!");
    let is_apart = range(&tokens[at - 1]).end < range(&tokens[at]).start;
    match () {
        () if is_any(next, ",;") => false,
        () if is_any(before, ",;") || opens_block => true,
        () if group(before, Delimiter::None).or(group(next, Delimiter::None)).is_some() => true,
        () if is_lone(tokens, at, ':') => false,
        () if is_lone(tokens, at - 1, ':') || touches_lone('=') => true,
        () if touches("=>") || touches("->") || is_any(before, "|@") || is_any(next, "|@") => true,
        () if is_any(before, "^#'") || touches_lone('.') => false,
        // The steps of a route, and several symbols after a word such as `pub`.
        () if is_any(next, "<") && at > 1 && is_any(tokens.get(at - 2), "#") => true,
        () if is_any(before, ">") && group(next, Delimiter::Bracket).is_some() => true,
        () if has_bar(next) && is_lone(tokens, at + 1, '.') => true,
        // Two of these together would be another operator.
        () if is_any(before, "<>&") && is_any(next, "<>&") => is_apart,
        () if is_any(before, "<&") || is_any(next, "<>") => false,
        () if is_any(next, "*?") && !matches!(tokens.get(at + 1), Some(TokenTree::Ident(_))) => {
            false
        }
        () if at >= 2 && is_op(tokens, at - 2, "::") => false,
        () => is_apart,
    }
}

fn has_bar(token: Option<&TokenTree>) -> bool {
    let contents = group(token, Delimiter::Parenthesis).map(inside).unwrap_or_default();
    contents.iter().any(|it| is_punct(Some(it), '|'))
}
