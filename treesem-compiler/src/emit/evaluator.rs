//! The functions that make the columns and run the walks in turn.

use super::code::{demand, functions, initial_values, recording};
use super::names::{Names, number};
use super::tree::routes;
use super::walks::{parallel, walker};
use crate::model::*;
use crate::plan::Run;
use crate::plan::code::Part;
use crate::plan::storage::{Column, Filling};
use crate::support::tokens::code;
use proc_macro2::TokenStream;

pub fn emit(names: &Names<'_>) -> TokenStream {
    let header = &names.spec.header;
    let module = &names.spec.header.name;
    let tree = names.tree_parameters(code!(#module::), &code!(__rt));
    let others = names.arguments().into_iter().map(|(_, variable, ty)| (code!(#variable), ty));
    let (variables, types): (Vec<_>, Vec<_>) = tree.into_iter().chain(others).unzip();
    let result =
        names.fallible(names.evaluated_type(code!(#module::), &code!(__rt)), names.error.as_ref());
    let generics = names.evaluation_generics();
    let signature = code!(#generics(#(#variables: #types),*) -> #result);

    let has_threads = header.parallel.is_some() && !names.is_recording;
    let mut items = vec![initial_values::emit(names), functions::emit(names)];
    let (sequential, forking) = match &names.plan.run {
        Some(run) => bodies(names, run, has_threads, &mut items),
        None => (code!(__rt::any()), code!(__rt::any())),
    };
    let function = &names.function;
    let open = names.open_tree();
    let close = names.close_tree();
    let threshold = header.threshold.clone().unwrap_or(code!(__rt::THREADS_ABOVE));
    let parallel = has_threads.then(|| {
        code! {
            pub(crate) fn __parallel #signature {
                #open
                if !__rt::is_worth_threads(__tree, #threshold) {
                    #close
                    return Self::evaluate(#(#variables),*);
                }
                #forking
            }
        }
    });
    code! {
        impl #module::__treesem::__Run {
            pub(crate) fn #function #signature { #open #sequential }
            #parallel
        }
        #(#items)*
    }
}

/// Those of the evaluation on one thread and on several. Adds the items that they need.
fn bodies(
    names: &Names<'_>,
    run: &Run,
    has_threads: bool,
    items: &mut Vec<TokenStream>,
) -> (TokenStream, TokenStream) {
    items.extend(run.demands.iter().map(|demands| demand::emit(names, demands)));
    items.extend(run.routes.0.keys().map(|&route| routes::step(names, route)));
    let mut sequential = vec![TokenStream::new(); run.walks.len() + 1];
    let mut forking = sequential.clone();
    let top = names.spec.grammar.top;
    for (number, walk) in
        run.walks.iter().enumerate().filter(|(_, it)| it.sequential.bodies[top].is_some())
    {
        let (walker, statements) = walker::emit(names, number, walk);
        let (worker, on_threads) =
            has_threads.then(|| parallel::emit(names, number, walk)).flatten().unzip();
        items.extend([walker].into_iter().chain(worker));
        forking[number] = on_threads.unwrap_or_else(|| statements.clone());
        sequential[number] = statements;
    }
    let forking = if has_threads { body(names, run, &forking) } else { TokenStream::new() };
    (body(names, run, &sequential), forking)
}

/// `walks` has the statements for each walk, and none for the end.
fn body(names: &Names<'_>, run: &Run, walks: &[TokenStream]) -> TokenStream {
    let spec = names.spec;
    let module = &names.spec.header.name;
    let mut before = vec![TokenStream::new(); walks.len()];
    let mut after = before.clone();
    for (&id, column) in &run.columns {
        let name = names.part(&Part::Column(id));
        let value = new_column(names, id, column);
        before[column.first].extend(code!(let mut #name = #value;));
        if column.last < run.walks.len() {
            after[column.last].extend(code!(::core::mem::drop(#name);));
        }
    }
    let kept = names.public.values().flatten().map(|&id| {
        let field = names.column(id);
        let column = names.part(&Part::Column(id));
        match spec.attributes[id] {
            // No tree of this entry has such a node.
            Attribute { is_public: false, .. } => code!(#field: __rt::Column::new(0)),
            Attribute { kind: Kind::Demanded, .. } => code!(#field: __memo.#field.into_column()),
            _ => code!(#field: #column),
        }
    });
    let nodes = names.nodes_of(&code!(__tree));
    let recorded_tree = recording::tree(names);
    let context = spec.header.context.is_none().then(|| code!(let __context = ();));
    let targets = routes::targets(names, &run.routes).into_iter();
    let memo = run.demands.as_ref().map(|demands| demand::memo(names, demands));
    let demanded_reports = memo.as_ref().map(|_| {
        code!(let mut __reports = __reports; __reports.append(__memo.__demands.take_reports());)
    });
    let evaluated = names.evaluated();
    let end =
        if spec.can_fail() { code!(::core::result::Result::Ok(#evaluated)) } else { evaluated };
    code! {
        let __nodes = #nodes;
        #recorded_tree
        let (__stack, __reports) = (__rt::Stack::default(), __rt::Reports::default());
        #context
        #(let __targets = &#targets[..];)*
        #memo
        #(#before #walks #after)*
        #demanded_reports
        let __results = #module::__treesem::__Results {
            #(#kept,)* __source: ::core::marker::PhantomData
        };
        #end
    }
}

fn new_column(names: &Names<'_>, id: AttrId, column: &Column) -> TokenStream {
    let cell = names.own_cell(id);
    let symbol = names.spec.attributes[id].symbol;
    let slots = names.slots(&code!(__nodes), symbol);
    let column_type = code!(__rt::Column::<#cell>);
    match column.filling {
        _ if names.grows(id) => code!(#column_type::new(0)),
        Filling::Blank => code!(#column_type::new(#slots)),
        Filling::DefaultsIfAny => {
            let ty = &names.spec.attributes[id].ty;
            code!(#column_type::filled_if(#slots, (&__rt::Type::<(), #ty>::new()).default_maker()))
        }
        Filling::InitialValues => {
            let node = names.node_at(&code!(__tree), symbol, &code!(__slot));
            let initial = names.initial_value(id, &code!(__tree), &node);
            let symbol = number(symbol);
            code!(#column_type::filled(#slots, __tree.reached(#symbol), |__slot| #initial))
        }
    }
}
