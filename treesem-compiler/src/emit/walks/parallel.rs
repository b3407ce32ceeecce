//! The worker of a parallel walk. It has the fields of the sequential walker, in forms that fork.

use super::printer::Walking;
use super::visits;
use super::walker::{self, Field};
use crate::emit::names::{Names, local};
use crate::model::tree_lifetime;
use crate::plan::code::Part;
use crate::plan::walk::Walk;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The worker with its visits, and the statements that have the first one walk the tree.
pub fn emit(names: &Names<'_>, number: usize, walk: &Walk) -> Option<(TokenStream, TokenStream)> {
    let walking = Walking { names, walk, visits: walk.parallel.as_ref()? };
    let source = &names.source;
    let lifetime = &names.other_lifetime;
    let tree = tree_lifetime();
    let mut copied = Vec::new();
    let mut forked = Vec::new();
    let mut locked = Vec::new();
    for (part, is_changed) in walker::parts(walk) {
        let name = names.part_field(part);
        let variable = names.part(part);
        match *part {
            Part::Column(id) if is_changed => {
                let cell = names.own_cell(id);
                let ty = code!(__rt::Locked<#lifetime, #cell>);
                forked.push(Field { name, ty, value: code!(__rt::Locked::new(&#variable)) });
                locked.push(variable);
            }
            Part::Slot(id) => {
                let ty = &names.spec.attributes[id].ty;
                let ty = code!(__rt::Lent<#lifetime, #ty>);
                forked.push(Field { name, ty, value: code!(__rt::Lent::Empty) });
            }
            _ => copied.push(walker::field(names, part, is_changed)),
        }
    }
    let budget = [Field { name: local("budget"), ty: code!(__rt::Budget), value: code!() }];
    let values = copied.iter().chain(&forked).map(|Field { name, value, .. }| code!(#name: #value));
    let copies = copied.iter().map(|Field { name, .. }| code!(#name: self.#name));
    let forks = forked.iter().map(|Field { name, .. }| code!(#name: self.#name.fork()));

    let (context_type, context) = match walk.walker.uses_context {
        true => (names.context_type(), code!(__context)),
        false => (code!(()), code!(())),
    };
    let name = local(&format!("Worker{}", number + 1));
    let default = code!(::core::default::Default::default());
    let functions = visits::emit(walking);
    let lints = walker::lint_attributes(walk);
    let call = walker::call(walking);
    let declaration = walker::declare(names, &name, copied.iter().chain(&forked).chain(&budget));
    let items = code! {
        #declaration

        impl<#tree, #source __Context: ::core::marker::Copy + ::core::marker::Sync> __rt::Fork
            for #name<'_, #tree, #source __Context>
        {
            type Worker<#lifetime> = #name<#lifetime, #tree, #source __Context>
            where
                Self: #lifetime;

            fn budget(&self) -> __rt::Budget { self.__budget }

            fn fork(&self, __budget: __rt::Budget) -> Self::Worker<'_> {
                #name {
                    __stack: #default, __walk: #default, __reports: #default,
                    __context: self.__context, __budget,
                    #(#copies,)* #(#forks,)*
                }
            }

            fn into_reports<#lifetime>(
                __worker: Self::Worker<#lifetime>
            ) -> __rt::Reports where Self: #lifetime {
                __worker.__reports
            }
        }
        #lints
        impl<#tree, #source> #name<'_, #tree, #source #context_type> { #functions }
    };
    let run = code! {
        let __reports = {
            #(let #locked = __rt::Mutex::new(#locked.changing());)*
            let mut __worker = #name {
                __stack, __walk: #default, __reports, __context: #context,
                __budget: #default, #(#values,)*
            };
            __worker.#call;
            __worker.__reports
        };
    };
    Some((items, run))
}
