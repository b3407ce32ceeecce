//! One specification in several places.
//!
//! `section name;` becomes a `macro_rules!` macro that holds the section's tokens. `include path;`
//! calls it, and it calls `treesem!` again with the tokens spliced in. Reading the file instead
//! would lose the spans, and with them the place of every error.

use super::cursor::{Cursor, Parsed};
use crate::support::names::rust_ident;
use crate::support::tokens::{is_punct, is_word};
use crate::syntax::cfg::switches_off;
use proc_macro2::{Span, TokenStream, TokenTree};

pub enum Invocation {
    /// `section name; ...`
    Section {
        name: proc_macro2::Ident,
        body: TokenStream,
    },
    /// The first `include`, and what stands around it.
    Include {
        before: TokenStream,
        path: Vec<TokenTree>,
        after: TokenStream,
    },
    Complete(TokenStream),
    /// A `#[cfg]` before `mod` or `section` does not hold.
    SwitchedOff,
}

pub fn classify(tokens: TokenStream) -> Parsed<Invocation> {
    let all = Cursor::new(tokens, Span::call_site());
    let mut cursor = all.clone();
    if switches_off(&cursor.docs()) {
        return Ok(Invocation::SwitchedOff);
    }
    if cursor.eat_word("section") {
        let name = cursor.name("the section's name")?;
        cursor.expect(";")?;
        let name = rust_ident(&name.text, name.loc.span());
        return Ok(Invocation::Section { name, body: cursor.stream() });
    }
    while !cursor.is_done() {
        let start = cursor.at;
        let mut item = super::skip_item(&mut cursor);
        if !switches_off(&item.docs()) && item.eat_word("include") {
            let path = item.take_through(';');
            let is_path_part = |token: &TokenTree| {
                matches!(token, TokenTree::Ident(_)) && !is_word(Some(token), "include")
                    || is_punct(Some(token), ':')
            };
            if !matches!(path.rest().last(), Some(TokenTree::Ident(_)))
                || !path.rest().iter().all(is_path_part)
            {
                return Err(path.expected("the path of a section, as in `include names::scopes;`"));
            }
            let before = all.tokens[..start].iter().cloned().collect();
            return Ok(Invocation::Include {
                before,
                path: path.rest().to_vec(),
                after: cursor.stream(),
            });
        }
    }
    Ok(Invocation::Complete(all.stream()))
}
