//! Tells the runtime about the grammar: where nodes are kept, what their children are, and how to
//! show them.

use crate::emit::names::{Names, child, number};
use crate::model::*;
use crate::plan::walk::visits::Skips;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};

pub fn emit(names: &Names<'_>) -> TokenStream {
    let (grammar, module) = (&names.spec.grammar, &names.spec.header.name);
    let (root, source, tree) = (names.root(), &names.source, tree_lifetime());
    let symbols: Vec<SymbolId> = grammar.declared().map(|(id, _)| id).collect();
    let titles = symbols.iter().map(|&id| &grammar.symbols[id].name);
    let numbers: Vec<_> = symbols.iter().map(|&id| number(id)).collect();
    let arenas: Vec<_> = symbols.iter().map(|&id| names.arena(id)).collect();
    let types = symbols.iter().map(|&id| &names.types[id]);
    let describers = symbols.iter().map(|&id| names.item("describe", id));
    let skips: Vec<&Skips> =
        names.plan.run.iter().flat_map(|it| &it.walks).flat_map(|it| &it.skips).collect();
    let has_marks = (!skips.is_empty()).then(|| {
        code!(
            const HAS_MARKS: __rt::bool = true;
        )
    });
    let each: TokenStream = symbols
        .iter()
        .flat_map(|&id| [contains(names, id, &skips), describer(names, id)])
        .collect();

    let results = names.results_type();
    let (attributes, owned_root, owned) =
        (&names.attributes_module, &names.owned_root, names.owned_attributes());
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
                match __symbol { #(#numbers => &__nodes.#arenas,)* _ => __rt::any::<&__rt::Arena<()>>() }
            }

            fn any_arena_mut(__nodes: &mut Self::Nodes, __symbol: __rt::u32) -> &mut dyn __rt::AnyArena {
                match __symbol { #(#numbers => &mut __nodes.#arenas,)* _ => __rt::any::<&mut __rt::Arena<()>>() }
            }

            fn children_of(__nodes: &Self::Nodes, __node: __rt::AnyId, __visit: __rt::VisitChild<'_>) {
                match __node.symbol {
                    #(#numbers => __rt::children_of::<Self, #types>(__nodes, __node.index, __visit),)*
                    _ => {}
                }
            }

            fn describe(
                __nodes: &Self::Nodes,
                __results: ::core::option::Option<&Self::Results<'_>>,
                __node: __rt::AnyId,
                __out: &mut dyn __rt::Description,
            ) {
                match __node.symbol {
                    #(#numbers => #describers(__nodes, __results, __node.index, __out),)* _ => {}
                }
            }

            fn take_root<#tree>(mut __results: Self::Results<#tree>, __root: __rt::Id<Self>) -> Self::RootAttributes<#tree> {
                #module::#attributes::#owned_root {
                    #(#fields: __results.#columns.changing().take(__rt::index(__root)),)*
                }
            }
        }
        #each
    }
}

fn contains(names: &Names<'_>, id: SymbolId, skips: &[&Skips]) -> TokenStream {
    let (grammar, module) = (&names.spec.grammar, &names.spec.header.name);
    let (root, source, lifetime, ty) =
        (names.root(), &names.source, &names.other_lifetime, &names.types[id]);
    let (index, arena, tree) = (number(id), names.arena(id), tree_lifetime());
    let arms = grammar.symbols[id].productions.iter().map(|&id| {
        let production = &grammar.productions[id];
        let pattern = names.pattern(id, production.child_occs(), []);
        let calls = production.child_occs().rev().map(|occ| {
            let (name, child) = (&production.child(occ).name, child(occ));
            match production.arity(occ) {
                Arity::One => code!(__out.one(#name, #child);),
                Arity::Optional => code!(__out.optional(#name, #child);),
                Arity::List => code!(__out.list(#name, #child);),
            }
        });
        let working = skips.iter().filter(|it| it.working.contains(&id));
        let marks = working.map(|it| it.mark).reduce(|all, mark| all | mark).into_iter();
        code!(#pattern => { #(__out.mark(#marks);)* #(#calls)* })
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
            (public.iter().map(|&id| names.column(id)), names.lifetimes_in(public));
        (
            code!(#module::#attributes::#name<#lifetime, #source>),
            code! {
                #module::#attributes::#name {
                    #(#fields: __results.#columns.frozen().get(__rt::index(__node)),)*
                }
            },
        )
    };
    code! {
        impl<#source> __rt::Contains<#ty> for #root {
            const SYMBOL: __rt::u32 = #index;
            type Attributes<#lifetime, #tree: #lifetime> = #view where Self: #lifetime;

            #[inline]
            fn arena(__nodes: &Self::Nodes) -> &__rt::Arena<#ty> { &__nodes.#arena }

            #[inline]
            fn arena_mut(__nodes: &mut Self::Nodes) -> &mut __rt::Arena<#ty> { &mut __nodes.#arena }

            #[inline]
            fn children(
                __node: &#ty,
                __out: &mut __rt::Children<'_, Self, #visitor>,
            ) {
                match __node { #(#arms)* }
            }

            #[inline]
            fn attributes<#lifetime, #tree: #lifetime>(
                __results: &#lifetime Self::Results<#tree>, __node: __rt::Id<#ty>
            ) -> Self::Attributes<#lifetime, #tree>
            where Self: #lifetime { #value }
        }
    }
}

fn describer(names: &Names<'_>, id: SymbolId) -> TokenStream {
    let (spec, module, source) = (names.spec, &names.spec.header.name, &names.source);
    let show = |id: AttrId, value: TokenStream| {
        let name = &spec.attributes[id].name;
        code!(__out.value(#name, (&__rt::Shown(#value)).show());)
    };
    let arms = spec.grammar.symbols[id].productions.iter().map(|&id| {
        let fields: Vec<AttrId> =
            names.stored_fields(id).filter(|_| spec.header.foreign.is_none()).collect();
        let (pattern, title) =
            (names.pattern(id, [], fields.iter().copied()), spec.grammar.guard(id));
        let values = fields
            .iter()
            .map(|&id| show(id, quote::ToTokens::into_token_stream(names.item("field", id))));
        code!(#pattern => { __out.production(#title); #(#values)* })
    });
    let results = names.public[id].iter().map(|&id| {
        let column = names.column(id);
        show(id, code!(__results.#column.frozen().get(__index)))
    });
    let (name, arena, tree, kept) =
        (names.item("describe", id), names.arena(id), tree_lifetime(), names.results_type());
    code! {
        fn #name<#tree, #source>(
            __nodes: &#module::__treesem::__Nodes<#source>,
            __results: ::core::option::Option<&#kept>,
            __index: __rt::u32,
            __out: &mut dyn __rt::Description,
        ) {
            match __nodes.#arena.node(__rt::id(__index)) { #(#arms)* }
            if let ::core::option::Option::Some(__results) = __results { #(#results)* }
        }
    }
}
