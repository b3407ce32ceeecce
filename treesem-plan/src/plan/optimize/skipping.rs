//! Subtrees in which a walk has nothing to do, where the grammar alone cannot rule that out.
//!
//! The builder marks each node with the walks that have work in its subtree, one bit for each. A
//! visit that finds no mark goes no further. That is safe because every visit in such a subtree
//! would only have gone further down, with no argument to drop and no result to make.
//!
//! A tree that was loaded has no marks and is walked whole, and so is an `extern` one.

use crate::model::*;
use crate::plan::Nodes;
use crate::plan::walk::Walk;
use crate::plan::walk::visits::Skips;
use crate::support::graph::{closure, components, is_cycle};
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;

/// Further walks share these, which only makes them skip less.
const MARKS: usize = u8::BITS as usize;

pub fn apply(spec: &Spec, walks: &mut [Walk], nodes: Nodes) {
    // Marks are made with the tree, which an entry shares with the whole specification.
    let builds_its_tree = nodes == Nodes::Own && !spec.is_entry;
    let mut marked = 0;
    for walk in walks.iter_mut().filter(|walk| builds_its_tree && walk.sequential.flat.is_none()) {
        walk.skips = find(spec, walk, 1 << (marked % MARKS));
        marked += usize::from(walk.skips.is_some());
    }
}

fn find(spec: &Spec, walk: &Walk, mark: u8) -> Option<Skips> {
    let grammar = &spec.grammar;
    let storage = &walk.outline.storage;
    let working = walk.working(spec);
    let needed = |id: ProductionId| {
        let children = grammar.productions[id].children.iter().map(|child| child.symbol);
        children.filter(|&symbol| storage.symbols[symbol].is_needed)
    };
    // A production can be idle once each of its children can.
    let mut waiting: IdMap<ProductionId, usize> = (grammar.productions.ids())
        .filter(|id| !working.contains(id))
        .map(|id| (id, needed(id).count()))
        .collect();
    let lhs = |id: ProductionId| grammar.productions[id].lhs;
    let leaves: Vec<_> = waiting.iter().filter(|it| *it.1 == 0).map(|it| lhs(*it.0)).collect();
    closure(leaves.into_iter().filter(|&it| storage.symbols[it].is_needed), |symbol| {
        let users = grammar.symbols[symbol].uses.iter().filter_map(|&(user, _)| {
            let left = waiting.get_mut(&user)?;
            *left -= 1;
            (*left == 0).then(|| lhs(user))
        });
        users.collect::<Vec<_>>()
    });
    // A mark pays where an idle subtree can be of any size.
    let mut edges: IdVec<SymbolId, Vec<SymbolId>> = grammar.symbols.table();
    for (id, _) in waiting.into_iter().filter(|&(_, left)| left == 0) {
        edges[lhs(id)].extend(needed(id));
    }
    let cycles = components(&edges).into_iter().filter(|part| is_cycle(part, &edges));
    let symbols: IdSet<SymbolId> = cycles.flatten().collect();
    (!symbols.is_empty()).then_some(Skips { mark, working, symbols })
}
