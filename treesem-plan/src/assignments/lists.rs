//! Helper symbols for lists and optional children.
//!
//! `items: A*` becomes a child `L` with `L ::= A L` and `L ::=`; `item: A?` the same without the
//! recursion. Each such child has its own helper, since the actions for its elements go there.

use crate::model::*;
use crate::support::id_maps::IdMap;
use crate::support::names::fresh;
use std::collections::HashSet;

#[derive(Clone, Copy)]
pub struct Helper {
    pub symbol: SymbolId,
    /// The production with an element, which is its first child.
    pub some: ProductionId,
    pub none: ProductionId,
    /// The rest of a list, in `some`.
    pub rest: Option<Occ>,
}

pub fn element() -> Occ {
    Occ::child(0)
}

pub fn replace(grammar: &mut Grammar) -> IdMap<(ProductionId, Occ), Helper> {
    let mut helpers = IdMap::new();
    let mut taken: HashSet<String> =
        grammar.symbols.values().map(|symbol| symbol.name.clone()).collect();
    for id in grammar.productions.ids() {
        for occ in grammar.productions[id].child_occs() {
            let production = &grammar.productions[id];
            let Child { name, loc, symbol: item, arity, .. } = production.child(occ);
            if *arity == Arity::One {
                continue;
            }
            let owner = production.name.as_ref().unwrap_or(&grammar.symbols[production.lhs].name);
            let helper_name =
                fresh(&format!("{owner}_{name}"), |name| !taken.insert(name.to_owned()));
            let loc = *loc;
            let item = *item;
            let is_list = *arity == Arity::List;
            let name = name.clone();
            let symbol = grammar.symbols.push(Symbol::new(helper_name, loc));
            let children = [(name.as_str(), item), ("rest", symbol)];
            let some = grammar.productions.push(Production::made_up(
                symbol,
                loc,
                &children[..1 + usize::from(is_list)],
            ));
            let none = grammar.productions.push(Production::made_up(symbol, loc, &[]));
            helpers.insert(
                (id, occ),
                Helper { symbol, some, none, rest: is_list.then(|| Occ::child(1)) },
            );
            let child = &mut grammar.productions[id].children[occ.position() - 1];
            child.symbol = symbol;
            child.arity = Arity::One;
        }
    }
    grammar.link();
    helpers
}
