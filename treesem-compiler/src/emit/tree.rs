//! All that the evaluator's code knows of how a tree is stored: which production a node is, what its
//! children and fields are, and which slot of a column is its own.

use super::names::{Names, child, number, numbered};
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

impl Names<'_> {
    /// The type of what stands for a node.
    pub fn node_type(&self, symbol: SymbolId) -> TokenStream {
        let ty = &self.types[symbol];
        code!(__rt::Id<#ty>)
    }

    /// The type of [`Part::Tree`](super::parts::Part::Tree).
    pub fn store_type(&self) -> TokenStream {
        let (tree, root) = (tree_lifetime(), self.root());
        code!(&#tree __rt::Store<#root>)
    }

    /// The type through which [`Self::data`] and its kin reach the nodes.
    pub fn nodes_reference(&self) -> TokenStream {
        let (module, source, tree) = (&self.spec.header.name, &self.source, tree_lifetime());
        code!(&#tree #module::__treesem::__Nodes<#source>)
    }

    /// What [`Self::pattern`] matches.
    pub fn data(&self, nodes: &TokenStream, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let arena = numbered("arena", symbol);
        code!(#nodes.#arena.node(#node))
    }

    /// The path that builds or matches a production.
    pub fn production(&self, id: ProductionId) -> TokenStream {
        let (module, production) = (&self.spec.header.name, &self.spec.grammar.productions[id]);
        let symbol =
            rust_ident(&self.spec.grammar.symbols[production.lhs].name, Span::mixed_site());
        let variant = production.name.iter().map(|name| rust_ident(name, Span::mixed_site()));
        code!(#module::#symbol #(::#variant)*)
    }

    /// Matches one production, and binds the given children and references to the given fields.
    pub fn pattern(
        &self,
        id: ProductionId,
        children: impl IntoIterator<Item = Occ>,
        fields: impl IntoIterator<Item = AttrId>,
    ) -> TokenStream {
        let (path, production) = (self.production(id), &self.spec.grammar.productions[id]);
        let children = children.into_iter().filter(|&occ| occ != Occ::OWN).map(|occ| {
            let (name, variable) =
                (rust_ident(&production.child(occ).name, Span::mixed_site()), child(occ));
            code!(#name: #variable)
        });
        let fields = fields.into_iter().map(|id| {
            let name = rust_ident(&self.spec.attributes[id].name, Span::mixed_site());
            let variable = numbered("field", id);
            code!(#name: ref #variable)
        });
        code!(&#path { #(#children,)* #(#fields,)* .. })
    }

    /// A reference to a field that all productions of its symbol have.
    pub fn field(&self, nodes: &TokenStream, id: AttrId, node: &dyn ToTokens) -> TokenStream {
        let (function, data) =
            (numbered("field_of", id), self.data(nodes, self.spec.attributes[id].symbol, node));
        code!(#function(#data))
    }

    /// The functions that [`Self::field`] calls.
    pub fn field_functions(&self) -> TokenStream {
        let (spec, source, lifetime) = (self.spec, &self.source, &self.other_lifetime);
        let function = |(id, attribute): (AttrId, &Attribute)| {
            let productions = &spec.grammar.symbols[attribute.symbol].productions;
            let is_shared =
                productions.iter().all(|&it| spec.grammar.productions[it].fields.contains(&id));
            let (symbol, ty) = (&self.types[attribute.symbol], &attribute.ty);
            let patterns = productions.iter().map(|&production| self.pattern(production, [], [id]));
            let (function, field) = (numbered("field_of", id), numbered("field", id));
            is_shared.then(|| {
                code! {
                    #[inline]
                    fn #function<#lifetime, #source>(__node: &#lifetime #symbol) -> &#lifetime #ty {
                        match __node { #(#patterns)|* => #field }
                    }
                }
            })
        };
        spec.attributes
            .iter()
            .filter(|(_, it)| it.kind == Kind::Field)
            .filter_map(function)
            .collect()
    }

    /// An iterator over the nodes of a list or optional child, from the left.
    pub fn elements(&self, nodes: &TokenStream, list: &Child, value: &dyn ToTokens) -> TokenStream {
        let arena = numbered("arena", list.symbol);
        match list.arity {
            Arity::List => code!(#nodes.#arena.elements(#value)),
            _ => code!(#value.into_iter()),
        }
    }

    /// A list child as actions see it.
    pub fn slice(&self, nodes: &TokenStream, list: &Child, value: &dyn ToTokens) -> TokenStream {
        let arena = numbered("arena", list.symbol);
        code!(#nodes.#arena.list(#value))
    }

    /// The node's slot in the columns of its symbol.
    pub fn slot(&self, node: &dyn ToTokens) -> TokenStream {
        code!(__rt::index(#node))
    }

    pub fn node_in_slot(&self, symbol: SymbolId, slot: &dyn ToTokens) -> TokenStream {
        let ty = &self.types[symbol];
        code!(__rt::id::<#ty>(#slot))
    }

    /// The node as an `AnyId`.
    pub fn any_node(&self, symbol: SymbolId, node: &dyn ToTokens) -> TokenStream {
        let (symbol, slot) = (number(symbol), self.slot(node));
        code!(__rt::AnyId::new(#symbol, #slot))
    }

    /// The length of the symbol's columns.
    pub fn slots(&self, nodes: &TokenStream, symbol: SymbolId) -> TokenStream {
        let arena = numbered("arena", symbol);
        if symbol == self.spec.grammar.top_symbol() {
            code!(1)
        } else {
            code!(#nodes.#arena.count())
        }
    }
}
