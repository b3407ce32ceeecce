//! One function for each initial value that the user wrote.

use super::detached::arguments;
use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::Names;
use crate::model::*;
use crate::plan::code::Code;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

pub fn emit(names: &Names<'_>) -> TokenStream {
    names.plan.initial_values.iter().filter_map(|(&id, code)| function(names, id, code)).collect()
}

fn function(names: &Names<'_>, id: AttrId, code: &Code) -> Option<TokenStream> {
    let Attribute { symbol, name: title, ty, initial, .. } = &names.spec.attributes[id];
    let statement = &names.spec.statements[(*initial)?];
    let mut printer = Printer::detached(names, statement.production);
    let mut value = printer.value(Placed::new(statement, code));
    if let Some(begin) = printer.begin_step(statement) {
        let node = names.any_node(*symbol, &code!(__node));
        value = code! {
            #begin
            let __value: #ty = #value;
            __rt::record::wrote(
                __rt::record::Owner::Node(#node), #title, (&__rt::Shown(&__value)).show(), true
            );
            __value
        };
    }
    let name = names.item("initial", id);
    let node = names.node_type(*symbol);
    let store = names.store_type();
    let nodes = names.nodes_of(&code!(__tree));
    let tree = tree_lifetime();
    let source = &names.source;
    let arguments = arguments(statement, &code!(__arguments));
    let types = arguments.is_some().then(|| names.argument_types(id)).into_iter();
    Some(code! {
        #[inline]
        fn #name<#tree, #source>(__tree: #store, __node: #node #(, __arguments: #types)*) -> #ty {
            #arguments

            let __nodes = #nodes;
            #value
        }
    })
}
