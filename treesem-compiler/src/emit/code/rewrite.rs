//! The struct that carries out one `rewrite`, on the results of an evaluation.

use super::detached::{Owner, arm};
use crate::emit::names::{Names, Start, number};
use crate::emit::spans::located;
use crate::model::*;
use crate::plan::detached::Rewriter;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

pub fn emit(names: &Names<'_>) -> TokenStream {
    (0..names.spec.rewrites.len()).map(|position| rewrite(names, position)).collect()
}

fn rewrite(names: &Names<'_>, position: usize) -> TokenStream {
    let spec = names.spec;
    let source = &names.source;
    let tree = tree_lifetime();
    let walk = &names.other_lifetime;
    let rewrite = &spec.rewrites[position];
    let module = &spec.header.name;
    let root = names.root();
    let function = rust_ident(&rewrite.name, located(rewrite.loc));
    let context = names.rewrite_context(position);
    let has_context = rewrite.uses_context(spec);
    let Start { parameter: start, argument, bound } = names.rewrite_start(&code!(__rt), root);
    let result = names.fallible(code!(__rt::Tree<#root #argument>), spec.header.error.as_ref());
    let parameter = has_context.then(|| code!(__context: #context));
    let signature = code! {
        pub(crate) fn #function<#tree, #source #start>(
            __evaluated: &__rt::Evaluated<#tree, #root #argument>, #parameter
        ) -> #result #bound
    };
    let Some(rewriter) = names.plan.run.as_ref().map(|run| &run.rewriters[position]) else {
        return code!(impl #module::__treesem::__Run { #signature { __rt::any() } });
    };

    let name = names.rewriter(position);

    let starts =
        spec.grammar.declared().filter(|&(id, _)| id == spec.grammar.root || start.is_some());
    let starts = starts.map(|(id, _)| {
        let number = number(id);
        let ty = &names.types[id];
        code!(#number => __rt::index(__rt::one::<#ty, __rt::Id<#ty>>(&__rewriter, __tree.root())),)
    });
    let lints = (rewrite.guards.values())
        .any(|&id| spec.statements[id].effects.diverges)
        .then(|| code!(#[allow(unreachable_code)]));
    let anchors: Vec<_> = rewriter.anchors.iter().map(|part| names.part(part)).collect();
    let (error, finish) = match &spec.header.error {
        Some(error) => (error.clone(), code!(__result)),
        None => (code!(::core::convert::Infallible), code!(__rt::infallible(__result))),
    };
    let is_guarded =
        |symbol: &Symbol| symbol.productions.iter().any(|id| rewriter.guards.contains_key(id));
    let guarded = || spec.grammar.declared().filter(|it| is_guarded(it.1)).map(|(id, _)| id);
    let numbers = guarded().map(number);
    let methods = guarded().map(|id| names.method("rewrite", id));
    let guards = guarded().map(|id| guards(names, rewriter, id, &error));
    let no_guard = code!(::core::result::Result::Ok(::core::option::Option::None));
    let given = if has_context { code!(__context) } else { code!(()) };
    let store = names.store_type();
    let results = names.results_type();
    code! {
        struct #name<#walk, #tree, #source __Context> {
            __tree: #store,
            __results: &#walk #results,
            __base: __rt::Rewriting<#tree, #root, #error>,
            __context: __Context,
            #(#anchors: __rt::Nearest,)*
        }
        impl<#tree, #source> __rt::Guards for #name<'_, #tree, #source #context> {
            type Grammar = #root;
            type Error = #error;

            fn rewriting(&self) -> &__rt::Rewriting<'_, #root, #error> { &self.__base }

            fn run(
                &self, __node: __rt::AnyId
            ) -> ::core::result::Result<::core::option::Option<__rt::u32>, #error> {
                match __node.symbol {
                    #(#numbers => self.#methods(self.__tree.id(__node.index)),)*
                    _ => #no_guard
                }
            }
        }

        #lints
        impl<#tree, #source> #name<'_, #tree, #source #context> { #(#guards)* }
        impl #module::__treesem::__Run {
            #signature {
                let (__tree, __results) = __rt::parts_of(__evaluated);
                let __base = __rt::Rewriting::new(__tree);
                let __rewriter = #name {
                    __tree,
                    __results,
                    __base,
                    __context: #given,
                    #(#anchors: ::core::default::Default::default(),)*
                };
                let __root = match __tree.root_symbol() { #(#starts)* _ => __rt::any() };
                let __result = __rewriter.__base.finish(__root);
                #finish
            }
        }
    }
}

/// The method that runs the guard of a node of this symbol, if it has one.
fn guards(
    names: &Names<'_>,
    rewriter: &Rewriter,
    symbol: SymbolId,
    error: &TokenStream,
) -> TokenStream {
    let productions = names.spec.grammar.symbols[symbol].productions.iter();
    let arms = productions.filter_map(|id| rewriter.guards.get(id)).map(|guard| {
        let (pattern, value) = arm(names, Owner::Rewriter, guard, None);
        code!(#pattern => { #value })
    });
    let name = names.method("rewrite", symbol);
    let ty = &names.types[symbol];
    let data = names.data(&code!(self.__tree.nodes), symbol, &code!(__node));
    code! {
        fn #name(
            &self, __node: __rt::Id<#ty>
        ) -> ::core::result::Result<::core::option::Option<__rt::u32>, #error> {
            let __new: __rt::New<#ty> = match #data {
                #(#arms)*
                _ => return ::core::result::Result::Ok(::core::option::Option::None),
            };
            ::core::result::Result::Ok(__rt::replaced_by(__new))
        }
    }
}
