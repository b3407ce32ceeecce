//! Leaves the span of each of the user's tokens to that token alone.

use crate::support::diagnostics::Loc;
use crate::support::tokens::{is_punct, text, with_stream};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use std::collections::HashMap;

/// The user's tokens, by where they stand.
pub struct Written(HashMap<String, Vec<TokenTree>>);

/// Equal for tokens that stand at the same place, whatever their hygiene.
pub fn position(span: Span) -> String {
    Loc::at(Span::call_site().located_at(span)).key()
}

/// Each token and each pair of brackets, in the order of the text.
pub fn in_order(stream: TokenStream, visit: &mut dyn FnMut(&TokenTree)) {
    for token in stream {
        visit(&token);
        if let TokenTree::Group(group) = token {
            in_order(group.stream(), visit);
        }
    }
}

impl Written {
    pub fn new(stream: TokenStream) -> Written {
        let mut all: HashMap<String, Vec<TokenTree>> = HashMap::new();
        in_order(stream, &mut |it| all.entry(position(it.span())).or_default().push(it.clone()));
        Written(all)
    }

    pub fn has(&self, loc: Loc) -> bool {
        self.0.contains_key(&position(loc.span()))
    }

    /// `alias` is another name for `$crate`.
    pub fn keep_spans(&self, stream: TokenStream, alias: &Ident) -> TokenStream {
        let mut kept = TokenStream::new();
        let mut is_lifetime = false;
        for token in stream {
            let mut copy = match &token {
                TokenTree::Group(item) if item.delimiter() == Delimiter::None => {
                    kept.extend(match self.has(Loc::at(item.span())) {
                        true => self.keep_spans(item.stream(), alias),
                        false => moved_to(item.span(), item.stream(), alias),
                    });
                    continue;
                }
                TokenTree::Group(group) => {
                    with_stream(group, self.keep_spans(group.stream(), alias))
                }
                other => plainer(other, is_lifetime),
            };
            is_lifetime = is_punct(Some(&token), '\'');
            if let Some(at_same_place) = self.0.get(&position(token.span())) {
                copy.set_span(match at_same_place.iter().find(|it| is_same(it, &token)) {
                    Some(written) => written.span(),
                    None => token.span().located_at(Span::call_site()),
                });
            }
            kept.extend([copy]);
        }
        kept
    }
}

/// For a copy that the editor is not to take for the user's own text.
pub fn without_spans(stream: TokenStream) -> TokenStream {
    let moved = stream.into_iter().map(|token| {
        let mut copy = match &token {
            TokenTree::Group(group) => with_stream(group, without_spans(group.stream())),
            other => other.clone(),
        };
        copy.set_span(token.span().located_at(Span::call_site()));
        copy
    });
    moved.collect()
}

/// An editor goes to an item in another call of `treesem!` only if all its tokens are from there.
fn moved_to(name: Span, stream: TokenStream, alias: &Ident) -> TokenStream {
    let mut moved = TokenStream::new();
    let mut is_lifetime = false;
    for token in stream {
        let mut copy = match &token {
            TokenTree::Group(item) if item.delimiter() == Delimiter::None => {
                moved.extend(moved_to(item.span(), item.stream(), alias));
                continue;
            }
            TokenTree::Group(group) => with_stream(group, moved_to(name, group.stream(), alias)),
            // Its meaning is in its span.
            TokenTree::Ident(word) if word == "$crate" => alias.clone().into(),
            other => plainer(other, is_lifetime),
        };
        is_lifetime = is_punct(Some(&token), '\'');
        copy.set_span(name);
        moved.extend([copy]);
    }
    moved
}

/// Our lifetimes show in the types of results.
fn plainer(token: &TokenTree, is_lifetime: bool) -> TokenTree {
    match token {
        TokenTree::Ident(name) if is_lifetime && (name == "__it" || name == "__tree") => {
            Ident::new(&text(name)[1..], name.span()).into()
        }
        other => other.clone(),
    }
}

fn is_same(written: &TokenTree, generated: &TokenTree) -> bool {
    match (written, generated) {
        // Our `self` is not the user's.
        (TokenTree::Ident(a), TokenTree::Ident(b)) => text(a) == text(b) && a != "self",
        (TokenTree::Group(a), TokenTree::Group(b)) => a.delimiter() == b.delimiter(),
        (TokenTree::Punct(a), TokenTree::Punct(b)) => a.as_char() == b.as_char(),
        (TokenTree::Literal(a), TokenTree::Literal(b)) => a.to_string() == b.to_string(),
        _ => false,
    }
}
