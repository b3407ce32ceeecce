//! The struct that carries out one walk.

use super::names::local;
use super::parts::{Field, Needs, Part};
use super::production::Visits;
use super::visits;
use crate::model::tree_lifetime;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The struct with its visits, and the statements that have it walk the tree.
pub fn emit(visits: &Visits<'_>, needs: &Needs) -> (TokenStream, TokenStream) {
    let names = visits.names;
    let (source, walk, tree) = (&names.source, &names.other_lifetime, tree_lifetime());
    let mut fields = needs.copyable_fields(names);
    fields.extend(needs.changing_columns.iter().map(|&id| {
        let cell = names.own_cell(id);
        Field::new(
            &Part::Column(id),
            code!(__rt::Changing<#walk, #cell>),
            |name| code!(#name.changing()),
        )
    }));
    let empty = |_: &_| code!(::core::default::Default::default());
    fields.extend(
        needs.slots.iter().map(|&id| Field::new(&Part::Slot(id), names.own_cell(id), empty)),
    );
    fields.extend(needs.flags.iter().map(|&id| {
        let slots = names.slots(&code!(__nodes), names.spec.attributes[id].symbol);
        Field::new(&Part::Flags(id), code!(__rt::Flags), |_| code!(__rt::Flags::new(#slots)))
    }));
    let demand = needs.demands.then(|| {
        let context = if names.spec.header.context_is_mut() { code!(()) } else { code!(__Context) };
        fields.push(Field::new(
            &Part::Demand,
            code!(&#walk __Demand<#walk, #tree, #source #context>),
            |name| code!(#name),
        ));
        super::demand::for_walk(names, &needs.frozen_columns)
    });
    let (declarations, values) =
        (fields.iter().map(Field::declaration), fields.iter().map(Field::initializer));
    let (name, context) = (local(&format!("Walk{}", visits.number)), names.context_type());
    let (functions, lints, call) =
        (visits::emit(visits), visits::lint_attributes(visits), call(visits));
    let items = code! {
        struct #name<#walk, #tree, #source __Context> {
            __stack: __rt::Stack,
            __walk: ::core::marker::PhantomData<&#walk ()>,
            __reports: __rt::Reports,
            __context: __Context,
            #(#declarations,)*
        }
        #lints
        impl<#tree, #source> #name<'_, #tree, #source #context> { #functions }
    };
    let run = code! {
        let (__reports, __context) = {
            #demand
            let mut __walker = #name { __stack, __walk: ::core::marker::PhantomData, __reports, __context, #(#values,)* };
            __walker.#call;
            (__walker.__reports, __walker.__context)
        };
    };
    (items, run)
}

/// The call that walks the whole tree.
pub fn call(visits: &Visits<'_>) -> TokenStream {
    let function = visits.function(visits.names.spec.grammar.top_symbol());
    let (inputs, question_mark) =
        (visits.inputs().map(|id| super::names::numbered("input", id)), visits.question_mark());
    code!(#function(#(#inputs),*) #question_mark)
}
