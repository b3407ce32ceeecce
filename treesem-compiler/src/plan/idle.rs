//! Subtrees in which a walk has nothing to do, where the grammar alone cannot rule that out.
//!
//! The builder marks each node with the walks that have work in its subtree, one bit for each. A
//! visit that finds no mark goes no further.

use super::ops::{Bodies, Op};
use super::storage::Storage;
use crate::model::*;
use crate::support::graph::{closure, components, is_cycle};
use crate::support::ids::IdVec;
use std::collections::{BTreeMap, BTreeSet};

/// Further walks share these, which only makes them skip less.
const MARKS: usize = u8::BITS as usize;

pub struct Skips {
    pub mark: u8,
    /// The productions whose nodes get the mark.
    pub working: BTreeSet<ProductionId>,
    /// The symbols whose visits look for it.
    pub symbols: BTreeSet<SymbolId>,
}

/// A step that only goes further down.
pub fn is_descent(op: &Op) -> bool {
    match op {
        Op::Visit(_) => true,
        Op::Each(each) => {
            each.gathered.is_empty()
                && matches!(&each.body[..], [Op::Visit(call)] if call.results.is_empty())
        }
        _ => false,
    }
}

/// The productions whose visits do more than go further down.
pub fn working(spec: &Spec, storage: &Storage, bodies: &Bodies) -> BTreeSet<ProductionId> {
    let works = |&(id, production): &(ProductionId, &Production)| {
        storage.symbols[production.lhs].passes_values()
            || bodies[id].as_ref().is_some_and(|body| !body.ops.iter().all(is_descent))
    };
    spec.grammar.productions.iter().filter(works).map(|(id, _)| id).collect()
}

/// `earlier`: how many walks before this one have marks.
pub fn find(spec: &Spec, storage: &Storage, bodies: &Bodies, earlier: usize) -> Option<Skips> {
    let (grammar, working) = (&spec.grammar, working(spec, storage, bodies));
    let needed = |id: ProductionId| {
        let children = grammar.productions[id].children.iter().map(|child| child.symbol);
        children.filter(|&symbol| storage.symbols[symbol].is_needed)
    };
    // A production can be idle once each of its children can.
    let mut waiting: BTreeMap<ProductionId, usize> = (grammar.productions.ids())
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
    let symbols: BTreeSet<SymbolId> = cycles.flatten().collect();
    (!symbols.is_empty()).then(|| Skips { mark: 1 << (earlier % MARKS), working, symbols })
}
