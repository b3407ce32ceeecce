//! The struct that carries out one walk.

use super::printer::Walking;
use super::visits;
use crate::emit::code::demand;
use crate::emit::names::{Names, local};
use crate::model::tree_lifetime;
use crate::plan::code::Part;
use crate::plan::walk::Walk;
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

pub(super) struct Field {
    pub name: Ident,
    pub ty: TokenStream,
    pub value: TokenStream,
}

/// The struct with its visits, and the statements that have it walk the tree.
pub fn emit(names: &Names<'_>, number: usize, walk: &Walk) -> (TokenStream, TokenStream) {
    let walking = Walking { names, walk, visits: &walk.sequential };
    let source = &names.source;
    let tree = tree_lifetime();
    let fields: Vec<Field> =
        parts(walk).map(|(part, is_changed)| field(names, part, is_changed)).collect();

    let values = fields.iter().map(|Field { name, value, .. }| code!(#name: #value));
    let demands = names.plan.run.iter().flat_map(|run| &run.demands);
    let demands = demands.filter(|_| walk.walker.parts.contains_key(&Part::Demand));
    let demand = demands.map(|demands| demand::for_walk(names, demands, &walk.walker.parts));
    let name = local(&format!("Walk{}", number + 1));
    let context = names.context_type();
    let methods = visits::emit(walking);
    let lints = lint_attributes(walk);
    let call = call(walking);
    let declaration = declare(names, &name, fields.iter());
    let items = code! {
        #declaration
        #lints
        impl<#tree, #source> #name<'_, #tree, #source #context> { #methods }
    };
    let run = code! {
        let (__reports, __context) = {
            #(#demand)*
            let mut __walker = #name {
                __stack, __walk: ::core::marker::PhantomData, __reports, __context, #(#values,)*
            };
            __walker.#call;
            (__walker.__reports, __walker.__context)
        };
    };
    (items, run)
}

/// The struct, with the fields that each walker has besides these.
pub(super) fn declare<'f>(
    names: &Names<'_>,
    name: &Ident,
    fields: impl Iterator<Item = &'f Field>,
) -> TokenStream {
    let source = &names.source;
    let lifetime = &names.other_lifetime;
    let tree = tree_lifetime();
    let fields = fields.map(|Field { name, ty, .. }| code!(#name: #ty));
    code! {
        struct #name<#lifetime, #tree, #source __Context> {
            __stack: __rt::Stack,
            __walk: ::core::marker::PhantomData<&#lifetime ()>,
            __reports: __rt::Reports,
            __context: __Context,
            #(#fields,)*
        }

        impl<#tree, #source __Context> __rt::HasStack for #name<'_, #tree, #source __Context> {
            fn stack(&mut self) -> &mut __rt::Stack { &mut self.__stack }
        }
    }
}

pub(super) fn parts(walk: &Walk) -> impl Iterator<Item = (&Part, bool)> {
    let planned = walk.walker.parts.iter().map(|(part, &is_changed)| (part, is_changed));
    [(&Part::Tree, false), (&Part::Nodes, false)].into_iter().chain(planned)
}

pub(super) fn field(names: &Names<'_>, part: &Part, is_changed: bool) -> Field {
    let walk = &names.other_lifetime;
    let variable = names.part(part);
    let (ty, value) = match *part {
        Part::Tree => (names.store_type(), code!(#variable)),
        Part::Nodes => (names.nodes_reference(), code!(#variable)),
        Part::Targets => (code!(&#walk [__rt::Targets]), code!(#variable)),
        Part::Anchor(_) => (code!(__rt::AnyId), code!(__rt::NO_NODE)),
        Part::Slot(id) => (names.own_cell(id), code!(::core::default::Default::default())),
        Part::Column(id) => {
            let cell = names.own_cell(id);
            match is_changed {
                true if names.grows(id) => {
                    (code!(__rt::Growing<#walk, #cell>), code!(__rt::Growing::new(&mut #variable)))
                }
                true => (code!(__rt::Changing<#walk, #cell>), code!(#variable.changing())),
                false => (code!(__rt::Frozen<#walk, #cell>), code!(#variable.frozen())),
            }
        }
        Part::Flags(id) => {
            let slots = names.slots(&code!(__nodes), names.spec.attributes[id].symbol);
            (code!(__rt::Flags), code!(__rt::Flags::new(#slots)))
        }
        Part::Demand => {
            let context =
                if names.spec.header.context_is_mut() { code!(()) } else { code!(__Context) };
            let tree = tree_lifetime();
            let source = &names.source;
            (code!(&#walk __Demand<#walk, #tree, #source #context>), code!(#variable))
        }
        Part::Reports
        | Part::Context
        | Part::Guesses(_)
        | Part::Rewriter
        | Part::Caller
        | Part::Stage => {
            unreachable!("no location in a walk has this part")
        }
    };
    Field { name: names.part_field(part), ty, value }
}

/// Any `allow` is an error in a crate that forbids the lint, so it is only there where it is
/// needed.
pub(super) fn lint_attributes(walk: &Walk) -> Option<TokenStream> {
    walk.walker.has_unreachable_code.then(|| code!(#[allow(unreachable_code)]))
}

/// The call that walks the whole tree.
pub(super) fn call(walking: Walking<'_>) -> TokenStream {
    let inputs = walking.walk.walker.inputs.iter().map(|&id| walking.names.input_parameter(id).0);
    let question_mark = walking.question_mark();
    code!(run(#(#inputs),*) #question_mark)
}
