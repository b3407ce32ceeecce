//! Looking upward from any node, for a rewrite, which runs after the walks.

use crate::tree::grammar::Grammar;
use crate::tree::id::{AnyId, NO_NODE};
use crate::tree::store::Store;
use alloc::vec::Vec;
use core::cell::OnceCell;

/// Each node's nearest ancestor among some nodes. It is built on first use.
#[derive(Default)]
pub struct Nearest(OnceCell<Vec<Vec<AnyId>>>);

impl Nearest {
    pub fn above<G: Grammar>(
        &self,
        tree: &Store<G>,
        node: AnyId,
        is_owner: &dyn Fn(AnyId) -> bool,
    ) -> AnyId {
        let table = self.0.get_or_init(|| {
            tree.tabulate(NO_NODE, |visit, table| match visit.parent {
                Some(parent) if is_owner(parent) => parent,
                Some(parent) => table[parent.symbol as usize][parent.index as usize],
                None => NO_NODE,
            })
        });
        table[node.symbol as usize][node.index as usize]
    }
}

#[track_caller]
pub fn found_above(node: AnyId, reference: &str) -> AnyId {
    assert!(
        node != NO_NODE,
        "`{reference}` finds no node in the tree of an entry; put `?` after the symbol"
    );
    node
}
