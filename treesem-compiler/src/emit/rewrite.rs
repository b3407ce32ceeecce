//! The struct that carries out one `rewrite`, on the results of an evaluation.

use super::demand::{anchors, arm};
use super::functions;
use super::names::{Names, child, located, numbered};

use super::production::Host;
use super::values::construct;
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};
use quote::quote_spanned;

/// What the generated function of a rewrite takes and returns.
pub struct Signature {
    pub name: Ident,
    pub has_context: bool,
    pub can_fail: bool,
}

impl Signature {
    pub fn of(spec: &Spec, rewrite: &Rewrite) -> Signature {
        Signature {
            name: rust_ident(&rewrite.name, located(rewrite.loc)),
            has_context: rewrite.uses_context(spec),
            can_fail: spec.header.error.is_some(),
        }
    }
}

pub fn emit(names: &Names<'_>, number: usize, is_planned: bool) -> TokenStream {
    let (spec, source, tree, walk) =
        (names.spec, &names.source, tree_lifetime(), &names.other_lifetime);
    let (rewrite, host, module, root) =
        (&spec.rewrites[number], Host::Rewrite(number), &spec.header.name, names.root());
    let Signature { name: function, has_context, can_fail } = Signature::of(spec, rewrite);
    let (name, context, store, results) = (
        super::names::rewriter(number),
        names.shared_context(),
        names.store_type(),
        names.results_type(),
    );
    let error =
        names.error.clone().filter(|_| can_fail).unwrap_or(code!(::core::convert::Infallible));
    let result = names.fallible(code!(__rt::Tree<#root>), can_fail.then_some(&error));
    let parameter = has_context.then(|| code!(__context: #context));
    let signature = code!(pub(crate) fn #function<#tree, #source>(__evaluated: &__rt::Evaluated<#tree, #root>, #parameter) -> #result);
    if !is_planned {
        return code!(impl #module::__treesem::__Run { #signature { __rt::any() } });
    }
    let (context, given) =
        if has_context { (context, code!(__context)) } else { (code!(()), code!(())) };
    let anchors = anchors(spec, rewrite.guards.values().copied());
    let symbols =
        spec.grammar.declared().map(|(id, symbol)| {
            let (ty, guarded, copied) =
                (&names.types[id], guarded(names, host, rewrite, symbol), copied(names, symbol));
            let data = names.data(&code!(self.__tree.nodes), id, &code!(__node));
            let replace = guarded.map(|arms| code! {
            if let ::core::option::Option::Some(__new) = self.__base.replace(__node, || {
                ::core::result::Result::Ok(::core::option::Option::Some(match #data { #arms }))
            }) {
                return __new;
            }
        });
            code! {
                impl<#tree, #source> __rt::Rewriter<#ty> for #name<'_, #tree, #source #context> {
                    fn rewrite(&self, __node: __rt::Id<#ty>) -> __rt::New<#ty> {
                        __rt::with_stack(|| {
                            let __slot = self.__tree.index(__node);
                            #replace
                            self.__base.copy(__node, match #data { #copied })
                        })
                    }
                }
            }
        });
    let functions = functions::emit(names, host, rewrite.guards.values().copied());
    let finish = if can_fail {
        code!(__result)
    } else {
        code!(match __result {
            ::core::result::Result::Ok(__tree) => __tree,
        })
    };
    let lints = rewrite
        .guards
        .values()
        .any(|&id| spec.statements[id].effects.diverges)
        .then(|| code!(#[allow(unreachable_code)]));
    code! {
        struct #name<#walk, #tree, #source __Context> {
            __tree: #store,
            __results: &#walk #results,
            __base: __rt::Rewriting<#tree, #root, #error>,
            __context: __Context,
            #(#anchors: __rt::Nearest,)*
        }
        #(#lints #symbols)*
        #functions
        impl #module::__treesem::__Run {
            #signature {
                let (__tree, __results) = __rt::parts_of(__evaluated);
                let __base = __rt::Rewriting::new(__tree);
                let __rewriter = #name { __tree, __results, __base, __context: #given, #(#anchors: ::core::default::Default::default(),)* };
                let __root = __rt::Rewriter::<#root>::rewrite(&__rewriter, __tree.root());
                let __result = __rewriter.__base.finish(__root);
                #finish
            }
        }
    }
}

/// The arms for the symbol's productions that have a guard, if any has.
fn guarded(
    names: &Names<'_>,
    host: Host<'_>,
    rewrite: &Rewrite,
    symbol: &Symbol,
) -> Option<TokenStream> {
    let guards: Vec<StatementId> =
        symbol.productions.iter().filter_map(|id| rewrite.guards.get(id).copied()).collect();
    let (patterns, values): (Vec<_>, Vec<_>) =
        guards.iter().map(|&id| arm(names, host, id, None)).unzip();
    let otherwise = (guards.len() < symbol.productions.len())
        .then(|| code!(_ => return ::core::result::Result::Ok(::core::option::Option::None)));
    (!guards.is_empty()).then(|| code!(#(#patterns => { #values })* #otherwise))
}

fn copied(names: &Names<'_>, symbol: &Symbol) -> TokenStream {
    let arms = symbol.productions.iter().map(|&id| {
        let production = &names.spec.grammar.productions[id];
        let rewritten = |occ| {
            let (old, elements) = (child(occ), names.elements(&code!(self.__tree.nodes), production.child(occ), &child(occ)));
            match production.arity(occ) {
                Arity::One => code!(__rt::one(self, #old)),
                Arity::Optional => code!(__rt::optional(self, #old)),
                Arity::List => code!(self.__base.list(self, #elements)),
            }
        };
        let cloned = |id| {
            let field = numbered("field", id);
            quote_spanned!(located(names.spec.attributes[id].loc)=> ::core::clone::Clone::clone(#field))
        };
        let (pattern, node) = (names.pattern(id, production.child_occs(), production.fields.iter().copied()), construct(names, id, rewritten, cloned));
        code!(#pattern => #node,)
    });
    arms.collect()
}
