//! Looking upward from any node, for code that runs outside a walk. Each table is built on first use.

use crate::tree::grammar::Grammar;
use crate::tree::id::{AnyId, NO_NODE};
use crate::tree::store::Store;
use alloc::vec::Vec;
use core::cell::OnceCell;

/// Each node's parent, and its name there.
#[derive(Default)]
pub struct Parents(OnceCell<Vec<Vec<(AnyId, &'static str)>>>);

/// Each node's nearest ancestor among some symbols.
#[derive(Default)]
pub struct Nearest(OnceCell<Vec<Vec<AnyId>>>);

impl Parents {
    pub fn of<G: Grammar>(&self, tree: &Store<G>, node: AnyId) -> (AnyId, &'static str) {
        let table = self.0.get_or_init(|| {
            tree.tabulate((NO_NODE, ""), |it, _| (it.parent.unwrap_or(NO_NODE), it.name))
        });
        table[node.symbol as usize][node.index as usize]
    }
}

impl Nearest {
    pub fn above<G: Grammar>(&self, tree: &Store<G>, node: AnyId, owners: &[u32]) -> AnyId {
        let table = self.0.get_or_init(|| {
            // The symbol after the last is the one above the root, which an entry may give attributes.
            let top = AnyId::new(G::SYMBOLS.len() as u32, 0);
            tree.tabulate(NO_NODE, |visit, table| match visit.parent.unwrap_or(top) {
                parent if owners.contains(&parent.symbol) => parent,
                parent => table
                    .get(parent.symbol as usize)
                    .map_or(NO_NODE, |it| it[parent.index as usize]),
            })
        });
        table[node.symbol as usize][node.index as usize]
    }
}
