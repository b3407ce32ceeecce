//! Where Rust statements end, judged from tokens alone so that half-typed code passes.

use crate::support::tokens::{group, is_op, is_punct, is_word};
use proc_macro2::{Delimiter, TokenTree};

/// The number of tokens in the first statement, its `;` included. At least 1 for any tokens.
pub fn statement_length(tokens: &[TokenTree]) -> usize {
    let ends_at_brace = is_block_like(tokens);
    for (at, token) in tokens.iter().enumerate() {
        if is_punct(Some(token), ';') {
            return at + 1;
        }
        if ends_at_brace && group(Some(token), Delimiter::Brace).is_some() {
            let next = tokens.get(at + 1);
            let goes_on = ["else", "in"].iter().any(|word| is_word(next, word))
                || ";.?=|".chars().any(|c| is_punct(next, c))
                || is_op(tokens, at + 1, "&&")
                || group(next, Delimiter::Brace).is_some();
            if !goes_on {
                return at + 1;
            }
        }
    }
    tokens.len()
}

fn is_block_like(tokens: &[TokenTree]) -> bool {
    const STARTERS: [&str; 10] =
        ["if", "match", "for", "while", "loop", "unsafe", "fn", "struct", "enum", "impl"];
    let is_field = is_punct(tokens.get(1), '.');
    let is_macro = is_punct(tokens.get(1), '!') && group(tokens.get(2), Delimiter::Brace).is_some();
    let first = tokens.first();
    STARTERS.iter().any(|word| is_word(first, word)) && !is_field
        || is_macro
        || is_punct(first, '\'')
        || group(first, Delimiter::Brace).is_some()
}
