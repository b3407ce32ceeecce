//! The user's Rust, parsed, with our own notation masked.

use super::{Name, Reference};
use crate::support::diagnostics::Diagnostic;
use crate::support::tokens::with_stream;
use proc_macro2::{Ident, TokenTree};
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

/// Whether the macro takes its arguments as text or tokens, so that nothing in them is a place.
pub fn is_quoting_macro(name: &str) -> bool {
    const NAMES: [&str; 15] = [
        "cfg",
        "column",
        "concat",
        "env",
        "file",
        "include_bytes",
        "include_str",
        "line",
        "module_path",
        "option_env",
        "parse_quote",
        "parse_quote_spanned",
        "quote",
        "quote_spanned",
        "stringify",
    ];
    NAMES.contains(&name)
}
