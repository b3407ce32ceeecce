//! The user's Rust, parsed, with our own notation masked.

use super::{Name, Reference};
use crate::support::diagnostics::{Diagnostic, Loc};
use crate::support::tokens::{is_word, text, trees, with_stream};
use proc_macro2::{Ident, TokenTree};
use quote::ToTokens;
use std::rc::Rc;

const PREFIX: &str = "__treesem_mask_";

/// One statement.
#[derive(Clone)]
pub struct Rust {
    /// As written, without the `;`. Never empty.
    pub tokens: Rc<[TokenTree]>,
    /// `Expr::Verbatim` where it does not parse.
    pub parsed: syn::Stmt,
    pub masks: Rc<Masks>,
    /// A `static` in it that needs a type declared beside it, and so could not move out.
    pub stuck_static: Option<Loc>,
}

#[derive(Clone, Default)]
pub struct Masks(Vec<Rc<Mask>>);

pub struct Mask {
    pub written: Vec<TokenTree>,
    pub meaning: Masked,
    /// It follows `mut`.
    pub is_marked: bool,
}

pub enum Masked {
    Remote(Result<Reference, Diagnostic>),
    Name(Ident),
    /// `visit child`
    Visit(Name),
}

impl Masks {
    /// Returns the identifier that stands for the mask.
    pub fn add(&mut self, mask: Mask) -> Ident {
        let name = Ident::new(&format!("{PREFIX}{}", self.0.len()), mask.written[0].span());
        self.0.push(Rc::new(mask));
        name
    }

    pub fn get(&self, name: &Ident) -> Option<Rc<Mask>> {
        self.0.get(name.to_string().strip_prefix(PREFIX)?.parse::<usize>().ok()?).cloned()
    }

    pub fn restore(&self, tokens: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
        let restored = tokens.into_iter().flat_map(|token| match &token {
            TokenTree::Group(group) => vec![with_stream(group, self.restore(group.stream()))],
            TokenTree::Ident(name) => {
                self.get(name).map_or(vec![token.clone()], |it| it.written.clone())
            }
            _ => vec![token],
        });
        restored.collect()
    }
}

/// The macros that take their arguments as tokens, so that nothing in them is a place.
pub const QUOTING_MACROS: [&str; 6] =
    ["cfg", "parse_quote", "parse_quote_spanned", "quote", "quote_spanned", "stringify"];

pub fn is_quoting_macro(path: &syn::Path) -> bool {
    path.segments.last().is_some_and(|last| QUOTING_MACROS.iter().any(|name| last.ident == name))
}

/// The `Name` of a type that reads `wrapper<Name>`, which in a signature may be a symbol's.
pub fn node_type(ty: &syn::Type, wrapper: &str) -> Option<String> {
    match &trees(ty.to_token_stream())[..] {
        [first, _, TokenTree::Ident(name), _] if is_word(Some(first), wrapper) => Some(text(name)),
        _ => None,
    }
}
