//! Questions about Rust tokens, and printing them for messages.

use super::diagnostics::{Diagnostic, Loc};
use super::limits::{MAX_NESTING, too_deep};
use super::names::is_keyword;
use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};

/// Generated tokens. Their local variables are invisible to the user's code, and lints skip them.
#[macro_export]
macro_rules! code {
    ($($token:tt)*) => { ::quote::quote_spanned!(::proc_macro2::Span::mixed_site()=> $($token)*) };
}
pub use code;

pub fn text(ident: &Ident) -> String {
    let text = ident.to_string();
    text.strip_prefix("r#").map(str::to_owned).unwrap_or(text)
}

pub fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

pub fn is_punct(token: Option<&TokenTree>, c: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == c)
}

pub fn group(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    match token {
        Some(TokenTree::Group(group)) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

/// Whether the tokens from `at` on spell the operator, with no space inside it.
pub fn is_op(tokens: &[TokenTree], at: usize, op: &str) -> bool {
    op.chars().enumerate().all(|(offset, c)| {
        matches!(tokens.get(at + offset), Some(TokenTree::Punct(punct))
        if punct.as_char() == c && (
            offset + 1 == op.len() || punct.spacing() == Spacing::Joint
        ))
    })
}

/// Whether the token at `at` is the character `c` on its own, and no part of `::`, `==`, `..` or
/// the like.
pub fn is_lone(tokens: &[TokenTree], at: usize, c: char) -> bool {
    let (before, after): (&[&str], &[&str]) = match c {
        ':' => (&["::"], &["::"]),
        '.' => (&[".."], &[".."]),
        '=' => (
            &["==", "!=", "<=", ">=", ".=", "%=", "^=", "+=", "-=", "*=", "/=", "|=", "&="],
            &["==", "=>"],
        ),
        _ => (&[], &[]),
    };
    is_punct(tokens.get(at), c)
        && !after.iter().any(|op| is_op(tokens, at, op))
        && !(at > 0 && before.iter().any(|op| is_op(tokens, at - 1, op)))
}

/// A group like this one, with other tokens in it.
pub fn with_stream(group: &Group, tokens: impl IntoIterator<Item = TokenTree>) -> TokenTree {
    let mut copy = Group::new(group.delimiter(), tokens.into_iter().collect());
    copy.set_span(group.span());
    copy.into()
}

pub fn trees(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

/// Refuses tokens that later stages could not recurse through.
pub fn check_nesting(stream: &TokenStream) -> Result<(), Diagnostic> {
    let mut open = vec![stream.clone().into_iter()];
    while let Some(tokens) = open.last_mut() {
        match tokens.next() {
            Some(TokenTree::Group(group)) if open.len() > MAX_NESTING => {
                return Err(too_deep(Loc::at(group.span_open())));
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    Ok(())
}

/// Whether any token, at any depth, passes the test.
pub fn any_token(stream: TokenStream, test: &mut impl FnMut(&TokenTree) -> bool) -> bool {
    stream.into_iter().any(|token| match &token {
        TokenTree::Group(group) => any_token(group.stream(), test),
        other => test(other),
    })
}

/// Stops counting at the limit. Brackets do not count.
pub fn has_more_tokens_than(limit: usize, stream: TokenStream) -> bool {
    let mut count = 0;
    any_token(stream, &mut |_| {
        count += 1;
        count > limit
    })
}

/// The tokens on one line, spaced much as a person would.
pub fn show(tokens: &[TokenTree]) -> String {
    let mut out = String::new();
    let mut glue = true;
    let mut after_operand = false;
    for (at, token) in tokens.iter().enumerate() {
        let (piece, tight_before, tight_after, is_operand) = match token {
            TokenTree::Group(group) => {
                let inner = show(&trees(group.stream()));
                match group.delimiter() {
                    Delimiter::Parenthesis => (format!("({inner})"), after_operand, false, true),
                    Delimiter::Bracket => (format!("[{inner}]"), after_operand, false, true),
                    _ => (format!("{{ {inner} }}"), false, false, true),
                }
            }
            TokenTree::Punct(punct) => {
                let c = punct.as_char();
                let in_path = c == ':' && !is_lone(tokens, at, ':');
                let is_macro = c == '!' && after_operand && !is_op(tokens, at, "!=");
                let continues = at > 0
                    && matches!(&tokens[at - 1], TokenTree::Punct(before)
                    if before.spacing() == Spacing::Joint && before.as_char() == c);
                let is_prefix = !after_operand && !continues && "^#&!*-".contains(c);
                let joint = punct.spacing() == Spacing::Joint && !",;?".contains(c);
                let tight_after = joint || in_path || is_macro || is_prefix || c == '.';
                (c.to_string(), ".,;?:".contains(c) || is_macro, tight_after, c == '?')
            }
            other => {
                let word = other.to_string();
                let is_operand = !is_keyword(&word);
                (word, false, false, is_operand)
            }
        };
        if !glue && !tight_before {
            out.push(' ');
        }
        out.push_str(&piece);
        glue = tight_after;
        after_operand = is_operand;
    }
    out
}

pub fn mentions_lifetime(ty: &TokenStream, lifetime: &TokenStream) -> bool {
    let name = lifetime.clone().into_iter().last().map(|name| name.to_string()).unwrap_or_default();
    let mut after_quote = false;
    any_token(ty.clone(), &mut |token| {
        std::mem::replace(&mut after_quote, is_punct(Some(token), '\''))
            && is_word(Some(token), &name)
    })
}

pub fn with_lifetime_renamed(
    stream: TokenStream,
    lifetime: &TokenStream,
    new: &str,
) -> TokenStream {
    let old = lifetime.clone().into_iter().last().map(|name| name.to_string()).unwrap_or_default();
    let tokens = trees(stream);
    let renamed = tokens.iter().enumerate().map(|(at, token)| match token {
        TokenTree::Group(group) => {
            with_stream(group, with_lifetime_renamed(group.stream(), lifetime, new))
        }
        TokenTree::Ident(name) if *name == old && at > 0 && is_punct(tokens.get(at - 1), '\'') => {
            Ident::new(new, name.span()).into()
        }
        other => other.clone(),
    });
    renamed.collect()
}

/// Leaves a path that starts with `self` as it is.
pub fn with_self_replaced(stream: TokenStream, new: &TokenStream) -> TokenStream {
    let tokens = trees(stream);
    let replaced = tokens.iter().enumerate().map(|(at, token)| match token {
        TokenTree::Group(group) => {
            with_stream(group, with_self_replaced(group.stream(), new)).into()
        }
        TokenTree::Ident(name) if name == "self" && !is_op(&tokens, at + 1, "::") => new.clone(),
        other => other.clone().into(),
    });
    replaced.collect()
}
