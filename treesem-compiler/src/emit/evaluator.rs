//! The functions that make the columns and run the walks in turn.

use super::names::{Names, Nodes, number, numbered};
use super::parts::Needs;
use super::production::{Host, Visits};
use super::{check_only, demand, functions, initial_values, parallel, routes, walker};
use crate::model::*;
use crate::plan::Plan;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::BTreeSet;

pub fn emit(names: &Names<'_>, plan: Option<&Plan>) -> TokenStream {
    let (header, module) = (&names.spec.header, &names.spec.header.name);
    let mut items = vec![
        names.field_functions(),
        initial_values::emit(names),
        if names.is_recording { TokenStream::new() } else { check_only::emit(names, plan) },
    ];
    let forks = header.parallel.filter(|_| !names.is_recording);
    let arguments = names.arguments();
    let variables: Vec<_> = arguments.iter().map(|argument| &argument.1).collect();
    let types = arguments.iter().map(|argument| &argument.2);
    let (root, generics, kept) = (
        names.tree_arguments(code!(#module::)),
        names.evaluation_generics(),
        names.results_lifetime(),
    );
    let (given, function) = (&names.other_lifetime, &names.function);
    let (tree, evaluated) = match names.nodes {
        Nodes::Own => (
            vec![(code!(__tree), code!(&#given __rt::Tree<#root>))],
            code!(__rt::Evaluated<#kept, #root>),
        ),
        _ => (names.foreign_arguments(), code!(__rt::Attributed<#root>)),
    };
    let ((tree, tree_types), result): ((Vec<_>, Vec<_>), _) =
        (tree.into_iter().unzip(), names.fallible(evaluated, names.error.as_ref()));
    let signature = code!(#generics(#(#tree: #tree_types,)* #(#variables: #types),*) -> #result);
    let (prelude, store, original) = match names.nodes {
        Nodes::Own => (None, code!(__rt::store(__tree)), None),
        _ => (
            Some(names.make_foreign()),
            code!(&__foreign),
            Some(code!(let __root = __foreign.root;)),
        ),
    };
    let (mut sequential, mut forking) = (code!(__rt::any()), code!(__rt::any()));
    if let Some(plan) = plan {
        items.extend(demand::emit(names));
        let mut runs = Runs::new(names, plan);
        sequential = runs.body();
        if forks.is_some() {
            runs.fork();
            forking = runs.body();
        }
        items.extend(runs.items);
    }
    let threshold = header.threshold.clone().unwrap_or(code!(__rt::THREADS_ABOVE));
    let parallel = forks.map(|_| {
        code! {
            pub(crate) fn __parallel #signature {
            #prelude
                if !__rt::is_worth_threads(#store, #threshold) {
                    #original
                    return Self::evaluate(#(#tree,)* #(#variables),*);
                }
                let __tree = #store;
                #forking
            }
        }
    });
    code! {
        impl #module::__treesem::__Run {
            pub(crate) fn #function #signature { #prelude let __tree = #store; #sequential }
            #parallel
        }
        #(#items)*
    }
}

struct Runs<'a> {
    names: &'a Names<'a>,
    plan: &'a Plan,
    /// The statements that run each walk.
    runs: Vec<TokenStream>,
    routes: BTreeSet<RouteId>,
    /// What they call.
    items: Vec<TokenStream>,
}

impl<'a> Runs<'a> {
    fn new(names: &'a Names<'a>, plan: &'a Plan) -> Self {
        let runs = vec![TokenStream::new(); plan.walks.len() + 1];
        let mut this = Runs { names, plan, runs, routes: BTreeSet::new(), items: Vec::new() };
        for (number, walk) in plan
            .walks
            .iter()
            .enumerate()
            .filter(|(_, walk)| walk.bodies[names.spec.grammar.top].is_some())
        {
            let needs = Needs::of(names.spec, plan, walk);
            let visits = Visits::new(names, number, walk, false);
            let (walker, run) = walker::emit(&visits, &needs);
            this.items.extend([walker, called(&visits)]);
            this.runs[number] = run;
            this.routes.extend(needs.routes);
        }
        this.items.extend(this.routes.iter().map(|&route| routes::step(names, route)));
        this
    }

    /// Has workers run the walks that can fork.
    fn fork(&mut self) {
        let (names, plan) = (self.names, self.plan);
        for (number, walk) in
            plan.walks.iter().enumerate().filter(|(_, walk)| walk.parallel.is_some())
        {
            let visits = Visits::new(names, number, walk, true);
            let (worker, run) = parallel::emit(&visits, &Needs::of(names.spec, plan, walk));
            self.items.extend([worker, called(&visits)]);
            self.runs[number] = run;
        }
    }

    fn body(&self) -> TokenStream {
        let (names, spec, runs) = (self.names, self.names.spec, &self.runs);
        let is_any_recursive = self.routes.iter().any(|&route| routes::is_recursive(spec, route));
        let targets = is_any_recursive.then(|| routes::targets(names, &self.routes)).into_iter();
        let context = spec.header.context.is_none().then(|| code!(let __context = ();));
        let (before, after) = self.columns();
        let kept = names.public.values().flatten().map(|&id| {
            let (name, is_unreached) =
                (numbered("column", id), !self.plan.columns.contains_key(&id));
            let memo = numbered("memo", id);
            if spec.demanded.contains_key(&id) {
                code!(#name: __memo.#memo.into_column())
            } else if is_unreached {
                code!(#name: __rt::Column::new(0))
            } else {
                code!(#name)
            }
        });
        let (module, memo) = (&spec.header.name, demand::memo(names));
        let demanded_reports = memo.is_some().then(|| code!(let mut __reports = __reports; __reports.append(__memo.__demands.take_reports());));
        let results = code!(#module::__treesem::__Results { #(#kept,)* __source: ::core::marker::PhantomData });
        let recorded_tree = super::recording::tree(names);
        let nodes = names.nodes_of(&code!(__tree));
        let evaluated = match names.nodes {
            Nodes::Own => code!(__rt::evaluated(__tree, #results, __reports)),
            _ => {
                code!({ let __results = #results; __rt::attributed(__foreign, __results, __reports) })
            }
        };
        let end = if names.error.is_some() {
            code!(::core::result::Result::Ok(#evaluated))
        } else {
            evaluated
        };
        code! {
            let __nodes = #nodes;
            #recorded_tree
            let (__stack, __reports) = (__rt::Stack::default(), __rt::Reports::default());
            #context
            #(let __targets = &#targets[..];)*
            #memo
            #(#before #runs #after)*
            #demanded_reports
            #end
        }
    }

    /// By walk, the statements that make columns before it and those that drop them after it.
    fn columns(&self) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (names, plan) = (self.names, self.plan);
        let mut before = vec![TokenStream::new(); plan.walks.len() + 1];
        let mut after = before.clone();
        for (&id, column) in &plan.columns {
            let (name, cell, attribute) =
                (numbered("column", id), names.own_cell(id), &names.spec.attributes[id]);
            let slots = names.slots(&code!(__nodes), attribute.symbol);
            let value = if column.is_filled
                && !attribute.is_input
                && !(attribute.is_primitive && attribute.initial.is_none())
            {
                let node = if names.nodes == Nodes::Handles {
                    code!(__tree.root)
                } else {
                    code!(__tree.id(__slot))
                };
                let initial = names.initial_value(id, &code!(__tree), &node);
                let symbol = number(attribute.symbol);
                code!(filled(#slots, __tree.reached(#symbol), |__slot| #initial))
            } else {
                code!(new(#slots))
            };
            before[column.first].extend(code!(let mut #name = __rt::Column::<#cell>::#value;));
            if column.last < plan.walks.len() {
                after[column.last].extend(code!(::core::mem::drop(#name);));
            }
        }
        (before, after)
    }
}

/// The user's functions that a walk calls.
fn called(visits: &Visits<'_>) -> TokenStream {
    functions::emit(
        visits.names,
        Host::Walk(visits),
        visits.walk.traversal.statements().map(|(_, id)| id),
    )
}
