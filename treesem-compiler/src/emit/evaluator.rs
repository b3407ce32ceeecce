//! The functions that make the columns and run the walks in turn.

use super::names::{Names, numbered};
use super::walker::{self, Needs};
use super::{check_only, given, parallel, routes, visits};
use crate::model::*;
use crate::plan::Plan;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::BTreeSet;

pub fn emit(names: &Names<'_>, plan: Option<&Plan>) -> TokenStream {
    let (spec, module) = (names.spec, &names.spec.header.name);
    let (root, source, lifetime) = (names.root(), &names.source, &names.other_lifetime);
    let mut items = vec![given::emit(names), check_only::emit(names, plan)];
    let bodies = plan.map(|plan| bodies(names, plan, &mut items));

    let arguments = names.arguments();
    let variables: Vec<_> = arguments.iter().map(|argument| &argument.1).collect();
    let types = arguments.iter().map(|argument| argument.2);
    let result = names.fallible(code!(__rt::Evaluated<#lifetime, #root>), names.error.as_ref());
    let signature = code! {
        <#lifetime, #source>(tree: &#lifetime __rt::Tree<#root>, #(#variables: #types),*) -> #result
    };
    let (sequential, parallel) = match bodies {
        None => (code!(__rt::any()), code!(__rt::any())),
        Some([sequential, forking]) => {
            let paced = code! {
                static PACE: __rt::Pace = __rt::Pace::unknown();
                PACE.evaluate(tree, move |uses_threads| {
                    if uses_threads { #forking } else { Self::sequential(tree, #(#variables),*) }
                })
            };
            (sequential, paced)
        }
    };
    let parallel =
        spec.header.parallel.map(|_| code!(pub(crate) fn parallel #signature { #parallel }));
    code! {
        impl #module::__treesem::__Run {
            pub(crate) fn sequential #signature { #sequential }
            #parallel
        }
        #(#items)*
    }
}

/// The bodies of the sequential and the parallel function. What they call goes into `items`.
fn bodies(names: &Names<'_>, plan: &Plan, items: &mut Vec<TokenStream>) -> [TokenStream; 2] {
    let spec = names.spec;
    let mut routes = BTreeSet::new();
    let mut runs = vec![[TokenStream::new(), TokenStream::new()]; plan.walks.len() + 1];
    for (number, walk) in plan.walks.iter().enumerate() {
        if walk.bodies[spec.grammar.top].is_none() {
            continue;
        }
        let function = visits::function(number, spec.grammar.top_symbol());
        let inputs = visits::inputs(spec, walk).into_iter().map(|id| numbered("input", id));
        let question = visits::can_fail(spec, walk).then(|| code!(?));
        let (call, needs) = (code!(#function(#(#inputs),*) #question), Needs::of(spec, plan, walk));
        let (walker, run) = walker::emit(names, number, walk, &needs, &call);
        let forking =
            walk.parallel.as_ref().map(|_| parallel::emit(names, number, walk, &needs, &call));
        let (worker, forked_run) = forking.unwrap_or_else(|| (TokenStream::new(), run.clone()));
        items.extend([walker, worker]);
        runs[number] = [run, forked_run];
        routes.extend(needs.routes);
    }
    items.extend(routes.iter().map(|&route| routes::step(names, route)));

    let is_any_recursive = routes.iter().any(|&route| routes::is_recursive(spec, route));
    let targets = is_any_recursive.then(|| routes::targets(names, &routes)).into_iter();
    let context = spec.header.context.is_none().then(|| code!(let context = ();));
    let start = code! {
        let nodes = __rt::nodes(tree);
        let (stack, reports) = (__rt::Stack::default(), __rt::Reports::default());
        #context
        #(let targets = &#targets[..];)*
    };
    let (before, after) = columns(names, plan);
    let end = result(names);
    [0, 1].map(|kind| {
        let runs = runs.iter().map(|run| &run[kind]);
        code!(#start #(#before #runs #after)* #end)
    })
}

/// By walk, the statements that make columns before it and those that drop them after it.
fn columns(names: &Names<'_>, plan: &Plan) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let mut before = vec![TokenStream::new(); plan.walks.len() + 1];
    let mut after = before.clone();
    for (&id, column) in &plan.columns {
        let (name, cell) = (numbered("column", id), names.own_cell(id));
        let arena = numbered("arena", names.spec.attributes[id].symbol);
        let value = if column.is_filled {
            let initial = given::initial_value(names, id, &code!(tree), &code!(__rt::id(index)));
            code!(filled(nodes.#arena.count(), |index| #initial))
        } else {
            code!(new(nodes.#arena.count()))
        };
        before[column.first].extend(code!(let mut #name = __rt::Column::<#cell>::#value;));
        if column.last < plan.walks.len() {
            after[column.last].extend(code!(::core::mem::drop(#name);));
        }
    }
    (before, after)
}

fn result(names: &Names<'_>) -> TokenStream {
    let module = &names.spec.header.name;
    let kept = names.public.values().flatten().map(|&id: &AttrId| numbered("column", id));
    let results =
        code!(#module::__treesem::__Results { #(#kept,)* source: ::core::marker::PhantomData });
    let evaluated = code!(__rt::evaluated(tree, #results, reports));
    if names.error.is_some() { code!(::core::result::Result::Ok(#evaluated)) } else { evaluated }
}
