//! One function for each initial value that the user wrote.

use super::names::{Names, numbered};
use super::production::{Emitter, Host};
use super::user_code::{Placed, Values};
use crate::model::*;
use crate::plan::ops::Body;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

pub fn emit(names: &Names<'_>) -> TokenStream {
    let (store, source, tree, body) =
        (names.store_type(), &names.source, tree_lifetime(), Body::default());
    let function = |(id, attribute): (AttrId, &Attribute)| {
        let statement = &names.spec.statements[attribute.initial?];
        let mut emitter = Emitter::detached(names, Host::InitialValue, statement.production, &body);
        let value = emitter.code(Placed::new(statement, Values::InPlace), &statement.code);
        let (name, node, ty) =
            (numbered("initial", id), names.node_type(attribute.symbol), &attribute.ty);
        let value = match emitter.begin_step(statement) {
            None => value,
            Some(begin) => {
                let (title, node) =
                    (&attribute.name, names.any_node(attribute.symbol, &code!(__node)));
                code! {
                    #begin
                    let __value: #ty = #value;
                    __rt::record::wrote(__rt::record::Owner::Node(#node), #title, (&__rt::Shown(&__value)).show(), true);
                    __value
                }
            }
        };
        let nodes = names.nodes_of(&code!(__tree));
        Some(code! {
            #[inline]
            fn #name<#tree, #source>(__tree: #store, __node: #node) -> #ty {
                let __nodes = #nodes;
                #value
            }
        })
    };
    names.spec.attributes.iter().filter_map(function).collect()
}
