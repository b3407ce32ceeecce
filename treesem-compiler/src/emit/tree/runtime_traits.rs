//! Tells the runtime about the grammar: where nodes are kept, what their children are, and how to
//! show them.

use super::parts::Parts;
use crate::emit::names::{Names, number};
use crate::model::*;
use crate::plan::walk::visits::Skips;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

pub fn emit(names: &Names<'_>) -> TokenStream {
    let grammar = &names.spec.grammar;
    let module = &names.spec.header.name;
    let root = names.root();
    let source = &names.source;
    let tree = tree_lifetime();
    let symbols: Vec<SymbolId> = grammar.declared().map(|(id, _)| id).collect();
    let titles = symbols.iter().map(|&id| &grammar.symbols[id].name);
    let numbers: Vec<_> = symbols.iter().map(|&id| number(id)).collect();
    let arenas: Vec<_> = symbols.iter().map(|&id| names.arena(id)).collect();
    let types = symbols.iter().map(|&id| &names.types[id]);
    let descriptions = descriptions(names);
    let skips: Vec<&Skips> =
        names.plan.run.iter().flat_map(|it| &it.walks).flat_map(|it| &it.skips).collect();
    let has_marks = (!skips.is_empty()).then(|| {
        code!(
            const HAS_MARKS: __rt::bool = true;
        )
    });
    let each: TokenStream = symbols.iter().map(|&id| contains(names, id, &skips)).collect();
    let results = names.results_type();
    let attributes = &names.attributes_module;
    let owned_root = &names.owned_root;
    let owned = names.owned_attributes();
    let owned_source = names.lifetimes_in(&owned);
    let fields =
        owned.iter().map(|&id| rust_ident(&names.spec.attributes[id].name, Span::mixed_site()));
    let columns = owned.iter().map(|&id| names.column(id));
    code! {
        impl<#source> __rt::Grammar for #root {
            type Nodes = #module::__treesem::__Nodes<#source>;
            type Results<#tree> = #results;
            type RootAttributes<#tree> = #module::#attributes::#owned_root<#owned_source>;
            const SYMBOLS: &'static [&'static __rt::str] = &[#(#titles),*];
            #has_marks

            fn any_arena(__nodes: &Self::Nodes, __symbol: __rt::u32) -> &dyn __rt::AnyArena {
                match __symbol {
                    #(#numbers => &__nodes.#arenas,)*
                    _ => __rt::any::<&__rt::Arena<()>>()
                }
            }

            fn any_arena_mut(
                __nodes: &mut Self::Nodes, __symbol: __rt::u32
            ) -> &mut dyn __rt::AnyArena {
                match __symbol {
                    #(#numbers => &mut __nodes.#arenas,)*
                    _ => __rt::any::<&mut __rt::Arena<()>>()
                }
            }

            fn children_of(
                __nodes: &Self::Nodes, __node: __rt::AnyId, __visit: __rt::VisitChild<'_>
            ) {
                match __node.symbol {
                    #(#numbers =>
                        __rt::children_of::<Self, #types>(__nodes, __node.index, __visit),)*
                    _ => {}
                }
            }

            #descriptions

            fn take_root<#tree>(
                mut __results: Self::Results<#tree>, __root: __rt::Id<Self>
            ) -> Self::RootAttributes<#tree> {
                #module::#attributes::#owned_root {
                    #(#fields: __results.#columns.changing().take(__rt::index(__root)),)*
                }
            }
        }
        #each
    }
}

