//! `#[cfg(...)]` anywhere in a specification.
//!
//! A macro cannot evaluate a predicate, but it can call itself under `#[cfg(p)]` and under
//! `#[cfg(not(p))]`. Each such round settles one predicate: where it holds the attribute is taken
//! away, and elsewhere it becomes `#[cfg(any())]`, which the parsers know to leave out.

use crate::support::tokens::{any_token, group, is_punct, is_word, with_stream};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote_spanned;

const NEVER: &str = "any()";

/// The first predicate that is not settled yet.
pub fn open_predicate(stream: TokenStream) -> Option<TokenStream> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    (0..tokens.len()).find_map(|at| match &tokens[at] {
        TokenTree::Group(inner) if !is_quoted(&tokens, at) => open_predicate(inner.stream()),
        _ => predicate(&tokens[at..]).filter(|found| spelling(found) != NEVER),
    })
}

pub fn settle(stream: TokenStream, settled: &TokenStream, holds: bool) -> TokenStream {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut result = Vec::new();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        if predicate(&tokens[at..]).is_some_and(|found| spelling(&found) == spelling(settled)) {
            result.extend(
                (!holds)
                    .then(|| quote_spanned!(token.span()=> #[cfg(any())]))
                    .into_iter()
                    .flatten(),
            );
            at += 2;
            continue;
        }
        result.push(match token {
            TokenTree::Group(inner) if !is_quoted(&tokens, at) => {
                with_stream(inner, settle(inner.stream(), settled, holds))
            }
            other => other.clone(),
        });
        at += 1;
    }
    result.into_iter().collect()
}

/// Whether the attributes at the start of these tokens switch off what follows them.
pub fn is_switched_off(tokens: &[TokenTree]) -> bool {
    let attributes = tokens.chunks(2).take_while(|pair| is_punct(pair.first(), '#'));
    attributes.filter_map(predicate).any(|found| spelling(&found) == NEVER)
}

pub fn switches_off(attributes: &TokenStream) -> bool {
    is_switched_off(&attributes.clone().into_iter().collect::<Vec<_>>())
}

/// For the command, which has no compiler to ask: every name and `name = "value"` counts as set.
pub fn assume_all_set(mut stream: TokenStream) -> TokenStream {
    fn holds(tokens: &[TokenTree]) -> bool {
        let [name, TokenTree::Group(list)] = tokens else {
            return !is_word(tokens.first(), "false");
        };
        let list: Vec<TokenTree> = list.stream().into_iter().collect();
        let parts = list.split(|token| is_punct(Some(token), ',')).filter(|part| !part.is_empty());
        let mut values = parts.map(holds);
        match name.to_string().as_str() {
            "all" => values.all(|value| value),
            "not" => !values.any(|value| value),
            _ => values.any(|value| value),
        }
    }
    while let Some(open) = open_predicate(stream.clone()) {
        stream = settle(stream, &open, holds(&open.clone().into_iter().collect::<Vec<_>>()));
    }
    stream
}

/// The `p` of a `#[cfg(p)]` at the start of these tokens, unless it has a macro's variable in it.
fn predicate(tokens: &[TokenTree]) -> Option<TokenStream> {
    let attribute =
        group(tokens.get(1), Delimiter::Bracket).filter(|_| is_punct(tokens.first(), '#'))?;
    let inner = crate::support::tokens::trees(attribute.stream());
    let found =
        group(inner.get(1), Delimiter::Parenthesis).filter(|_| is_word(inner.first(), "cfg"))?;
    let mut is_variable = |token: &TokenTree| "$#".chars().any(|c| is_punct(Some(token), c));
    Some(found.stream()).filter(|found| !any_token(found.clone(), &mut is_variable))
}

/// An attribute in the argument of `quote!` is for the code that the user's program makes.
fn is_quoted(tokens: &[TokenTree], at: usize) -> bool {
    at > 1
        && is_punct(tokens.get(at - 1), '!')
        && super::QUOTING_MACROS.iter().any(|name| is_word(tokens.get(at - 2), name))
}

fn spelling(predicate: &TokenStream) -> String {
    let text = predicate.to_string();
    if text.contains('"') { text } else { text.replace(' ', "") }
}
