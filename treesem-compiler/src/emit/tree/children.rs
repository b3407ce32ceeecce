//! A node's children, on each kind of tree.
//!
//! In arenas a child is an `Id`, an `Option<Id>` or a `List`. On handles it is an `At`, an
//! `Option<At>` or a `Listed`, perhaps behind a pointer.

use crate::emit::names::{Names, child};
use crate::model::*;
use crate::plan::Nodes;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

impl Names<'_> {
    /// A child of a node that is sure to be of this production.
    pub fn child_of(
        &self,
        tree: &TokenStream,
        id: ProductionId,
        occ: Occ,
        node: &TokenStream,
    ) -> TokenStream {
        let production = &self.spec.grammar.productions[id];
        if self.nodes != Nodes::Handles {
            let data = self.data(&self.nodes_of(tree), production.lhs, node);
            if self.spec.grammar.is_struct(production.lhs) {
                let name = rust_ident(&production.child(occ).name, Span::mixed_site());
                return code!(#data.#name);
            }
            let pattern = self.pattern(id, [occ], []);
            let child = child(occ);
            return code!((match #data { #pattern => #child, _ => __rt::any() }));
        }
        let function = self.child_function(id, occ);
        let handles = code!(#function(#tree.data, ::core::clone::Clone::clone(&__parent)));
        let found = match production.arity(occ) {
            Arity::One => code!(__rt::At::new(#handles)),
            Arity::Optional => code!(#handles.next().map(__rt::At::new)),
            Arity::List if self.plan.numbering.remembered_lists.contains(&(id, occ)) => {
                let key = self.key(production.lhs, &code!(__parent));
                code! {
                    #tree.scratch.#function
                        .ask(#key, || __rt::Rc::new(__rt::Listed::new(0, #handles)))
                        .remembered_list()
                }
            }
            Arity::List => code!(__rt::Listed::new(0, #handles)),
        };
        code!(({
            let __parent = ::core::clone::Clone::clone(&#node.handle);
            let __found = #found;
            __found
        }))
    }

    /// An iterator over the nodes of a list or optional child, from the left.
    pub fn elements(&self, nodes: &TokenStream, list: &Child, value: &dyn ToTokens) -> TokenStream {
        let arena = self.arena(list.symbol);
        match (list.arity, self.nodes) {
            (Arity::List, Nodes::Handles) => code!(#value.elements()),
            (Arity::List, _) => code!(#nodes.#arena.elements(#value)),
            (_, Nodes::Handles) => code!(#value.iter().cloned()),
            _ => code!(#value.into_iter()),
        }
    }

    /// The length of a list, where that is known without going through it.
    pub fn capacity(&self, list: &dyn ToTokens) -> TokenStream {
        if self.nodes == Nodes::Handles { code!(0) } else { code!(#list.len()) }
    }

    /// One element of a list.
    pub fn element(
        &self,
        nodes: &TokenStream,
        list: &Child,
        value: &dyn ToTokens,
        index: TokenStream,
        span: Span,
    ) -> TokenStream {
        let arena = self.arena(list.symbol);
        match self.nodes {
            Nodes::Handles => quote_spanned!(span=> #value.at(#index)),
            _ => quote_spanned!(span=> #nodes.#arena.list(#value)[#index]),
        }
    }

    /// A child as actions see it.
    pub fn child_value(
        &self,
        tree: &TokenStream,
        child: &Child,
        value: &dyn ToTokens,
        is_sliced: bool,
    ) -> TokenStream {
        let nodes = self.nodes_of(tree);
        let arena = self.arena(child.symbol);
        let pool = self.pool(child.symbol);
        let elements = self.elements(&nodes, child, value);
        let element = self.value(tree, child.symbol, &code!(__element));
        match (child.arity, self.nodes) {
            (Arity::One, _) => self.value(tree, child.symbol, value),
            (Arity::Optional, Nodes::Own) => value.to_token_stream(),
            (Arity::List, Nodes::Own) => code!(#nodes.#arena.list(#value)),
            (Arity::List, Nodes::Handles) if is_sliced => code!(#value.handles),
            (Arity::List, Nodes::Numbered) if is_sliced => code!(__rt::lent(&#nodes.#pool, #value)),
            (Arity::Optional, _) => code!(#elements.next().map(|__element| #element)),
            (Arity::List, _) => {
                code!(#elements.map(|__element| #element).collect::<__rt::Vec<_>>())
            }
        }
    }

    /// The type of that for a list.
    pub fn list_value_type(&self, symbol: SymbolId) -> TokenStream {
        let element = self.value_type(symbol);
        if self.nodes == Nodes::Own { code!(&[#element]) } else { code!(__rt::Vec<#element>) }
    }

    /// The field with handles beside the arenas: of the elements of all lists, or else by slot.
    pub fn pool(&self, symbol: SymbolId) -> Ident {
        self.method("handles_of", symbol)
    }
}
