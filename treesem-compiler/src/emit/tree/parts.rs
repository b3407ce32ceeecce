//! Taking a node of any production apart, for the glue that handles all of them alike.

use crate::emit::names::{Names, child};
use crate::model::*;
use crate::support::id_maps::IdSet;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

/// The children and fields of one production.
pub struct Parts<'a> {
    names: &'a Names<'a>,
    id: ProductionId,
    /// A reference to the node, if that is a struct and so needs no pattern.
    node: Option<&'a TokenStream>,
    children: IdSet<Occ>,
    fields: IdSet<AttrId>,
}

impl Parts<'_> {
    pub fn child(&mut self, occ: Occ) -> TokenStream {
        self.children.insert(occ);
        let name = &self.names.spec.grammar.productions[self.id].child(occ).name;
        let name = rust_ident(name, Span::mixed_site());
        self.node.map_or_else(|| child(occ).into_token_stream(), |node| code!(#node.#name))
    }

    /// A reference to it.
    pub fn field(&mut self, id: AttrId) -> TokenStream {
        self.fields.insert(id);
        let name = rust_ident(&self.names.spec.attributes[id].name, Span::mixed_site());
        let variable = || self.names.item("field", id).into_token_stream();
        self.node.map_or_else(variable, |node| code!(&#node.#name))
    }
}

impl Names<'_> {
    /// The inside of a block that runs what `body` gives for the production of `node`, a reference.
    pub(super) fn by_production(
        &self,
        symbol: SymbolId,
        node: &TokenStream,
        body: impl Fn(ProductionId, &mut Parts<'_>) -> TokenStream,
    ) -> TokenStream {
        let is_struct = self.spec.grammar.is_struct(symbol);
        let arms = self.spec.grammar.symbols[symbol].productions.iter().map(|&id| {
            let node = is_struct.then_some(node);
            let mut parts =
                Parts { names: self, id, node, children: IdSet::new(), fields: IdSet::new() };
            let body = body(id, &mut parts);
            let pattern = self.pattern(id, parts.children, parts.fields);
            if is_struct { body } else { code!(#pattern => { #body }) }
        });
        if is_struct { arms.collect() } else { code!(match #node { #(#arms)* }) }
    }
}
