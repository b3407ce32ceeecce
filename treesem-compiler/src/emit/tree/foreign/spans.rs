//! Where the user's nodes are in the source.

use crate::emit::names::{Names, number};
use crate::emit::spans::covering;
use crate::model::*;
use crate::plan::Nodes;
use crate::support::diagnostics::Loc;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// A node's span goes by the type of its handle, which is all that `report!` knows of it.
pub fn emit(names: &Names<'_>) -> TokenStream {
    let grammar = &names.spec.grammar;
    let source = &names.source;
    let root = names.root();
    let mut by_type: Vec<(String, SymbolId)> = Vec::new();
    for (id, _) in grammar.declared() {
        let ty = names.handle(id).ty.to_string();
        match by_type.iter_mut().find(|known| known.0 == ty) {
            Some(known) if names.handle(id).span.is_some() => known.1 = id,
            Some(_) => {}
            None => by_type.push((ty, id)),
        }
    }
    let handles = by_type.into_iter().map(|(_, id)| {
        if names.spec.walked() == Some(id) {
            let module = &names.spec.header.name;
            let found = grammar.children(id).map(|it| names.symbol(it));
            let body = code!({
                match __node {
                    #(#module::__treesem::__Walked::#found(__it) => __tree.span(__it),)*
                }
            });
            return (names.value_type(id), body);
        }
        let span = names.handle(id).span.as_ref().map_or(
            code!(::core::default::Default::default()),
            |span| {
                covering(
                    Loc::at(names.handle(id).it.span()),
                    code! {
                        match #span { __bytes => __rt::SpanClause::of(&__bytes).to_span(__bytes) }
                    },
                )
            },
        );
        (names.value_type(id), names.about(id, &code!(__tree.data), &code!(__node), span))
    });
    let numbered = grammar.declared().filter(|_| names.nodes == Nodes::Numbered).map(|(id, _)| {
        let number = number(id);
        let handle = names.value(&code!(__tree), id, &names.node_in_slot(id, &code!(__node.index)));
        code!(#number => __tree.span(#handle),)
    });
    let others = [
        (
            code!(__rt::AnyId),
            code! {
                { match __node.symbol { #(#numbered)* _ => ::core::default::Default::default() } }
            },
        ),
        (code!(__rt::Span), code!({ __node })),
        (
            code!(::core::ops::Range<__rt::usize>),
            code!({ __node.into() } const IS_BYTES: __rt::bool = true;),
        ),
    ];
    let all = handles.chain(others).map(|(ty, body)| {
        code! {
            impl<#source> __rt::Spanned<#ty> for #root {
                fn span(__tree: &__rt::Foreign<Self>, __node: #ty) -> __rt::Span #body
            }
        }
    });
    all.collect()
}
