//! One call of the macro.

use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};

use crate::emit::{editor, sections};
use crate::support::optimizations::Optimization;
use crate::support::tokens::{check_nesting, code, is_punct, text};
use crate::syntax::editing::{Edited, end_mark, start_mark};
use crate::syntax::embedded::sections::{Invocation, classify};
use crate::syntax::{self, Header, Locator, cfg, fragments};
use crate::{emit, pipeline};
use proc_macro2::TokenStream;
use quote::quote;

/// What the macro may use.
pub struct Host<'a> {
    /// The `pest` feature is on.
    pub has_pest: bool,
    /// The `rayon` feature is on.
    pub has_rayon: bool,
    /// The `serde` feature is on.
    pub has_serde: bool,
    /// The output is for rust-analyzer to read, and will not run.
    pub is_editor: bool,
    /// Gives the file and line of a token. `None` without the `inspect` feature.
    pub locate: Option<Locator>,
    /// Reads a file that a specification names. `None` without the `classic` feature.
    pub read: Option<Reader<'a>>,
    /// Gives the optimizations that a test has switched off for a module.
    pub switched_off: &'a dyn Fn(&str) -> Vec<Optimization>,
}

type Reader<'a> = &'a dyn Fn(&str) -> Result<File, String>;

/// A file in a classic notation.
pub struct File {
    /// An absolute path, for rustc to watch.
    pub path: String,
    /// Its decoded text.
    pub text: String,
}

/// Expands `$crate; specification`. It needs a stack of [`STACK_BYTES`](crate::STACK_BYTES).
pub fn expand(input: TokenStream, host: &Host<'_>) -> TokenStream {
    let mut tokens = input.into_iter();
    let krate: TokenStream =
        tokens.by_ref().take_while(|token| !is_punct(Some(token), ';')).collect();
    let tokens: TokenStream = tokens.collect();
    if let Err(diagnostic) = check_nesting(&tokens) {
        return emit::messages::emit(&diagnostic);
    }
    invocation(krate, sections::splice(fragments::make_visible(tokens)), host)
}

fn invocation(krate: TokenStream, tokens: TokenStream, host: &Host<'_>) -> TokenStream {
    if let Some(open) = cfg::open_predicate(tokens.clone()) {
        let [holds, fails] = [true, false].map(|value| cfg::settle(tokens.clone(), &open, value));
        return quote! {
            #[cfg(#open)] #krate::__private::expand! { #krate; #holds }
            #[cfg(not(#open))] #krate::__private::expand! { #krate; #fails }
        };
    }
    match classify(tokens) {
        Err(diagnostic) => emit::messages::emit(&diagnostic),
        Ok(Invocation::SwitchedOff) => TokenStream::new(),
        Ok(Invocation::Complete(tokens)) if host.is_editor => {
            let edited = Edited::read(tokens);
            specification(krate, edited.tokens(), host, Some(&edited))
        }
        Ok(Invocation::Complete(tokens)) => specification(krate, tokens, host, None),
        Ok(Invocation::Include { before, path, after }) if host.is_editor => {
            let start = start_mark(&quote!(#(#path)*));
            let end = end_mark();
            sections::include(&quote!(#before #start), &path, &quote!(#end #after))
        }
        Ok(Invocation::Include { before, path, after }) => {
            sections::include(&before, &path, &after)
        }
        Ok(Invocation::Section { name, body }) if host.is_editor => {
            editor::sections::section(&krate, &name, body)
        }
        Ok(Invocation::Section { name, body }) => sections::define(&krate, &name, body),
    }
}

fn specification(
    krate: TokenStream,
    tokens: TokenStream,
    host: &Host<'_>,
    edited: Option<&Edited>,
) -> TokenStream {
    let mut sink = Sink::default();
    let Some(mut syntax) = syntax::embedded::parse(tokens, krate, &mut sink) else {
        return sink.diagnostics.iter().map(emit::messages::emit).collect();
    };
    let header = &mut syntax.header;
    header.has_serde = host.has_serde;
    header.is_for_editor = host.is_editor;
    header.switched_off = (host.switched_off)(&text(&header.name));
    header.locate = host.locate.filter(|_| header.wants_inspector);
    let has_features = check_features(header, host, &mut sink);
    let Header { docs, visibility, name, file, .. } = header.clone();
    let output = match file {
        None => compile(Some(syntax), edited, &mut sink),
        Some(literal) => from_file(syntax, &literal, host, &mut sink),
    };
    if edited.is_some_and(|it| it.own_section().is_some()) {
        // The call that includes the section has the messages.
        return output.unwrap_or_default();
    }
    // An editor gets the warnings from `cargo check`.
    sink.diagnostics.retain(|diagnostic| diagnostic.is_error || !host.is_editor);
    let shared = emit::shared_attributes(&docs);
    let messages = sink.diagnostics.iter().map(emit::messages::emit);
    let messages: TokenStream = messages.map(|message| quote!(#shared #message)).collect();
    match output.filter(|_| has_features) {
        Some(output) if host.is_editor => quote!(#output #messages),
        Some(output) => quote!(#messages #output),
        // rustc says nothing about paths into a module whose own macro calls failed.
        None => code!(#visibility mod #name { #messages }),
    }
}

/// `None` if an error leaves no types to declare.
fn compile(
    syntax: Option<syntax::Spec>,
    edited: Option<&Edited>,
    sink: &mut Sink,
) -> Option<TokenStream> {
    let compiled = pipeline::compile(syntax?, sink).filter(|it| !it.spec.types_are_damaged)?;
    Some(match edited {
        Some(edited) => compiled.emit_for_editor(edited),
        None => compiled.emit(),
    })
}

fn needs_feature(loc: Loc, feature: &str) -> Diagnostic {
    error(loc, format!("this needs the `{feature}` feature"))
        .help(format!("run `cargo add treesem --features {feature}`"))
}

fn check_features(header: &Header, host: &Host<'_>, sink: &mut Sink) -> bool {
    let earlier_errors = sink.error_count();
    if let Some(pest) = header.pest.clone().filter(|_| !host.has_pest) {
        sink.report(needs_feature(Loc::of_stream(&pest.rule_type), "pest"));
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
    let output =
        compile(syntax::classic::parse(&name, &text, Some(around.header), sink), None, sink);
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
