//! One call of the macro.

use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::limits::with_deep_stack;
use crate::support::optimizations::Optimization;
use crate::support::tokens::{check_nesting, code, is_punct, is_word, text, with_stream};
use crate::syntax::embedded::sections::{Invocation, classify};
use crate::syntax::{self, Header, Locator, cfg, fragments};
use crate::{emit, pipeline};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// What the macro may use.
pub struct Host<'a> {
    /// The `pest` feature is on.
    pub has_pest: bool,
    /// The `rayon` feature is on.
    pub has_rayon: bool,
    /// The `serde` feature is on.
    pub has_serde: bool,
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

/// Expands `$crate; specification`.
pub fn expand(input: TokenStream, host: &Host<'_>) -> TokenStream {
    let mut tokens = input.into_iter();
    let krate: TokenStream =
        tokens.by_ref().take_while(|token| !is_punct(Some(token), ';')).collect();
    let tokens: TokenStream = tokens.collect();
    if let Err(diagnostic) = check_nesting(&tokens) {
        return emit::messages::emit(&diagnostic);
    }
    with_deep_stack(|| invocation(krate, splice_section(fragments::make_visible(tokens)), host))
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
        Ok(Invocation::Complete(tokens)) => specification(krate, tokens, host),
        Ok(Invocation::Include { before, path, after }) => {
            let anchor = path.last();
            quote!(#(#path)*! { $ #anchor { #before } { #after } })
        }
        Ok(Invocation::Section { name, body }) => section(&krate, &name, body),
    }
}

/// Makes a section's tokens count as written where it is included. They keep their own lines, and rustc
/// then shows an error in them without the including call.
fn splice_section(stream: TokenStream) -> TokenStream {
    fn resolved_at(stream: TokenStream, anchor: Span) -> TokenStream {
        let moved = stream.into_iter().map(|token| {
            let span = token.span().resolved_at(anchor);
            let mut token = if let TokenTree::Group(group) = &token {
                with_stream(group, resolved_at(group.stream(), anchor))
            } else {
                token
            };
            token.set_span(span);
            token
        });
        moved.collect()
    }
    let mut tokens = stream.into_iter();
    let mut spliced: TokenStream =
        tokens.by_ref().take_while(|token| !is_word(Some(token), "__treesem_section")).collect();
    if let (Some(anchor), Some(TokenTree::Group(body))) = (tokens.next(), tokens.next()) {
        spliced.extend(resolved_at(body.stream(), anchor.span()));
    }
    spliced.into_iter().chain(tokens).collect()
}

/// A `$` in the body would be the macro's own, so the caller passes one in.
fn section(krate: &TokenStream, name: &Ident, body: TokenStream) -> TokenStream {
    fn escaped(stream: TokenStream, dollar: &TokenStream) -> TokenStream {
        let escape = |token| match token {
            TokenTree::Group(group) => with_stream(&group, escaped(group.stream(), dollar)).into(),
            _ if is_punct(Some(&token), '$') => dollar.clone(),
            other => TokenStream::from(other),
        };
        stream.into_iter().map(escape).collect()
    }
    // The user's span gives the macro, and so the keywords in it, the user's edition.
    let span = name.span();
    let hidden = Ident::new(&format!("__treesem_section_{}", text(name)), Span::call_site());
    let body = escaped(body, &quote_spanned!(span=> $dollar));
    let definition = quote_spanned! {span=>
        macro_rules! #hidden {
            ($dollar:tt $anchor:tt { $($before:tt)* } { $($after:tt)* }) => {
                #krate::__private::expand! { #krate; $($before)* __treesem_section $anchor { #body } $($after)* }
            };
        }
    };
    code!(#definition pub(crate) use #hidden as #name;)
}

fn specification(krate: TokenStream, tokens: TokenStream, host: &Host<'_>) -> TokenStream {
    let mut sink = Sink::default();
    let Some(mut syntax) = syntax::embedded::parse(tokens, krate, &mut sink) else {
        return sink.diagnostics.iter().map(emit::messages::emit).collect();
    };
    syntax.header.has_serde = host.has_serde;
    syntax.header.switched_off = (host.switched_off)(&text(&syntax.header.name));
    syntax.header.locate = host.locate.filter(|_| syntax.header.wants_inspector);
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
    let compiled = pipeline::compile(syntax?, sink).filter(|it| !it.spec.types_are_damaged)?;
    Some(compiled.emit())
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
