//! What rust-analyzer gets in place of the evaluator. It is read, and never compiled.
//!
//! rust-analyzer takes a name to mean all that the generated tokens with its span mean. So `spans`
//! takes the user's spans from the ordinary output, `mirrors` declares a small item for each
//! declaration, and `mentions` has each name refer to one. Mentions come first and errors last,
//! since completion needs the output up to the cursor to be the same with and without the name that
//! is being typed.

mod mentions;
mod mirrors;
pub mod sections;
mod spans;

use super::beside_module;
use super::code::{check_only, functions, initial_values};
use super::names::Names;
use crate::model::Spec;
use crate::plan::Plan;
use crate::support::tokens::code;
use crate::syntax::editing::Edited;
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use spans::Written;

/// For the call with the `mod` line. `ordinary` is the output in which the user's code is only
/// checked.
pub fn specification(
    spec: &Spec,
    plan: &Plan,
    ordinary: TokenStream,
    edited: &Edited,
) -> TokenStream {
    let names = Names::new(spec, plan);
    let module = &spec.header.name;
    let mentions = mentions::emit(&names, edited);
    let mirrors = mirrors::emit(&names, edited);
    let links =
        beside_module(spec, code!(type __Key = #module::__treesem::__Run; #mentions #mirrors));
    let hosts = sections::hosts(edited);
    let krate = &spec.header.krate;
    let alias = crate_alias(spec);
    let output = Written::new(edited.own_tokens()).keep_spans(code!(#links #ordinary), &alias);
    code!(#output #hosts use #krate as #alias;)
}

/// For the call of a section, after [`sections::narrow`] has given `types`.
pub fn section(spec: &Spec, plan: &Plan, types: TokenStream, edited: &Edited) -> TokenStream {
    let names = Names::new(spec, plan);
    let path = edited.own_section().map(|section| &section.path);
    let items = [
        sections::stand_in_module(&names, &code!(#path)),
        mentions::emit(&names, edited),
        types,
        initial_values::emit(&names),
        functions::emit(&names),
        check_only::emit(&names).unwrap_or_default(),
    ];
    let output = beside_module(spec, code!(#(#items)*));
    Written::new(edited.own_tokens()).keep_spans(output, &crate_alias(spec))
}

fn crate_alias(spec: &Spec) -> Ident {
    format_ident!("__treesem_for_{}", spec.header.name)
}
