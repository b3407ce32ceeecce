//! The downward references that the walks follow.

use crate::model::*;
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet};

#[derive(Default)]
pub struct Routes(pub IdMap<RouteId, Following>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Following {
    /// The grammar bounds its length.
    StepByStep,
    /// It can be arbitrarily long, so its targets are worked out in advance.
    ByTable,
}

impl Routes {
    pub fn used_by(spec: &Spec, traversals: &[Traversal]) -> Routes {
        let mut routes = IdMap::new();
        for access in traversals.iter().flat_map(|traversal| traversal.accesses(spec)) {
            if let Place::Down(_, route, _) = access.place {
                routes.get_or_insert_with(route, || following(&spec.grammar, &spec.routes[route]));
            }
        }
        Routes(routes)
    }

    pub fn with_table(&self) -> impl Iterator<Item = RouteId> {
        self.0.iter().filter(|(_, it)| **it == Following::ByTable).map(|(&id, _)| id)
    }
}

fn following(grammar: &Grammar, route: &Route) -> Following {
    let next = |symbol: SymbolId| {
        let productions = grammar.symbols[symbol].productions.iter();
        productions.filter_map(|&id| Some(grammar.productions[id].symbol(route.step(id)?)))
    };
    let symbols: IdSet<SymbolId> =
        route.steps.iter().map(|&(id, _)| grammar.productions[id].lhs).collect();
    let is_recursive = symbols.into_iter().any(|it| closure(next(it), next).contains(&it));
    if is_recursive { Following::ByTable } else { Following::StepByStep }
}