fn contains(names: &Names<'_>, id: SymbolId, skips: &[&Skips]) -> TokenStream {
    let root = names.root();
    let source = &names.source;
    let ty = &names.types[id];
    let index = number(id);
    let arena = names.arena(id);
    let children = names.by_production(id, &code!(__node), |id, parts| {
        let production = &names.spec.grammar.productions[id];
        let calls = production.child_occs().rev().map(|occ| {
            let name = &production.child(occ).name;
            let child = parts.child(occ);
            match production.arity(occ) {
                Arity::One => code!(__out.one(#name, #child);),
                Arity::Optional => code!(__out.optional(#name, #child);),
                Arity::List => code!(__out.list(#name, #child);),
            }
        });
        let working = skips.iter().filter(|it| it.working.contains(&id));
        let marks = working.map(|it| it.mark).reduce(|all, mark| all | mark).into_iter();
        code!(#(__out.mark(#marks);)* #(#calls)*)
    });
    let shows = (!names.public[id].is_empty()).then(|| shows(names, id));
    let shown = if shows.is_some() { ty.clone() } else { code!(()) };
    code! {
        impl<#source> __rt::Contains<#ty> for #root {
            const SYMBOL: __rt::u32 = #index;
            type Shown = #shown;

            #[inline]
            fn arena(__nodes: &Self::Nodes) -> &__rt::Arena<#ty> { &__nodes.#arena }

            #[inline]
            fn arena_mut(__nodes: &mut Self::Nodes) -> &mut __rt::Arena<#ty> {
                &mut __nodes.#arena
            }

            #[inline]
            fn children(__node: &#ty, __out: &mut __rt::Children<'_, Self, impl __rt::Visit>) {
                #children
            }
        }

        #shows
    }
}

fn shows(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let root = names.root();
    let source = &names.source;
    let ty = &names.types[id];
    let module = &names.spec.header.name;
    let attributes = &names.attributes_module;
    let name = rust_ident(&names.spec.grammar.symbols[id].name, Span::mixed_site());
    let fields = names.public[id].iter().map(|&id| {
        let name = rust_ident(&names.spec.attributes[id].name, Span::mixed_site());
        let column = names.column(id);
        code!(#name: __results.#column.frozen().get(__slot))
    });
    let lent = &names.other_lifetime;
    let tree = tree_lifetime();
    let lifetimes = names.lifetimes_in(&names.public[id]);
    let results = names.results_type();
    code! {
        impl<#source> __rt::Shows<#root> for #ty {
            type Attributes<#lent, #tree: #lent> = #module::#attributes::#name<#lent, #lifetimes>
            where
                #root: #lent;

            #[inline]
            fn attributes<#lent, #tree: #lent>(
                __results: &#lent #results,
                __slot: __rt::u32,
            ) -> Self::Attributes<#lent, #tree>
            where
                #root: #lent,
            {
                #module::#attributes::#name { #(#fields,)* }
            }
        }
    }
}

/// The methods that tell a dump about a node. They are generic, so that only a dump has them
/// compiled.
fn descriptions(names: &Names<'_>) -> TokenStream {
    let spec = names.spec;
    let show = |id: AttrId, value: &dyn ToTokens| {
        let name = &spec.attributes[id].name;
        code!(__out.value(#name, (&__rt::Shown(#value)).show()))
    };
    let production = |id, parts: &mut Parts<'_>| {
        let fields = names.stored_fields(id).filter(|_| spec.header.foreign.is_none());
        let values = fields.map(|id| show(id, &parts.field(id)));
        let title = spec.grammar.guard(id);
        code!(__out.production(#title) #(; #values)*)
    };
    let nodes = spec.grammar.declared().map(|(id, _)| {
        let number = number(id);
        let arena = names.arena(id);
        let described =
            names.by_production(id, &code!(__nodes.#arena.at(__node.index)), production);
        code!(#number => { #described })
    });
    let results =
        names.public.iter().filter(|(_, public)| !public.is_empty()).map(|(id, public)| {
            let values = public.iter().map(|&id| {
                let column = names.column(id);
                show(id, &code!(__results.#column.frozen().get(__node.index)))
            });
            let number = number(id);
            code!(if __node.symbol == #number { #(#values;)* })
        });
    let parameters = code!(__node: __rt::AnyId, __out: &mut impl __rt::Description);
    code! {
        fn describe(__nodes: &Self::Nodes, #parameters) {
            match __node.symbol { #(#nodes)* _ => {} }
        }

        fn describe_results(__results: &Self::Results<'_>, #parameters) { #(#results)* }
    }
}
