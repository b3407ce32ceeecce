//! A production that no tree can contain is a mistake.

use crate::model::witness::Smallest;
use crate::model::*;
use crate::support::diagnostics::{Sink, error};
use crate::support::graph::{closure, components};
use crate::support::id_maps::IdSet;
use crate::support::ids::IdVec;

/// Reports causes only: not what is useless because it depends on something useless.
pub fn check(grammar: &Grammar, smallest: &Smallest, sink: &mut Sink) {
    let reached = closure([grammar.top_symbol()], |symbol| grammar.children(symbol));
    let is_endless = |symbol: &SymbolId| smallest.0[*symbol].is_none();
    let needs = |symbol: SymbolId| {
        let children = grammar.symbols[symbol]
            .productions
            .iter()
            .flat_map(|&id| &grammar.productions[id].children);
        children
            .filter(|child| child.arity == Arity::One)
            .map(|child| child.symbol)
            .filter(is_endless)
            .collect()
    };
    for symbol in causes(&grammar.symbols.ids().map(needs).collect()).filter(is_endless) {
        let Symbol { name, loc, .. } = &grammar.symbols[symbol];
        sink.report(
            error(
                *loc,
                format!("the productions of `{name}` are useless: none gives a finite tree"),
            )
            .help(format!("add one that does not need another `{name}`")),
        );
    }

    let parents = grammar.symbols.ids().map(|symbol| grammar.parents(symbol).collect()).collect();
    for symbol in causes(&parents).filter(|symbol| !reached.contains(symbol)) {
        let Symbol { name, loc, .. } = &grammar.symbols[symbol];
        let root = &grammar.symbols[grammar.root].name;
        let diagnostic =
            error(*loc, format!("`{name}` is useless: no tree with the root `{root}` contains it"));
        sink.report(if grammar.is_classic {
            diagnostic
        } else {
            diagnostic.note("the root is the symbol of the first rule")
        });
    }
}

/// One symbol from each group that has edges only within itself.
fn causes(edges: &IdVec<SymbolId, Vec<SymbolId>>) -> impl Iterator<Item = SymbolId> + use<> {
    let closed = components(edges).into_iter().filter_map(|members| {
        let members: IdSet<SymbolId> = members.into_iter().collect();
        let is_closed =
            members.iter().flat_map(|&member| &edges[member]).all(|next| members.contains(next));
        members.first().copied().filter(|_| is_closed)
    });
    closed.collect::<IdSet<_>>().into_iter()
}
