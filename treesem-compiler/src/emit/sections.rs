//! A section, as a `macro_rules!` macro that hands its tokens to the specification that includes
//! it.

use crate::support::tokens::{code, is_punct, is_word, text, with_stream};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// The call for `include path;`, with what stands around that.
pub fn include(before: &TokenStream, path: &[TokenTree], after: &TokenStream) -> TokenStream {
    let anchor = path.last();
    quote!(#(#path)*! { $ #anchor { #before } { #after } })
}

/// The name under which a section's macro is defined.
pub fn hidden_name(name: &Ident) -> Ident {
    Ident::new(&format!("__treesem_section_{}", text(name)), Span::call_site())
}

pub fn define(krate: &TokenStream, name: &Ident, body: TokenStream) -> TokenStream {
    // The user's span gives the macro, and so the keywords in it, the user's edition.
    let span = name.span();
    let hidden = hidden_name(name);
    let body = escaped(body, &quote_spanned!(span=> $dollar));
    let definition = quote_spanned! {span=>
        macro_rules! #hidden {
            ($dollar:tt $anchor:tt { $($before:tt)* } { $($after:tt)* }) => {
                #krate::__private::expand! {
                    #krate; $($before)* __treesem_section $anchor { #body } $($after)*
                }
            };
        }
    };
    code!(#definition pub(crate) use #hidden as #name;)
}

/// A `$` in the body of a macro would be the macro's own, so the caller passes one in.
pub fn escaped(stream: TokenStream, dollar: &TokenStream) -> TokenStream {
    let escape = |token| match token {
        TokenTree::Group(group) => with_stream(&group, escaped(group.stream(), dollar)).into(),
        _ if is_punct(Some(&token), '$') => dollar.clone(),
        other => TokenStream::from(other),
    };
    stream.into_iter().map(escape).collect()
}

/// Makes a section's tokens count as written where it is included. They keep their own lines, and
/// rustc then shows an error in them without the including call.
pub fn splice(stream: TokenStream) -> TokenStream {
    let mut tokens = stream.into_iter();
    let mut spliced: TokenStream =
        tokens.by_ref().take_while(|token| !is_word(Some(token), "__treesem_section")).collect();
    if let (Some(anchor), Some(TokenTree::Group(body))) = (tokens.next(), tokens.next()) {
        spliced.extend(resolved_at(body.stream(), anchor.span()));
    }
    spliced.into_iter().chain(tokens).collect()
}

fn resolved_at(stream: TokenStream, anchor: Span) -> TokenStream {
    let moved = stream.into_iter().map(|token| {
        let span = token.span().resolved_at(anchor);
        let mut token = match &token {
            TokenTree::Group(group) => with_stream(group, resolved_at(group.stream(), anchor)),
            _ => token,
        };
        token.set_span(span);
        token
    });
    moved.collect()
}
