//! The struct that carries out one `rewrite`, on the results of an evaluation.

use super::detached::{Owner, arm};
use crate::emit::names::{Names, Start, child, number};
use crate::emit::spans::located;
use crate::model::*;
use crate::plan::detached::Rewriter;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::quote_spanned;

pub fn emit(names: &Names<'_>) -> TokenStream {
    (0..names.spec.rewrites.len()).map(|position| rewrite(names, position)).collect()
}

fn rewrite(names: &Names<'_>, position: usize) -> TokenStream {
    let (spec, source, tree, walk) =
        (names.spec, &names.source, tree_lifetime(), &names.other_lifetime);
    let (rewrite, module, root) = (&spec.rewrites[position], &spec.header.name, names.root());
    let function = rust_ident(&rewrite.name, located(rewrite.loc));
    let (context, has_context) = (names.rewrite_context(position), rewrite.uses_context(spec));
    let Start { parameter: start, argument, bound } = names.rewrite_start(&code!(__rt), root);
    let result = names.fallible(code!(__rt::Tree<#root #argument>), spec.header.error.as_ref());
    let parameter = has_context.then(|| code!(__context: #context));
    let signature = code!(pub(crate) fn #function<#tree, #source #start>(__evaluated: &__rt::Evaluated<#tree, #root #argument>, #parameter) -> #result #bound);
    let Some(rewriter) = names.plan.run.as_ref().map(|run| &run.rewriters[position]) else {
        return code!(impl #module::__treesem::__Run { #signature { __rt::any() } });
    };

    let name = names.rewriter(position);
    let symbols = spec.grammar.declared().map(|(id, symbol)| {
        let (ty, copied) = (&names.types[id], copied(names, rewrite, symbol));
        let data = names.data(&code!(self.__tree.nodes), id, &code!(__node));
        let guard = guard(names, rewriter, symbol, &data);
        code! {
            impl<#tree, #source> __rt::Rewriter<#ty> for #name<'_, #tree, #source #context> {
                fn rewrite(&self, __node: __rt::Id<#ty>) -> __rt::New<#ty> {
                    __rt::with_stack(|| self.__base.rewrite(__node, #guard, &|| match #data { #copied }))
                }
            }
        }
    });
    let starts =
        spec.grammar.declared().filter(|&(id, _)| id == spec.grammar.root || start.is_some());
    let starts = starts.map(|(id, _)| {
        let (number, ty) = (number(id), &names.types[id]);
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
    let given = if has_context { code!(__context) } else { code!(()) };
    let (store, results) = (names.store_type(), names.results_type());
    code! {
        struct #name<#walk, #tree, #source __Context> {
            __tree: #store,
            __results: &#walk #results,
            __base: __rt::Rewriting<#tree, #root, #error>,
            __context: __Context,
            #(#anchors: __rt::Nearest,)*
        }
        #(#lints #symbols)*
        impl #module::__treesem::__Run {
            #signature {
                let (__tree, __results) = __rt::parts_of(__evaluated);
                let __base = __rt::Rewriting::new(__tree);
                let __rewriter = #name { __tree, __results, __base, __context: #given, #(#anchors: ::core::default::Default::default(),)* };
                let __root = match __tree.root_symbol() { #(#starts)* _ => __rt::any() };
                let __result = __rewriter.__base.finish(__root);
                #finish
            }
        }
    }
}

/// An `Option` of the guard for `__node`.
fn guard(
    names: &Names<'_>,
    rewriter: &Rewriter,
    symbol: &Symbol,
    data: &TokenStream,
) -> TokenStream {
    let guards = symbol.productions.iter().filter_map(|id| Some((id, rewriter.guards.get(id)?)));
    let guarded: Vec<_> = guards.clone().map(|(&id, _)| names.pattern(id, [], [])).collect();
    let (patterns, values): (Vec<_>, Vec<_>) =
        guards.map(|(_, it)| arm(names, Owner::Rewriter, it, None)).unzip();
    if guarded.is_empty() {
        return code!(::core::option::Option::None);
    }
    code! {
        ::core::matches!(#data, #(#guarded)|*).then_some(&|| {
            ::core::result::Result::Ok(match #data { #(#patterns => { #values })* _ => __rt::any() })
        })
    }
}

fn copied(names: &Names<'_>, rewrite: &Rewrite, symbol: &Symbol) -> TokenStream {
    let arms = symbol.productions.iter().map(|&id| {
        let production = &names.spec.grammar.productions[id];
        let rewritten = |occ| {
            let old = child(occ);
            match production.arity(occ) {
                Arity::One => code!(__rt::one(self, #old)),
                Arity::Optional => code!(__rt::optional(self, #old)),
                Arity::List => {
                    let elements = names.elements(&code!(self.__tree.nodes), production.child(occ), &old);
                    code!(self.__base.list(self, #elements))
                }
            }
        };
        let needs_clone = rewrite.copies(names.spec, id);
        let cloned = |id| {
            let (field, name) = (names.item("field", id), names.spec.attribute_name(id));
            if !needs_clone {
                return code!((&__rt::Value(#field)).cloned_if_possible(#name));
            }
            quote_spanned!(located(names.spec.attributes[id].loc)=> ::core::clone::Clone::clone(#field))
        };
        let pattern = names.pattern(id, production.child_occs(), production.fields.iter().copied());
        let node = names.construct(id, rewritten, cloned);
        code!(#pattern => #node,)
    });
    arms.collect()
}
