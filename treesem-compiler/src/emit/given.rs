//! Functions of the tree alone: initial values, and fields of symbols with several productions.

use super::names::{Names, numbered};
use super::statements::{Emitter, located};
use crate::model::*;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::quote_spanned;

pub fn initial_value(
    names: &Names<'_>,
    id: AttrId,
    tree: &TokenStream,
    node: &TokenStream,
) -> TokenStream {
    let attribute = &names.spec.attributes[id];
    if attribute.initial.is_some() {
        let function = numbered("initial", id);
        return code!(__Given { tree: #tree, nodes: __rt::nodes(#tree) }.#function(#node));
    }
    let ty = &attribute.ty;
    quote_spanned!(located(attribute.loc)=> <#ty as __rt::HasInitialValue>::initial())
}

pub fn emit(names: &Names<'_>) -> TokenStream {
    let (spec, module) = (names.spec, &names.spec.header.name);
    let (root, source, lifetime) = (names.root(), &names.source, &names.other_lifetime);
    let (mut initials, mut fields) = (TokenStream::new(), TokenStream::new());
    for (id, attribute) in spec.attributes.iter() {
        let (symbol, ty) = (&names.types[attribute.symbol], &attribute.ty);
        let productions = &spec.grammar.symbols[attribute.symbol].productions;
        if let Some(statement) = attribute.initial {
            let (function, value) =
                (numbered("initial", id), Emitter::initial_value(names, statement));
            initials.extend(
                code!(#[inline] fn #function(&self, node: __rt::Id<#symbol>) -> #ty { #value }),
            );
        } else if attribute.kind == Kind::Field
            && productions
                .iter()
                .all(|&production| spec.grammar.productions[production].fields.contains(&id))
        {
            let (function, field) = (numbered("__field", id), numbered("field", id));
            let patterns =
                productions.iter().map(|&production| names.pattern(production, [], [id]));
            fields.extend(code! {
                #[inline]
                fn #function<#lifetime, #source>(node: &#lifetime #symbol) -> &#lifetime #ty {
                    match node { #(#patterns)|* => #field }
                }
            });
        }
    }
    code! {
        struct __Given<#lifetime, #source> {
            tree: &#lifetime __rt::Tree<#root>,
            nodes: &#lifetime #module::__treesem::__Nodes<#source>,
        }
        #[allow(dead_code, unused_parens)]
        impl<#source> __Given<'_, #source> { #initials }
        #fields
    }
}
