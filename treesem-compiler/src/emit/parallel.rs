//! The worker of a parallel walk. It has the fields of the sequential walker, in forms that fork.

use super::names::{Names, local, numbered};
use super::visits;
use super::walker::{Field, Needs};
use crate::plan::Walk;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The worker with its visits, and the statements that have the first one make the `call`.
pub fn emit(
    names: &Names<'_>,
    number: usize,
    walk: &Walk,
    needs: &Needs,
    call: &TokenStream,
) -> (TokenStream, TokenStream) {
    let (spec, source, lifetime) = (names.spec, &names.source, &names.other_lifetime);
    let copied: Vec<Field> =
        needs.copyable_fields(names).into_iter().chain(needs.anchor_fields()).collect();
    let columns = needs.changing_columns.iter().map(|&id| {
        let (name, cell) = (numbered("column", id), names.own_cell(id));
        Field {
            ty: code!(__rt::Locked<#lifetime, #cell>),
            value: code!(__rt::Locked::new(&#name)),
            name,
        }
    });
    let slots = needs.slots.iter().map(|&id| {
        let ty = &spec.attributes[id].ty;
        Field {
            name: numbered("slot", id),
            ty: code!(__rt::Lent<#lifetime, #ty>),
            value: code!(__rt::Lent::Empty),
        }
    });
    let forked: Vec<Field> = columns.chain(slots).collect();
    let declarations = copied.iter().chain(&forked).map(Field::declaration);
    let values = copied.iter().chain(&forked).map(Field::initializer);
    let copies = copied.iter().map(|Field { name, .. }| code!(#name: self.#name));
    let forks = forked.iter().map(|Field { name, .. }| code!(#name: self.#name.fork()));

    let uses_context =
        walk.traversal.statements().any(|(_, id)| spec.statements[id].effects.context);
    let (context_type, context) =
        if uses_context { (names.context_type(), code!(context)) } else { (code!(()), code!(())) };
    let (name, visits) =
        (local(&format!("__Worker{number}")), visits::emit(names, number, walk, true));
    let default = code!(::core::default::Default::default());
    let items = code! {
        struct #name<#lifetime, #source __Context> {
            stack: __rt::Exclusive<__rt::Stack>,
            reports: __rt::Reports,
            context: __Context,
            budget: __rt::Budget,
            #(#declarations,)*
        }
        impl<#source __Context: ::core::marker::Copy + ::core::marker::Sync> __rt::Fork
            for #name<'_, #source __Context>
        {
            type Worker<#lifetime> = #name<#lifetime, #source __Context> where Self: #lifetime;

            fn budget(&self) -> __rt::Budget { self.budget }

            fn fork(&self, budget: __rt::Budget, stack: __rt::Stack) -> Self::Worker<'_> {
                let (stack, reports) = (__rt::Exclusive::new(stack), #default);
                #name { stack, reports, context: self.context, budget, #(#copies,)* #(#forks,)* }
            }

            fn into_reports<#lifetime>(worker: Self::Worker<#lifetime>) -> __rt::Reports
            where
                Self: #lifetime,
            {
                worker.reports
            }
        }
        #[allow(unreachable_code, unused_parens)]
        #[allow(clippy::too_many_arguments, clippy::unused_unit)]
        impl<#source> #name<'_, #source #context_type> { #visits }
    };
    let locked = needs.changing_columns.iter().map(|&id| numbered("column", id));
    let run = code! {
        let reports = {
            #(let #locked = __rt::Mutex::new(#locked.changing());)*
            let stack = __rt::Exclusive::new(#default);
            let mut worker = #name {
                stack, reports, context: #context, budget: #default, #(#values,)*
            };
            worker.#call;
            worker.reports
        };
    };
    (items, run)
}
