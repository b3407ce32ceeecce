//! One call of the macro.

use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::tokens::{check_nesting, code, is_punct};
use crate::syntax::embedded::sections::{Invocation, classify};
use crate::syntax::{self, Header};
use crate::{emit, pipeline};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// What the macro may use.
pub struct Host<'a> {
    /// The `pest` feature is on.
    pub has_pest: bool,
    /// The `rayon` feature is on.
    pub has_rayon: bool,
    /// Reads a file that a specification names. `None` without the `classic` feature.
    pub read: Option<Reader<'a>>,
}

type Reader<'a> = &'a dyn Fn(&str) -> Result<File, String>;

/// A file in a classic notation.
pub struct File {
    /// An absolute path, for rustc to watch.
    pub path: String,
    /// Its decoded text.
    pub text: String,
}

/// Expands `$crate; specification`.
pub fn expand(input: TokenStream, host: &Host<'_>) -> TokenStream {
    let mut tokens = input.into_iter();
    let krate: TokenStream =
        tokens.by_ref().take_while(|token| !is_punct(Some(token), ';')).collect();
    let tokens: TokenStream = tokens.collect();
    match check_nesting(&tokens).and_then(|()| classify(tokens)) {
        Err(diagnostic) => emit::messages::emit(&diagnostic),
        Ok(Invocation::Complete(tokens)) => specification(krate, tokens, host),
        Ok(Invocation::Include { before, path, after }) => {
            quote!(#(#path)*! { { #before } { #after } })
        }
        Ok(Invocation::Section { name, body }) => {
            let hidden = Ident::new(
                &format!("__treesem_section_{}", crate::support::tokens::text(&name)),
                Span::call_site(),
            );
            code! {
                macro_rules! #hidden {
                    ({ $($before:tt)* } { $($after:tt)* }) => {
                        #krate::treesem! { $($before)* #body $($after)* }
                    };
                }
                pub(crate) use #hidden as #name;
            }
        }
    }
}

fn specification(krate: TokenStream, tokens: TokenStream, host: &Host<'_>) -> TokenStream {
    let mut sink = Sink::default();
    let Some(mut syntax) = syntax::embedded::parse(tokens, &mut sink) else {
        return sink.diagnostics.iter().map(emit::messages::emit).collect();
    };
    syntax.header.krate = krate;
    let shared = emit::shared_attributes(&syntax.header.docs);
    let has_features = check_features(&syntax.header, host, &mut sink);
    let (visibility, name) = (syntax.header.visibility.clone(), syntax.header.name.clone());
    let output = match syntax.header.file.clone() {
        None => compile(Some(syntax), &mut sink),
        Some(literal) => from_file(syntax, &literal, host, &mut sink),
    };
    let messages = sink.diagnostics.iter().map(emit::messages::emit);
    let messages = messages.map(|message| quote!(#shared #message));
    match output.filter(|_| has_features) {
        Some(output) => messages.chain([output]).collect(),
        // rustc says nothing about paths into a module whose own macro calls failed.
        None => code!(#visibility mod #name { #(#messages)* }),
    }
}

/// `None` if an error leaves no types to declare.
fn compile(syntax: Option<syntax::Spec>, sink: &mut Sink) -> Option<TokenStream> {
    let mut checked = pipeline::check(syntax?, sink).filter(|it| !it.spec.types_are_damaged)?;
    let plan = pipeline::plan(&mut checked, sink);
    Some(emit::emit(&checked.spec, plan.as_ref()))
}

fn needs_feature(loc: Loc, feature: &str) -> Diagnostic {
    error(loc, format!("this needs the `{feature}` feature"))
        .help(format!("run `cargo add treesem --features {feature}`"))
}

fn check_features(header: &Header, host: &Host<'_>, sink: &mut Sink) -> bool {
    let earlier_errors = sink.error_count();
    if let Some(pest) = header.pest.clone().filter(|_| !host.has_pest) {
        sink.report(needs_feature(
            Loc::of(&pest.rule_type.into_iter().collect::<Vec<_>>()),
            "pest",
        ));
    }
    if let Some(loc) = header.parallel.filter(|_| !host.has_rayon) {
        sink.report(needs_feature(loc, "rayon"));
    }
    sink.error_count() == earlier_errors
}

#[cfg(not(feature = "classic"))]
fn from_file(
    _: syntax::Spec,
    literal: &proc_macro2::Literal,
    _: &Host<'_>,
    sink: &mut Sink,
) -> Option<TokenStream> {
    sink.report(needs_feature(Loc::at(literal.span()), "classic"));
    None
}

#[cfg(feature = "classic")]
fn from_file(
    around: syntax::Spec,
    literal: &proc_macro2::Literal,
    host: &Host<'_>,
    sink: &mut Sink,
) -> Option<TokenStream> {
    let loc = Loc::at(literal.span());
    let read = syntax::file_name(&around).and_then(|name| {
        let read = host.read.ok_or_else(|| needs_feature(loc, "classic"))?;
        Ok((read(&name).map_err(|cause| error(loc, cause))?, name))
    });
    let (File { path, text }, name) = sink.ok(read)?;
    let output = compile(syntax::classic::parse(&name, &text, Some(around.header), sink), sink);
    for diagnostic in &mut sink.diagnostics {
        if let Loc::Text(start, _) = diagnostic.loc {
            let (line, before) = text[..start].split('\n').enumerate().last().unwrap_or_default();
            diagnostic.message = format!(
                "{name}:{}:{}: {}",
                line + 1,
                before.chars().count() + 1,
                diagnostic.message
            );
            diagnostic.loc = loc;
        }
    }
    // Makes cargo rebuild when the file changes.
    output.map(
        |output| code!(const _: &[::core::primitive::u8] = ::core::include_bytes!(#path); #output),
    )
}
