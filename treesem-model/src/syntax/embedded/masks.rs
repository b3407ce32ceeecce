//! Hides what is not Rust from syn: `^`, `#`, `visit`, `mut` before a place, and keywords as names.
//!
//! Each such run of tokens becomes one identifier, which [`Masks`] can look up or restore. `self.a`
//! and `child.a` stay as they are, since only the syntax tree tells them from a local variable.

use super::cursor::Cursor;
use super::references::{number_in_parentheses, reference};
use crate::support::names::is_keyword;
use crate::support::tokens::{group, is_lone, is_op, is_punct, is_word, trees, with_stream};
use crate::syntax::{Mask, Masked, Masks};
use proc_macro2::{Delimiter, Span, TokenTree};

/// The arguments of macros are left alone: what they mean depends on the macro.
pub fn mask(tokens: &[TokenTree], masks: &mut Masks) -> Vec<TokenTree> {
    mask_list(tokens, true, true, masks)
}

/// Here `visit name` is left to the macro, since it may be its own notation.
pub fn mask_arguments(tokens: &[TokenTree], masks: &mut Masks) -> Vec<TokenTree> {
    mask_list(tokens, true, false, masks)
}

fn mask_list(
    tokens: &[TokenTree],
    is_block: bool,
    has_visits: bool,
    masks: &mut Masks,
) -> Vec<TokenTree> {
    let mut cursor =
        Cursor::over(tokens.into(), tokens.last().map_or(Span::call_site(), |it| it.span()));
    let mut masked = Vec::new();
    let mut statement = 0;
    while let Some(token) = cursor.peek(0).cloned() {
        let at = cursor.at;
        let after_brace = group(masked.last(), Delimiter::Brace).is_some();
        let after_statement = after_brace && is_block && starts_with_block(&tokens[statement..]);
        let goes_on = ["else", "in"].iter().any(|word| is_word(Some(&token), word));
        if is_punct(masked.last(), ';')
            || after_statement && !goes_on && !is_punct(Some(&token), '=')
        {
            statement = at;
        }
        let is_marked = is_word(Some(&token), "mut") && starts_place(&tokens[at + 1..]);
        let is_borrow = is_marked && ends_with_borrow(&masked);
        masked.extend(is_borrow.then(|| token.clone()));
        cursor.at += usize::from(is_marked);

        let meaning = match &tokens[cursor.at] {
            TokenTree::Ident(name) if is_marked || is_keyword_as_name(tokens, at) => {
                cursor.at += 1;
                Masked::Name(name.clone())
            }
            _ if has_visits && starts_visit(tokens, at) => {
                cursor.at += 1;
                cursor
                    .name("a child")
                    .map_or_else(|error| Masked::Remote(Err(error)), Masked::Visit)
            }
            _ if starts_remote(cursor.rest())
                && (is_marked || after_statement || !ends_operand(&masked)) =>
            {
                let found = reference(&mut cursor);
                if found.is_err() {
                    // What is left of it would only give more errors.
                    cursor.take_until(|tokens, at| is_punct(tokens.get(at), ';'));
                }
                Masked::Remote(found)
            }
            TokenTree::Group(inner) if !ends_with_macro_name(&masked) => {
                let is_block = inner.delimiter() == Delimiter::Brace;
                masked.push(with_stream(
                    inner,
                    mask_list(&trees(inner.stream()), is_block, has_visits, masks),
                ));
                cursor.at += 1;
                continue;
            }
            other => {
                masked.push(other.clone());
                cursor.at += 1;
                continue;
            }
        };
        let written = tokens[at + usize::from(is_borrow)..cursor.at].to_vec();
        masked.push(masks.add(Mask { written, meaning, is_marked }).into());
    }
    masked
}

