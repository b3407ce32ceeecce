//! Writes the Rust.
//!
//! The module holds the types and the entry points. Everything with the user's code in it goes in
//! a `const _` block beside the module, so that names in actions mean what they mean around the
//! macro call. Every name there starts with `__`, since hygiene does not keep a pattern from
//! meaning one of the user's constants.

mod calls;
mod check_only;
mod demand;
mod evaluator;
mod foreign;
mod functions;
mod initial_values;
pub mod messages;
mod module;
mod names;
mod ops;
mod parallel;
mod parts;
mod pest;
mod places;
mod production;
mod recording;
mod rewrite;
mod routes;
mod runtime_traits;
mod tree;
mod user_code;
mod values;
mod visits;
mod walker;

use crate::model::Spec;
use crate::plan::Plan;
use crate::support::tokens::{code, group, is_word};
use names::Names;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Without a plan, emits the same types and signatures and only type-checks the actions, so that
/// an error in the specification causes none in the code that uses it.
pub fn emit(
    spec: &Spec,
    plan: Option<&Plan>,
    entries: &[Option<(&Spec, Option<&Plan>)>],
) -> TokenStream {
    let names = Names::new(spec, plan);
    let entries = spec.header.entries.iter().zip(entries).filter_map(|(entry, compiled)| {
        compiled.map(|(spec, plan)| (Names::for_entry(&names, entry, spec, plan), plan))
    });
    let entries: Vec<_> = entries.collect();
    let recording = Names::for_recording(spec, plan).map(|names| (names, plan));
    let evaluators =
        entries.iter().chain(&recording).map(|(names, plan)| evaluator::emit(names, *plan));
    let values = foreign::emit(recording.as_ref().map_or(&names, |it| &it.0))
        .unwrap_or_else(|| values::emit(&names));
    let krate = &spec.header.krate;
    let module = module::emit(&names, plan, &entries);
    let traits = runtime_traits::emit(&names, plan);
    let evaluator = evaluator::emit(&names, plan);
    let pest = pest::emit(&names);
    let rewrites =
        (0..spec.rewrites.len()).map(|number| rewrite::emit(&names, number, plan.is_some()));
    let shared = shared_attributes(&spec.header.docs);
    code! {
        #module
        #shared
        const _: () = {
            use #krate::__private as __rt;
            use __rt::{Cell as _, Locate as _, ProbeAny as _, ProbeLinks as _, ShowAny as _, ShowDebug as _};
            #traits
            #values
            #evaluator
            #(#rewrites)*
            #(const _: () = { #evaluators };)*
            #pest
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
