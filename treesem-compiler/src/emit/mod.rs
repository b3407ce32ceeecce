//! Writes the Rust that the plan describes.
//!
//! `tree` has the tree's types and all that knows how it is stored, `code` the user's code, and
//! `walks` the visits that run it. `evaluator` puts them together.
//!
//! The module holds the types and the entry points. Everything with the user's code in it goes in
//! a `const _` block beside the module, so that names in actions mean what they mean around the
//! macro call.

mod code;
pub mod editor;
mod evaluator;
pub mod messages;
mod names;
pub mod sections;
mod spans;
mod tree;
mod walks;

use crate::model::Spec;
use crate::plan::Plan;
use crate::support::tokens::{code, group, is_word};
use crate::syntax::Header;
use names::Names;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// After an error, emits the same types and signatures and only type-checks the actions, so that
/// it causes none in the code that uses the specification.
pub fn emit(spec: &Spec, plan: &Plan, entries: &[Option<(&Spec, &Plan)>]) -> TokenStream {
    let names = Names::new(spec, plan);
    let entries = spec.header.entries.iter().zip(entries).filter_map(|(entry, compiled)| {
        compiled.map(|(spec, plan)| Names::for_entry(&names, entry, spec, plan))
    });
    let entries: Vec<_> = entries.collect();
    let recording = Names::for_recording(spec, plan);

    let module = tree::module::emit(&names, &entries);
    let glue = tree::glue(&names, recording.as_ref());
    let evaluator = evaluator::emit(&names);
    let others = entries.iter().chain(&recording).map(evaluator::emit);
    let rewrites = code::rewrite::emit(&names);
    let checks = code::check_only::emit(&names);
    let shared = shared_attributes(&spec.header.docs);
    let beside = beside_module(
        spec,
        code!(#glue #evaluator #rewrites #checks #(const _: () = { #others };)*),
    );
    code!(#module #shared #beside)
}

/// The block in which names mean what they mean around the macro call.
fn beside_module(spec: &Spec, items: TokenStream) -> TokenStream {
    let Header { krate, statics, .. } = &spec.header;
    code! {
        const _: () = {
            use #krate::__private as __rt;
            use __rt::{Cell as _, Locate as _, probes::*};
            #statics
            #items
        };
    }
}

/// The `cfg` and lint attributes before `mod`, which also govern what is emitted beside the module.
pub fn shared_attributes(attributes: &TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = attributes.clone().into_iter().collect();
    let is_shared = |attribute: &&[TokenTree]| {
        let name = group(attribute.get(1), Delimiter::Bracket)
            .and_then(|it| it.stream().into_iter().next());
        ["cfg", "allow", "warn", "deny"].iter().any(|word| is_word(name.as_ref(), word))
    };
    tokens.chunks(2).filter(is_shared).flatten().cloned().collect()
}
