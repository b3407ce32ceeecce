//! The worker of a parallel walk: an evaluator that borrows the real one's columns.

use super::evaluator::State;
use super::names::{Names, anchor, local, numbered};
use super::visits;
use crate::plan::Walk;
use crate::plan::storage::{Home, Start};
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

struct Field {
    name: Ident,
    ty: TokenStream,
    /// Its value in the first worker, from the evaluator `this`.
    first: TokenStream,
    /// Its value in a fork of `self`.
    forked: TokenStream,
    /// The column is behind a lock for the duration.
    is_locked: bool,
}

fn fields(
    names: &Names<'_>,
    walk: &Walk,
    has_column: impl Fn(crate::model::AttrId) -> bool,
) -> Vec<Field> {
    let (spec, lifetime, runtime) = (names.spec, &names.other_lifetime, code!(__rt));
    let forking = |name: Ident, ty, first, is_locked| Field {
        forked: code!(self.#name.fork()),
        name,
        ty,
        first,
        is_locked,
    };
    let copied = |name: Ident, ty, first| Field {
        forked: code!(self.#name),
        name,
        ty,
        first,
        is_locked: false,
    };
    let mut fields = Vec::new();
    for (&id, home) in walk.storage.homes.iter().filter(|&(&id, _)| has_column(id)) {
        let (name, cell) =
            (numbered("column", id), names.cell(&runtime, id, &spec.attributes[id].ty));
        match home {
            Home::Column => fields.push(forking(
                name.clone(),
                code!(__rt::Shared<#lifetime, #cell>),
                code!(__rt::Shared(&this.#name)),
                false,
            )),
            Home::Local { start: Start::Initial, parked_by: None } => {}
            Home::Local { .. } => fields.push(forking(
                name.clone(),
                code!(__rt::Locked<#lifetime, #cell>),
                code!(__rt::Locked::new(&#name)),
                true,
            )),
        }
    }
    let state = State::of(spec, [walk]);
    for &id in &state.slots {
        let ty = &spec.attributes[id].ty;
        fields.push(forking(
            numbered("slot", id),
            code!(__rt::Lent<#lifetime, #ty>),
            code!(__rt::Lent::Empty),
            false,
        ));
    }
    fields.extend(state.anchors.iter().map(|owners| {
        copied(anchor(owners.iter().copied()), code!(__rt::AnyId), code!(__rt::NO_NODE))
    }));
    for name in state.recursive_routes(spec).map(|route| numbered("targets", route)) {
        fields.push(copied(name.clone(), code!(&#lifetime __rt::Targets), code!(&this.#name)));
    }
    fields
}

fn uses_context(names: &Names<'_>, walk: &Walk) -> bool {
    walk.traversal.statements().any(|(_, id)| names.spec.statements[id].effects.context)
}

pub fn worker(
    names: &Names<'_>,
    plan: &crate::plan::Plan,
    number: usize,
    context: &TokenStream,
) -> TokenStream {
    let (module, root, source, lifetime) =
        (&names.spec.header.name, names.root(), &names.source, &names.other_lifetime);
    let walk = &plan.walks[number];
    let (name, fields) = (
        local(&format!("__Worker{number}")),
        fields(names, walk, |id| plan.columns.contains_key(&id)),
    );
    let declarations = fields.iter().map(|Field { name, ty, .. }| code!(#name: #ty));
    let forks = fields.iter().map(|Field { name, forked, .. }| code!(#name: #forked));
    let context = if uses_context(names, walk) { context.clone() } else { code!(()) };
    let visits = visits::emit(names, number, walk, true);
    code! {
        struct #name<#lifetime, #source __Context> {
            tree: &#lifetime __rt::Tree<#root>,
            nodes: &#lifetime #module::__treesem::__Nodes<#source>,
            stack: __rt::Exclusive<__rt::Stack>,
            reports: __rt::Reports,
            context: __Context,
            budget: __rt::Budget,
            #(#declarations,)*
        }
        impl<#source __Context: ::core::marker::Copy + ::core::marker::Sync> __rt::Fork for #name<'_, #source __Context> {
            type Worker<#lifetime> = #name<#lifetime, #source __Context> where Self: #lifetime;

            fn budget(&self) -> __rt::Budget { self.budget }

            fn fork(&self, budget: __rt::Budget, stack: __rt::Stack) -> Self::Worker<'_> {
                let (stack, reports) = (__rt::Exclusive::new(stack), ::core::default::Default::default());
                #name { tree: self.tree, nodes: self.nodes, stack, reports, context: self.context, budget, #(#forks,)* }
            }

            fn into_reports<#lifetime>(worker: Self::Worker<#lifetime>) -> __rt::Reports where Self: #lifetime { worker.reports }
        }
        impl<#source> #name<'_, #source #context> { #visits }
    }
}

/// Makes the first worker, and has it make the `call` that walks the tree.
pub fn run(
    names: &Names<'_>,
    plan: &crate::plan::Plan,
    number: usize,
    call: &TokenStream,
) -> TokenStream {
    let walk = &plan.walks[number];
    let (name, fields) = (
        local(&format!("__Worker{number}")),
        fields(names, walk, |id| plan.columns.contains_key(&id)),
    );
    let locked: Vec<&Ident> =
        fields.iter().filter(|field| field.is_locked).map(|field| &field.name).collect();
    let values = fields.iter().map(|Field { name, first, .. }| code!(#name: #first));
    let context = if uses_context(names, walk) { code!(this.context) } else { code!(()) };
    let default = code!(::core::default::Default::default());
    code! {
        #(let #locked = __rt::Mutex::new(::core::mem::take(&mut this.#locked));)*
        let reports = {
            let stack = __rt::Exclusive::new(#default);
            let mut worker = #name { tree, nodes, stack, reports: #default, context: #context, budget: #default, #(#values,)* };
            worker.#call;
            worker.reports
        };
        this.reports.append(reports);
        #(this.#locked = #locked.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());)*
    }
}
