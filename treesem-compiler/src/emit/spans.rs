//! Where rustc shows an error in generated code.

use crate::support::diagnostics::Loc;
use proc_macro2::{Span, TokenStream};

/// Hygienic and free of lints, yet errors point at the user's tokens: at the last, after which
/// rustc's suggestions such as `.clone()` belong.
pub fn located(loc: Loc) -> Span {
    Span::mixed_site().located_at(loc.last_span())
}

/// Makes an error in the expression underline the user's tokens, and not the whole macro call.
pub fn covering(loc: Loc, expression: TokenStream) -> TokenStream {
    let tokens = expression.into_iter().enumerate().map(|(at, mut token)| {
        token.set_span(token.span().located_at(if at == 0 { loc.span() } else { loc.last_span() }));
        token
    });
    tokens.collect()
}
