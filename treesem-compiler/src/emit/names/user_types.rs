//! The user's types, as they have to be written inside the generated module.

use super::Names;
use crate::support::tokens::{code, is_op, text};
use proc_macro2::{Group, TokenStream, TokenTree};

impl Names<'_> {
    /// Whether one of the module's own names would hide something in this type.
    pub fn is_hidden_inside(&self, ty: &TokenStream) -> bool {
        let tokens: Vec<TokenTree> = ty.clone().into_iter().collect();
        tokens.iter().enumerate().any(|(at, token)| match token {
            TokenTree::Group(group) => self.is_hidden_inside(&group.stream()),
            TokenTree::Ident(name) => {
                !(at > 1 && is_op(&tokens, at - 2, "::")) && self.declared.contains(&text(name))
            }
            _ => false,
        })
    }

    /// The user's type as written `depth` modules below the macro call.
    pub fn seen_from_inside(&self, ty: &TokenStream, depth: usize) -> TokenStream {
        let tokens: Vec<TokenTree> = ty.clone().into_iter().collect();
        let up = |levels: usize| {
            let more = (1..levels).map(|_| code!(::super));
            if levels == 0 { code!(self) } else { code!(super #(#more)*) }
        };
        let rewritten = tokens.iter().enumerate().map(|(at, token)| {
            let starts_path =
                is_op(&tokens, at + 1, "::") && !(at > 1 && is_op(&tokens, at - 2, "::"));
            match token {
                TokenTree::Group(group) => {
                    let mut inner = Group::new(
                        group.delimiter(),
                        self.seen_from_inside(&group.stream(), depth),
                    );
                    inner.set_span(group.span());
                    TokenTree::from(inner).into()
                }
                TokenTree::Ident(name) if starts_path && name == "super" => up(depth + 1),
                TokenTree::Ident(name) if starts_path && name == "self" => up(depth),
                TokenTree::Ident(name) if starts_path && *name == self.spec.header.name => {
                    up(depth - 1)
                }
                other => other.clone().into(),
            }
        });
        rewritten.collect()
    }
}