/// Rust has no two names in a row, so `visit` stays free as the user's own.
fn starts_visit(tokens: &[TokenTree], at: usize) -> bool {
    let Some(TokenTree::Ident(next)) = tokens.get(at + 1) else { return false };
    let is_label = at > 0 && is_punct(tokens.get(at - 1), '\'');
    is_word(tokens.get(at), "visit") && !is_label && !is_keyword(&next.to_string())
}

fn starts_remote(tokens: &[TokenTree]) -> bool {
    is_punct(tokens.first(), '^') && !is_op(tokens, 0, "^=")
        || is_punct(tokens.first(), '#') && matches!(tokens.get(1), Some(TokenTree::Ident(_)))
}

/// After `mut`, tells a place from a pattern or a type: only a place has a dot.
fn starts_place(tokens: &[TokenTree]) -> bool {
    let has_node = number_in_parentheses(tokens.get(1)).is_some()
        || group(tokens.get(1), Delimiter::Bracket).is_some();
    let dot = 1 + usize::from(has_node) + usize::from(has_node && is_punct(tokens.get(2), '?'));
    starts_remote(tokens)
        || matches!(tokens.first(), Some(TokenTree::Ident(_))) && is_lone(tokens, dot, '.')
}

fn is_keyword_as_name(tokens: &[TokenTree], at: usize) -> bool {
    let is_member = at > 0 && is_lone(tokens, at - 1, '.');
    let has_member = is_lone(tokens, at + 1, '.');
    if !is_member && !has_member {
        return false;
    }
    match tokens[at].to_string().as_str() {
        "await" | "true" | "false" => false,
        "self" | "Self" | "super" | "crate" | "_" => is_member,
        word => is_keyword(word),
    }
}

/// Whether an operator after these tokens is a binary one.
fn ends_operand(tokens: &[TokenTree]) -> bool {
    match tokens {
        [] => false,
        [.., quote, TokenTree::Ident(_)] if is_punct(Some(quote), '\'') => false,
        [.., TokenTree::Ident(word)] => {
            let word = word.to_string();
            !is_keyword(&word) || ["true", "false", "await", "gen"].contains(&word.as_str())
        }
        [.., hash, TokenTree::Group(_)] if is_punct(Some(hash), '#') => false,
        [.., TokenTree::Punct(punct)] => punct.as_char() == '?',
        _ => true,
    }
}

/// Whether the tokens end in a `&` that borrows, so that a `mut` is Rust's as well as ours.
fn ends_with_borrow(tokens: &[TokenTree]) -> bool {
    let length = if tokens.len() > 1 && is_op(tokens, tokens.len() - 2, "&&") { 2 } else { 1 };
    is_word(tokens.last(), "raw")
        || is_punct(tokens.last(), '&') && !ends_operand(&tokens[..tokens.len() - length])
}

fn ends_with_macro_name(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., word, bang, _] if is_word(Some(word), "macro_rules") => is_punct(Some(bang), '!'),
        [.., name @ TokenTree::Ident(_), bang] => {
            is_punct(Some(bang), '!') && ends_operand(std::slice::from_ref(name))
        }
        _ => false,
    }
}

/// Whether the statement that starts here ends at a closing brace, with no `;`.
fn starts_with_block(mut tokens: &[TokenTree]) -> bool {
    const WORDS: [&str; 13] = [
        "if",
        "match",
        "for",
        "while",
        "loop",
        "unsafe",
        "fn",
        "struct",
        "enum",
        "impl",
        "trait",
        "mod",
        "macro_rules",
    ];
    while is_punct(tokens.first(), '#') && group(tokens.get(1), Delimiter::Bracket).is_some() {
        tokens = &tokens[2..];
    }
    let first = tokens.first();
    WORDS.iter().any(|word| is_word(first, word)) && !is_punct(tokens.get(1), '.')
        || is_punct(tokens.get(1), '!') && group(tokens.get(2), Delimiter::Brace).is_some()
        || is_punct(first, '\'')
        || group(first, Delimiter::Brace).is_some()
}
