//! Trees: one arena per symbol, with 32-bit ids for children.

pub mod access;
pub mod builder;
pub mod dump;
pub mod grammar;
pub mod id;

use crate::Span;
use grammar::{Contains, Grammar};
use id::{AnyId, Id, List};
use std::ops::Index;

/// A finished tree of the grammar whose root symbol is `G`.
///
/// `tree[id]` is the node, to match on, and `tree[list]` a slice of ids. Both panic, or give some
/// other node, if the id belongs to another tree. `{:?}` prints the tree, one node a line.
pub struct Tree<G: Grammar> {
    nodes: G::Nodes,
    root: Id<G>,
    /// By symbol and node; shorter than the arena where the last nodes have no span.
    spans: Vec<Vec<Span>>,
    /// By symbol, the nodes in post-order. `None` when that is the order of the arenas.
    post_order: Option<Vec<Vec<u32>>>,
}

impl<G: Grammar> Tree<G> {
    /// The root node.
    #[must_use]
    #[inline]
    pub fn root(&self) -> Id<G> {
        self.root
    }

    /// The span that the node was added with, or else an empty one at offset 0.
    #[must_use]
    #[inline]
    pub fn span<S>(&self, node: Id<S>) -> Span
    where
        G: Contains<S>,
    {
        let spans = self.spans.get(G::SYMBOL as usize);
        spans.and_then(|spans| spans.get(node.index as usize)).copied().unwrap_or_default()
    }

    /// Every node of symbol `S`, parents before children and left to right.
    pub fn walk<S>(&self) -> impl Iterator<Item = Id<S>>
    where
        G: Contains<S>,
    {
        let wanted = self.preorder().filter(|visit| visit.node.symbol == G::SYMBOL);
        wanted.map(|visit| Id::new(visit.node.index))
    }

    fn preorder(&self) -> impl Iterator<Item = Visit> {
        let root = AnyId { symbol: 0, index: self.root.index };
        let mut pending = vec![Visit { node: root, name: "", depth: 0 }];
        std::iter::from_fn(move || {
            let visit = pending.pop()?;
            G::children_of(&self.nodes, visit.node, &mut |name, node| {
                pending.push(Visit { node, name, depth: visit.depth + 1 });
            });
            Some(visit)
        })
    }
}

struct Visit {
    node: AnyId,
    name: &'static str,
    depth: usize,
}

impl<G: Contains<S>, S> Index<Id<S>> for Tree<G> {
    type Output = S;

    #[inline]
    fn index(&self, id: Id<S>) -> &S {
        G::arena(&self.nodes).node(id)
    }
}

impl<G: Contains<S>, S> Index<List<S>> for Tree<G> {
    type Output = [Id<S>];

    #[inline]
    fn index(&self, list: List<S>) -> &[Id<S>] {
        G::arena(&self.nodes).list(list)
    }
}
