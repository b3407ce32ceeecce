//! Tells the runtime about the grammar: where nodes are kept, what their children are, and how to
//! show them.

use super::names::{Names, child, number, numbered};
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};

pub fn emit(names: &Names<'_>) -> TokenStream {
    let (grammar, module) = (&names.spec.grammar, &names.spec.header.name);
    let (root, source) = (names.root(), &names.source);
    let symbols: Vec<SymbolId> = grammar.declared().map(|(id, _)| id).collect();
    let titles = symbols.iter().map(|&id| &grammar.symbols[id].name);
    let numbers: Vec<_> = symbols.iter().map(|&id| number(id)).collect();
    let arenas: Vec<_> = symbols.iter().map(|&id| numbered("arena", id)).collect();
    let types = symbols.iter().map(|&id| &names.types[id]);
    let describers = symbols.iter().map(|&id| numbered("__describe", id));
    let each: TokenStream =
        symbols.iter().flat_map(|&id| [contains(names, id), describer(names, id)]).collect();

    let (attributes, owned_root, owned) =
        (&names.attributes_module, &names.owned_root, names.owned_attributes());
    let owned_source = names.source_if_borrowed(&owned);
    let fields =
        owned.iter().map(|&id| rust_ident(&names.spec.attributes[id].name, Span::mixed_site()));
    let columns = owned.iter().map(|&id| numbered("column", id));
    code! {
        impl<#source> __rt::Grammar for #root {
            type Nodes = #module::__treesem::__Nodes<#source>;
            type Results = #module::__treesem::__Results<#source>;
            type RootAttributes = #module::#attributes::#owned_root<#owned_source>;
            const SYMBOLS: &'static [&'static __rt::str] = &[#(#titles),*];

            fn count(nodes: &Self::Nodes, symbol: __rt::u32) -> __rt::usize {
                match symbol { #(#numbers => nodes.#arenas.count(),)* _ => 0 }
            }

            fn seal(nodes: &mut Self::Nodes) { #(nodes.#arenas.seal();)* }

            fn children_of(nodes: &Self::Nodes, node: __rt::AnyId, visit: __rt::VisitChild<'_>) {
                match node.symbol {
                    #(#numbers => __rt::children_of::<Self, #types>(nodes, node.index, visit),)*
                    _ => {}
                }
            }

            fn describe(
                nodes: &Self::Nodes,
                results: ::core::option::Option<&Self::Results>,
                node: __rt::AnyId,
                out: &mut __rt::Description,
            ) {
                match node.symbol {
                    #(#numbers => #describers(nodes, results, node.index, out),)* _ => {}
                }
            }

            fn take_root(mut results: Self::Results, root: __rt::Id<Self>) -> Self::RootAttributes {
                #module::#attributes::#owned_root {
                    #(#fields: results.#columns.changing().take(__rt::index(root)),)*
                }
            }
        }
        #each
    }
}

fn contains(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let (grammar, module) = (&names.spec.grammar, &names.spec.header.name);
    let (root, source, lifetime, ty) =
        (names.root(), &names.source, &names.other_lifetime, &names.types[id]);
    let (index, arena) = (number(id), numbered("arena", id));
    let arms = grammar.symbols[id].productions.iter().map(|&id| {
        let production = &grammar.productions[id];
        let pattern = names.pattern(id, production.child_occs(), []);
        let calls = production.child_occs().rev().map(|occ| {
            let (name, child) = (&production.child(occ).name, child(occ));
            match production.arity(occ) {
                Arity::One => code!(out.one(#name, #child);),
                Arity::Optional => code!(out.optional(#name, #child);),
                Arity::List => code!(out.list(#name, #child);),
            }
        });
        code!(#pattern => { #(#calls)* })
    });

    let visitor = code!(impl ::core::ops::FnMut(&'static __rt::str, __rt::AnyId));
    let public = &names.public[id];
    let (view, value) = if public.is_empty() {
        (code!(()), TokenStream::new())
    } else {
        let (attributes, name) =
            (&names.attributes_module, rust_ident(&grammar.symbols[id].name, Span::mixed_site()));
        let fields = public
            .iter()
            .map(|&id| rust_ident(&names.spec.attributes[id].name, Span::mixed_site()));
        let (columns, source) =
            (public.iter().map(|&id| numbered("column", id)), names.source_if_borrowed(public));
        (
            code!(#module::#attributes::#name<#lifetime, #source>),
            code! {
                #module::#attributes::#name {
                    #(#fields: results.#columns.frozen().get(__rt::index(node)),)*
                }
            },
        )
    };
    code! {
        impl<#source> __rt::Contains<#ty> for #root {
            const SYMBOL: __rt::u32 = #index;
            type Attributes<#lifetime> = #view where Self: #lifetime;

            #[inline]
            fn arena(nodes: &Self::Nodes) -> &__rt::Arena<#ty> { &nodes.#arena }

            #[inline]
            fn arena_mut(nodes: &mut Self::Nodes) -> &mut __rt::Arena<#ty> { &mut nodes.#arena }

            #[inline]
            fn children(
                node: &#ty,
                out: &mut __rt::Children<'_, Self, #visitor>,
            ) {
                match node { #(#arms)* }
            }

            #[inline]
            fn attributes<#lifetime>(
                results: &#lifetime Self::Results, node: __rt::Id<#ty>
            ) -> Self::Attributes<#lifetime>
            where Self: #lifetime { #value }
        }
    }
}

fn describer(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let (spec, module, source) = (names.spec, &names.spec.header.name, &names.source);
    let show = |id: AttrId, value: TokenStream| {
        let name = &spec.attributes[id].name;
        code!(out.value(#name, (&__rt::Shown(#value)).show());)
    };
    let arms = spec.grammar.symbols[id].productions.iter().map(|&id| {
        let fields = &spec.grammar.productions[id].fields;
        let (pattern, title) =
            (names.pattern(id, [], fields.iter().copied()), spec.grammar.guard(id));
        let values = fields
            .iter()
            .map(|&id| show(id, quote::ToTokens::into_token_stream(numbered("field", id))));
        code!(#pattern => { out.production(#title); #(#values)* })
    });
    let results = names.public[id].iter().map(|&id| {
        let column = numbered("column", id);
        show(id, code!(results.#column.frozen().get(index)))
    });
    let (name, arena) = (numbered("__describe", id), numbered("arena", id));
    code! {
        fn #name<#source>(
            nodes: &#module::__treesem::__Nodes<#source>,
            results: ::core::option::Option<&#module::__treesem::__Results<#source>>,
            index: __rt::u32,
            out: &mut __rt::Description,
        ) {
            match nodes.#arena.node(__rt::id(index)) { #(#arms)* }
            if let ::core::option::Option::Some(results) = results { #(#results)* }
        }
    }
}
