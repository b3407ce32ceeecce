//! Diagnostics as tokens that make rustc show them.

use crate::support::diagnostics::Diagnostic;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

pub fn emit(diagnostic: &Diagnostic) -> TokenStream {
    let lines = [diagnostic.message.as_str()]
        .into_iter()
        .chain(diagnostic.notes.iter().map(String::as_str));
    let text = lines.collect::<Vec<_>>().join("\n");
    let first = diagnostic.loc.span();
    let last = diagnostic.loc.last_span();
    if diagnostic.is_error {
        // rustc underlines from the first token of the call to its last.
        let call = quote_spanned!(first=> ::core::compile_error!);
        let argument = quote_spanned!(last=> { #text });
        return quote!(#call #argument);
    }
    // Stable Rust has no other way for a macro to warn.
    let name = Ident::new("treesem_warning", first);
    let declared = Ident::new("treesem_warning", Span::mixed_site());
    quote! {
        const _: () = {
            #[deprecated(note = #text)]
            const fn #declared() {}
            #name();
        };
    }
}
