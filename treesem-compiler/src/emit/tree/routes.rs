//! Following downward references.

use crate::emit::names::{self, Names, child, number};
use crate::model::*;
use crate::plan::routes::Routes;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The expression that works out the targets of the routes with a table, by route number.
pub fn targets(names: &Names<'_>, routes: &Routes) -> Option<TokenStream> {
    routes.with_table().next()?;
    let spec = names.spec;
    let root = names.root();
    let entries = routes.with_table().map(|id| {
        let productions = spec.routes[id].steps.iter().chain([&spec.routes[id].last]);
        let symbols: IdSet<SymbolId> =
            productions.map(|&(id, _)| spec.grammar.productions[id].lhs).collect();
        let route = number(id);
        let step = names::route(id);
        let symbols = symbols.into_iter().map(number);
        code!((#route, &[#(#symbols),*], #step))
    });
    Some(code!(__rt::Targets::of_routes::<#root>(__nodes, const { &[#(#entries),*] })))
}

/// The function that takes one step along a route.
pub fn step(names: &Names<'_>, id: RouteId) -> TokenStream {
    let spec = names.spec;
    let module = &names.spec.header.name;
    let source = &names.source;
    let route = &spec.routes[id];
    let mut arms = IdMap::<SymbolId, TokenStream>::new();
    for &(production, occ) in route.steps.iter().chain([&route.last]) {
        let pattern = names.pattern(production, [occ], []);
        let child = child(occ);
        let symbol = number(spec.grammar.productions[production].symbol(occ));
        let step = match production == route.last.0 {
            true => code!(Found(__rt::index(#child))),
            false => code!(Down(__rt::AnyId { symbol: #symbol, index: __rt::index(#child) })),
        };
        arms.get_or_default(spec.grammar.productions[production].lhs)
            .extend(code!(#pattern => __rt::Step::#step,));
    }
    let symbols = arms.iter().map(|(&symbol, arms)| {
        let number = number(symbol);
        let arena = names.arena(symbol);
        code! {
            #number => match __nodes.#arena.node(__rt::id(__node.index)) {
                #arms
                _ => __rt::Step::Lost
            }
        }
    });
    let function = names::route(id);
    code! {
        #[inline]
        fn #function<#source>(
            __nodes: &#module::__treesem::__Nodes<#source>, __node: __rt::AnyId
        ) -> __rt::Step {
            match __node.symbol { #(#symbols,)* _ => __rt::Step::Lost }
        }
    }
}
