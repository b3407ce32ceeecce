//! The worker of a parallel walk. It has the fields of the sequential walker, in forms that fork.

use super::names::local;
use super::parts::{Field, Needs, Part};
use super::production::Visits;
use super::{visits, walker};
use crate::model::tree_lifetime;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The worker with its visits, and the statements that have the first one walk the tree.
pub fn emit(visits: &Visits<'_>, needs: &Needs) -> (TokenStream, TokenStream) {
    let (names, spec) = (visits.names, visits.names.spec);
    let (source, walk, tree) = (&names.source, &names.other_lifetime, tree_lifetime());
    let copied = needs.copyable_fields(names);
    let columns = needs.changing_columns.iter().map(|&id| {
        let cell = names.own_cell(id);
        Field::new(
            &Part::Column(id),
            code!(__rt::Locked<#walk, #cell>),
            |name| code!(__rt::Locked::new(&#name)),
        )
    });
    let slots = needs.slots.iter().map(|&id| {
        let ty = &spec.attributes[id].ty;
        Field::new(&Part::Slot(id), code!(__rt::Lent<#walk, #ty>), |_| code!(__rt::Lent::Empty))
    });
    let forked: Vec<Field> = columns.chain(slots).collect();
    let declarations = copied.iter().chain(&forked).map(Field::declaration);
    let values = copied.iter().chain(&forked).map(Field::initializer);
    let copies = copied.iter().map(|Field { name, .. }| code!(#name: self.#name));
    let forks = forked.iter().map(|Field { name, .. }| code!(#name: self.#name.fork()));

    let uses_context =
        visits.walk.traversal.statements().any(|(_, id)| spec.statements[id].effects.context);
    let (context_type, context) = if uses_context {
        (names.context_type(), code!(__context))
    } else {
        (code!(()), code!(()))
    };
    let (name, default) =
        (local(&format!("Worker{}", visits.number)), code!(::core::default::Default::default()));
    let (functions, lints, call) =
        (visits::emit(visits), visits::lint_attributes(visits), walker::call(visits));
    let items = code! {
        struct #name<#walk, #tree, #source __Context> {
            __stack: __rt::Stack,
            __walk: ::core::marker::PhantomData<&#walk ()>,
            __reports: __rt::Reports,
            __context: __Context,
            __budget: __rt::Budget,
            #(#declarations,)*
        }
        impl<#tree, #source __Context: ::core::marker::Copy + ::core::marker::Sync> __rt::Fork
            for #name<'_, #tree, #source __Context>
        {
            type Worker<#walk> = #name<#walk, #tree, #source __Context> where Self: #walk;

            fn budget(&self) -> __rt::Budget { self.__budget }

            fn fork(&self, __budget: __rt::Budget) -> Self::Worker<'_> {
                #name {
                    __stack: #default, __walk: #default, __reports: #default, __context: self.__context, __budget,
                    #(#copies,)* #(#forks,)*
                }
            }

            fn into_reports<#walk>(__worker: Self::Worker<#walk>) -> __rt::Reports where Self: #walk {
                __worker.__reports
            }
        }
        #lints
        impl<#tree, #source> #name<'_, #tree, #source #context_type> { #functions }
    };
    let locked = needs.changing_columns.iter().map(|&id| Part::Column(id).name());
    let run = code! {
        let __reports = {
            #(let #locked = __rt::Mutex::new(#locked.changing());)*
            let mut __worker = #name {
                __stack, __walk: #default, __reports, __context: #context, __budget: #default, #(#values,)*
            };
            __worker.#call;
            __worker.__reports
        };
    };
    (items, run)
}
