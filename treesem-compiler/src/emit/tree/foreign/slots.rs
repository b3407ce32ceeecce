//! A walk on handles: binding a node's children, and opening and closing their slots.

use crate::emit::names::{Names, child};
use crate::model::*;
use crate::plan::Nodes;
use crate::plan::storage::Filling;
use crate::plan::walk::Walk;
use crate::plan::walk::ops::Body;
use crate::support::id_maps::IdSet;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

impl Names<'_> {
    /// The symbol has slots in this walk.
    fn opens(&self, walk: &Walk, symbol: SymbolId) -> bool {
        self.nodes == Nodes::Handles && walk.outline.openings.contains_key(&symbol)
    }

    fn closes(&self, walk: &Walk, symbol: SymbolId) -> bool {
        self.opens(walk, symbol) && !self.plan.numbering.kept.contains(&symbol)
    }

    /// The node for a handle that the walk has come to.
    pub fn entered(&self, walk: &Walk, symbol: SymbolId, handle: TokenStream) -> TokenStream {
        let open = self.method("open", symbol);
        if self.opens(walk, symbol) {
            code!(self.#open(#handle))
        } else {
            code!(__rt::At::new(#handle))
        }
    }

    /// The walker's methods that open and close slots.
    pub fn slot_methods(&self, walk: &Walk) -> TokenStream {
        let opened = walk.outline.openings.iter().filter(|it| self.opens(walk, *it.0));
        let methods = opened.map(|(&symbol, columns)| {
            let cells = columns.iter().map(|&id| {
                let run = self.plan.run.as_ref();
                if run.is_some_and(|run| run.columns[&id].filling == Filling::Blank) {
                    return code!(::core::default::Default::default());
                }
                let initial = self.initial_value(id, &code!(self.__tree), &code!(__node));
                code!(__rt::Cell::new(#initial))
            });
            let columns: Vec<_> = columns.iter().map(|&id| self.column(id)).collect();
            let open = self.method("open", symbol);
            let close = self.method("close", symbol);
            let arena = self.arena(symbol);
            let handle = self.value_type(symbol);
            let close = self.closes(walk, symbol).then(|| {
                code! {
                    #[inline]
                    fn #close(&mut self, __count: __rt::u32) {
                        self.__tree.scratch.#arena.truncate(__count);
                        #(self.#columns.truncate(__count);)*
                    }
                }
            });
            code! {
                #[inline]
                fn #open(&mut self, __handle: #handle) -> __rt::At<#handle> {
                    let __node = self.__tree.scratch.#arena.open(__handle);
                    #(self.#columns.push(#cells);)*
                    __node
                }
                #close
            }
        });
        methods.collect()
    }

    /// The visit, between the statements that bind the children that it uses and those that close
    /// them.
    pub fn with_children(
        &self,
        (walk, body): (&Walk, &Body),
        id: ProductionId,
        children: &IdSet<Occ>,
        visit: TokenStream,
    ) -> TokenStream {
        if self.nodes != Nodes::Handles {
            return visit;
        }
        let production = &self.spec.grammar.productions[id];
        let is_bound = |&occ: &Occ| {
            occ != Occ::OWN
                && (production.arity(occ) != Arity::List || body.collected.contains(&occ))
        };
        let bound: Vec<Occ> = children.iter().copied().filter(is_bound).collect();
        let bindings = bound.iter().map(|&occ| self.binding(walk, id, occ));
        let symbols: IdSet<SymbolId> = bound.iter().map(|&occ| production.symbol(occ)).collect();
        let (before, after): (Vec<_>, Vec<_>) =
            symbols.into_iter().filter_map(|it| self.closing(walk, it, "open")).unzip();
        if after.is_empty() {
            return code!(#(#bindings)* #visit);
        }
        code!(#(#before)* #(#bindings)* let __result = { #visit }; #(#after)* __result)
    }

    /// The statement that notes how many slots are open, and the one that closes any further ones.
    fn closing(
        &self,
        walk: &Walk,
        symbol: SymbolId,
        name: &str,
    ) -> Option<(TokenStream, TokenStream)> {
        let count = self.item(name, symbol);
        let arena = self.arena(symbol);
        let close = self.method("close", symbol);
        self.closes(walk, symbol).then(|| {
            (code!(let #count = self.__tree.scratch.#arena.count();), code!(self.#close(#count);))
        })
    }

    fn binding(&self, walk: &Walk, id: ProductionId, occ: Occ) -> TokenStream {
        let Child { symbol, arity, .. } = self.spec.grammar.productions[id].child(occ);
        let variable = child(occ);
        let tree = code!(__tree);
        let node = code!(__node);
        let handles = self.child_handles(id, occ);
        let value = match (arity, self.opens(walk, *symbol)) {
            (Arity::One, _) => self.entered(walk, *symbol, handles),
            (Arity::Optional, true) => {
                let entered = self.entered(walk, *symbol, code!(__it));
                code!(#handles.next().map(|__it| #entered))
            }
            (Arity::List, true) => {
                let arena = self.arena(*symbol);
                let entered = self.entered(walk, *symbol, code!(__it));
                code! {
                    __rt::Listed::new(
                        __tree.scratch.#arena.count(), #handles.map(|__it| #entered.handle)
                    )
                }
            }
            // Nothing is asked of the tree until it is needed.
            _ => {
                let value = self.child_of(&tree, id, occ, &node);
                code!(::core::cell::LazyCell::new(|| #value))
            }
        };
        code!(let __tree = self.__tree; let #variable = #value;)
    }

    /// What the function for a child of `__node` gives.
    fn child_handles(&self, id: ProductionId, occ: Occ) -> TokenStream {
        if self.plan.numbering.remembered_lists.contains(&(id, occ)) {
            let list = self.child_of(&code!(self.__tree), id, occ, &code!(__node));
            return code!(#list.handles.iter().cloned());
        }
        let function = self.child_function(id, occ);
        code!(#function(self.__tree.data, ::core::clone::Clone::clone(&__node.handle)))
    }

    /// The loop over a list whose handles are not collected. `None` if it has no need of one of its
    /// own.
    pub fn streamed_loop(
        &self,
        (walk, visit): (&Walk, &Body),
        id: ProductionId,
        list: Occ,
    ) -> Option<Stream> {
        let Child { symbol, arity, .. } = *self.spec.grammar.productions[id].child(list);
        (self.nodes == Nodes::Handles && arity == Arity::List && !visit.collected.contains(&list))
            .then_some(())?;
        let variable = child(list);
        let (before, close) = self.closing(walk, symbol, "listed").unzip();
        let entered = self.entered(walk, symbol, code!(#variable));
        Some(Stream {
            before: code!(#before),
            handles: self.child_handles(id, list),
            // The element before may have been left by `continue`.
            enter: code!(#close let #variable = #entered;),
            after: code!(#close),
            walker: self.item("walk_through", id),
        })
    }
}

pub struct Stream {
    pub before: TokenStream,
    pub handles: TokenStream,
    /// Turns the element's handle into its node.
    pub enter: TokenStream,
    pub after: TokenStream,
    /// The function that calls back for each element, if the tree's own walker finds them.
    pub walker: proc_macro2::Ident,
}
