//! The implementation of the trait that the tree's own walker calls back through.

use crate::emit::names::Names;
use crate::emit::spans::located;
use crate::support::diagnostics::Loc;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use crate::syntax::{Method, MethodBody};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;

pub fn emit(names: &Names<'_>) -> TokenStream {
    let visitor = names.spec.header.foreign.as_ref().and_then(|it| it.visitor.as_ref());
    let Some((visitor, walked)) = visitor.zip(names.spec.walked()) else {
        return TokenStream::new();
    };
    let path = &visitor.path;
    let walked = names.value_type(walked);
    let source = &names.source;
    let methods = visitor.methods.iter().filter_map(|it| method(names, it));
    let implementation = quote_spanned! {located(Loc::of_stream(path))=>
        impl<#source __F: ::core::ops::FnMut(#walked)> #path for __Visitor<__F> { #(#methods)* }
    };
    code!(struct __Visitor<__F>(__F); #implementation)
}

/// It has the place of the user's line, so that rustc blames that if it does not fit the trait.
fn method(names: &Names<'_>, Method { name, parameters, body }: &Method) -> Option<TokenStream> {
    let span = located(Loc::at(name.span()));
    let this = Ident::new("self", name.span());
    let (symbol, variant, arguments) = match body {
        MethodBody::Finds { symbol, variant, arguments } => (symbol, variant, arguments),
        MethodBody::Rust(rest) => {
            return Some(quote_spanned!(span=> fn #name(&mut #this, #parameters) #rest));
        }
    };
    let (id, _) = names.spec.grammar.declared().find(|(_, it)| it.name == symbol.text)?;
    let ty = names.value_type(id);
    let module = &names.spec.header.name;
    let (parameters, handle) = match (parameters, variant) {
        (None, _) => (quote_spanned!(span=> __node: #ty), quote_spanned!(span=> __node)),
        (Some(written), None) if arguments.is_empty() => (written.clone(), code!(())),
        (Some(written), None) => (written.clone(), arguments.clone()),
        (Some(written), Some(variant)) => {
            (written.clone(), quote_spanned!(span=> <#ty>::#variant(#arguments)))
        }
    };
    let found = rust_ident(&symbol.text, Span::mixed_site());
    Some(quote_spanned! {span=>
        #[inline]
        fn #name(&mut #this, #parameters) {
            let __found: #ty = #handle;
            (#this.0)(#module::__treesem::__Walked::#found(__found))
        }
    })
}
