//! Sections in an editor, which looks for a name only in the output of the call that it is written
//! in.
//!
//! So the specification exports a *host* macro for each section, with all tokens but the section's.
//! The section calls that with its own, and thus gets to resolve them. It has no path to the module
//! that includes it. It reaches the types there through a [`Mirror`] on a type that has its own
//! name.

use super::mirrors::{Mirror, has_foreign_type, hash};
use super::spans::Written;
use crate::emit::names::Names;
use crate::emit::sections::{define, escaped, hidden_name};
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::{code, is_word, mentions_lifetime, trees};
use crate::syntax::Header;
use crate::syntax::editing::{Edited, Section, end_mark, host_mark, start_mark};
use crate::syntax::embedded::sections::{Invocation, classify};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

/// The output for `section name;`.
pub fn section(krate: &TokenStream, name: &Ident, body: TokenStream) -> TokenStream {
    let host = format_ident!("__treesem_host_{:016x}", hash(&format!("{:?}", name.span())));
    let mark = host_mark(&host);
    let definition = define(krate, name, code!(#mark #body));
    let hidden = hidden_name(name);
    let mut own = body;
    // The host has what these stand for.
    while let Ok(Invocation::Include { before, after, .. }) = classify(own.clone()) {
        own = code!(#before #after);
    }
    // The outermost block has the host for a section that nothing includes. The call has a name of
    // its own, since the host's differs in the trial expansion for a completion.
    quote! {
        const _: () = {
            macro_rules! __treesem_no_host { ($($token:tt)*) => {} }
            use __treesem_no_host as #host;
            const _: () = {
                use crate::*;
                use #host as __treesem_host;
                __treesem_host! { $ { #krate } #hidden #own }
            };
        };
        #definition
        pub(crate) enum #hidden {}
    }
}

pub(super) fn hosts(edited: &Edited) -> TokenStream {
    let host = |(index, section): (usize, &Section)| {
        let name = &section.host;
        let [before, after] = edited.around(index).map(|it| escaped(it, &quote!($dollar)));
        let start = start_mark(&quote!($own));
        let end = end_mark();
        // The module that includes a section is most often the one above it.
        let above = is_below_root(&section.path).then(|| {
            quote!(
                use super::*;
            )
        });
        quote! {
            #[doc(hidden)]
            #[macro_export]
            macro_rules! #name {
                ($dollar:tt { $($krate:tt)* } $own:tt $($body:tt)*) => {
                    const _: () = {
                        #above
                        const _: () = {
                            use self::*;
                            $($krate)*::__private::expand! {
                                $($krate)*; #before #start $($body)* #end #after
                            }
                        };
                    };
                };
            }
        }
    };
    edited.sections.iter().enumerate().map(host).collect()
}

fn is_below_root(section: &TokenStream) -> bool {
    let tokens = trees(section.clone());
    let module = tokens.iter().filter(|it| matches!(it, TokenTree::Ident(_))).nth_back(1);
    module.is_some() && !["crate", "self", "super"].iter().any(|word| is_word(module, word))
}

/// Lets the section at this path find `__Key`.
pub(super) fn link(path: &TokenStream) -> TokenStream {
    code!(impl __rt::Mirror<0> for #path { type Type = __Key; })
}

/// `__Key`, and a module that has the types of the real one.
pub(super) fn stand_in_module(names: &Names<'_>, own: &TokenStream) -> TokenStream {
    let Header { krate, name: module, .. } = &names.spec.header;
    let aliases = names.spec.grammar.declared().map(|(id, symbol)| {
        let name = rust_ident(&symbol.name, Span::mixed_site());
        let generics = names.generics(id);
        let ty = Mirror::Node(id).ty(names.spec);
        code!(pub type #name #generics = #ty;)
    });
    code! {
        use #module::__Key;
        mod #module {
            use super::#own;
            pub type __Key = <#own as #krate::__private::Mirror<0>>::Type;
            #(#aliases)*
        }
    }
}

/// Takes out the code that is written elsewhere, and has types spelled so that the section finds
/// them. Returns an item with those that it has written, for the editor to look into.
pub fn narrow(spec: &mut Spec, edited: &Edited) -> TokenStream {
    let own = Written::new(edited.own_tokens());
    let declared = spec.attributes.values().filter(|it| own.has(it.loc) && !it.ty.is_empty());
    let types = declared.map(|it| &it.ty);
    let source = &spec.header.lifetime;
    let written = code!(fn __types<#source>() { #(let _: #types;)* });

    for id in spec
        .attributes
        .ids()
        .filter(|&id| has_foreign_type(&spec.attributes[id]))
        .collect::<Vec<_>>()
    {
        let krate = &spec.header.krate;
        let ty = Mirror::Value(id).ty(spec);
        // The types of nodes take the lifetime if their fields do.
        spec.attributes[id].ty = match &spec.header.lifetime {
            Some(it) if mentions_lifetime(&spec.attributes[id].ty, it) => {
                code!(#krate::__private::During<#it, #ty>)
            }
            _ => ty,
        };
    }
    let bodies = spec.functions.values_mut().map(|function| &mut function.body);
    for statement in spec.statements.values_mut().chain(bodies).filter(|it| !own.has(it.loc)) {
        statement.code = pieces(code!({ __rt::any() }));
        statement.form = Form::Other;
    }
    written
}
