//! What an editor asks: the node at an offset, and a node's parent. Each index is built on first
//! use.

use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id, NO_NODE};
use super::store::Store;
use crate::{FileId, Span};
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::fmt;

#[cfg(target_os = "none")]
pub(crate) use core::cell::OnceCell as Once;
#[cfg(not(target_os = "none"))]
pub(crate) use std::sync::OnceLock as Once;

#[derive(Default)]
pub(super) struct Lookup {
    parents: Once<Vec<Vec<AnyId>>>,
    /// For each symbol, and last for all of them.
    innermost: Once<Vec<Once<Stretches>>>,
}

/// Each position from which on another node is the innermost.
type Stretches = Vec<(Position, AnyId)>;

/// A byte offset, or a pair of a [`FileId`] and one.
///
/// ```
/// assert_eq!(treesem::Position::from(7), (treesem::FileId::default(), 7).into());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(FileId, usize);

/// A node of any symbol, with its tree. [`Tree::node_at`](crate::Tree::node_at) has an example.
pub struct Node<'tree, G: Grammar> {
    pub(super) store: &'tree Store<G>,
    pub(super) lookup: &'tree Lookup,
    pub(super) node: AnyId,
}

impl From<usize> for Position {
    fn from(offset: usize) -> Self {
        Position(FileId::default(), offset)
    }
}

impl From<(FileId, usize)> for Position {
    fn from((file, offset): (FileId, usize)) -> Self {
        Position(file, offset)
    }
}

impl Lookup {
    pub fn innermost<G: Grammar>(
        &self,
        store: &Store<G>,
        symbol: Option<u32>,
        at: Position,
    ) -> Option<AnyId> {
        let all =
            self.innermost.get_or_init(|| (0..=G::SYMBOLS.len()).map(|_| Once::new()).collect());
        let stretches = all[symbol.map_or(G::SYMBOLS.len(), |it| it as usize)]
            .get_or_init(|| stretches(store, symbol));
        let &(_, node) =
            stretches[..stretches.partition_point(|&(start, _)| start <= at)].last()?;
        (node != NO_NODE).then_some(node)
    }

    fn parent<G: Grammar>(&self, store: &Store<G>, node: AnyId) -> Option<AnyId> {
        let parents = self
            .parents
            .get_or_init(|| store.tabulate(NO_NODE, |it, _| it.parent.unwrap_or(NO_NODE)));
        Some(parents[node.symbol as usize][node.index as usize]).filter(|&parent| parent != NO_NODE)
    }
}

/// Spans need not nest, so the innermost is the shortest, and among those the deepest.
fn stretches<G: Grammar>(store: &Store<G>, symbol: Option<u32>) -> Stretches {
    let mut edges = Vec::new();
    for visit in store.preorder().filter(|visit| symbol.is_none_or(|it| it == visit.node.symbol)) {
        let span = store.spans.get(visit.node);
        let range = span.range();
        let rank = (span.range().len(), Reverse(visit.depth), visit.node);
        edges.extend([range.start, range.end].map(|at| (Position(span.file(), at), rank)));
    }
    edges.sort_unstable();
    let mut open = BTreeSet::new();
    let mut stretches = Stretches::new();
    for edges in edges.chunk_by(|a, b| a.0 == b.0) {
        for &(_, rank) in edges {
            if !open.remove(&rank) {
                open.insert(rank);
            }
        }
        stretches.push((edges[0].0, open.first().map_or(NO_NODE, |rank| rank.2)));
    }
    stretches
}

impl<'tree, G: Grammar> Node<'tree, G> {
    /// Its id, if it is a node of `S`.
    #[must_use]
    pub fn id<S>(self) -> Option<Id<S>>
    where
        G: Contains<S>,
    {
        (self.node.symbol == G::SYMBOL).then(|| self.store.id(self.node.index))
    }

    /// The name of its symbol.
    #[must_use]
    pub fn symbol(self) -> &'static str {
        G::SYMBOLS[self.node.symbol as usize]
    }

    /// Its place in the source.
    #[must_use]
    pub fn span(self) -> Span {
        self.store.spans.get(self.node)
    }

    /// `None` for the root.
    #[must_use]
    pub fn parent(self) -> Option<Self> {
        self.lookup.parent(self.store, self.node).map(|node| Node { node, ..self })
    }

    /// Its parent, that node's parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Node<'tree, G>> {
        core::iter::successors(self.parent(), |node| node.parent())
    }
}

impl<G: Grammar> Copy for Node<'_, G> {}
impl<G: Grammar> Clone for Node<'_, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<G: Grammar> Eq for Node<'_, G> {}
impl<G: Grammar> PartialEq for Node<'_, G> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl<G: Grammar> fmt::Debug for Node<'_, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.symbol(), self.node.index)
    }
}
