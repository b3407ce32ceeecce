//! Trees: one arena per symbol, with 32-bit ids for children.
//!
//! What is generic over a symbol is compiled for each one, again after most edits to a
//! specification. So it has plain loops where iterator adapters would bring a dozen functions each.

pub mod arena;
pub mod builder;
pub mod dump;
pub mod grammar;
pub mod id;
pub mod links;
pub mod lookup;
pub mod origin;
pub(crate) mod spans;
pub mod store;
#[cfg(feature = "serde")]
pub mod stored;
pub mod validation;
pub mod values;

use crate::Span;
use core::marker::PhantomData;
use core::ops::Index;
use grammar::{Contains, Grammar};
use id::{Id, List};
use lookup::{Lookup, Node, Position};
use store::Store;

/// A finished tree of the grammar whose first symbol is `G`. Its root is a `Start`.
///
/// `tree[id]` is the node, to match on, and `tree[list]` a slice of ids. In a debug build, an id of
/// another tree is a panic that says so. `{:?}` prints the tree, one node a line.
///
/// It has `Clone`, `PartialEq`, `Eq` and `Hash` if all fields have them, and with the feature
/// `serde` also `Serialize` and `Deserialize`. Trees are equal if their shapes, fields, spans and
/// ids are, so an id means the same node in both.
///
/// ```
/// treesem::treesem! { mod m; grammar { Sum ::= terms: Term*; token Term { value: u32 } } }
/// # fn main() {
/// let b = m::builder();
/// let root = b.add(m::Sum { terms: b.list([3, 4].map(|value| b.add(m::Term { value }))) });
/// let tree: treesem::Tree<m::Sum> = b.finish(root).unwrap();
/// let terms = &tree[tree[tree.root()].terms];
/// assert_eq!(terms.iter().map(|&term| tree[term].value).sum::<u32>(), 7);
/// assert_eq!(tree.clone(), tree);
/// # }
/// ```
pub struct Tree<G: Grammar, Start = G> {
    pub(crate) store: Store<G>,
    lookup: Lookup,
    start: PhantomData<fn() -> Start>,
}

impl<G: Grammar, Start> Tree<G, Start> {
    fn new(store: Store<G>) -> Self {
        Tree { store, lookup: Lookup::default(), start: PhantomData }
    }

    /// The root node.
    #[must_use]
    #[inline]
    pub fn root(&self) -> Id<Start> {
        self.store.root()
    }

    /// The span that the node was added with, or else an empty one at offset 0.
    #[must_use]
    #[inline]
    #[track_caller]
    pub fn span<S>(&self, node: Id<S>) -> Span
    where
        G: Contains<S>,
    {
        self.store.spans.get(self.store.any(node))
    }

    /// Every node of symbol `S`, parents before children and left to right.
    pub fn walk<S>(&self) -> impl Iterator<Item = Id<S>>
    where
        G: Contains<S>,
    {
        let wanted = self.store.preorder().filter(|visit| visit.node.symbol == G::SYMBOL);
        wanted.map(|visit| self.store.id(visit.node.index))
    }

    /// The node as one of any symbol, to ask for its parent and ancestors.
    #[must_use]
    #[track_caller]
    pub fn node<S>(&self, node: Id<S>) -> Node<'_, G>
    where
        G: Contains<S>,
    {
        Node { store: &self.store, lookup: &self.lookup, node: self.store.any(node) }
    }

    /// The innermost node whose span has the byte at this offset, or at this pair of a file and an
    /// offset. The first call builds an index, and later ones take logarithmic time.
    ///
    /// ```
    /// treesem::treesem! { mod m; grammar { Line ::= word: Word; token Word {} } }
    /// # fn main() {
    /// let b = m::builder();
    /// let root = b.add_at(0..9, m::Line { word: b.add_at(2..5, m::Word {}) });
    /// let tree = b.finish(root).unwrap();
    /// let word = tree.node_at(3).unwrap();
    /// assert_eq!((word.symbol(), word.span().range()), ("Word", 2..5));
    /// assert_eq!(word.parent().and_then(|line| line.id()), Some(root));
    /// assert_eq!(tree.innermost::<m::Line>(3), Some(root));
    /// # }
    /// ```
    pub fn node_at(&self, at: impl Into<Position>) -> Option<Node<'_, G>> {
        let node = self.lookup.innermost(&self.store, None, at.into())?;
        Some(Node { store: &self.store, lookup: &self.lookup, node })
    }

    /// The same among the nodes of `S`.
    pub fn innermost<S>(&self, at: impl Into<Position>) -> Option<Id<S>>
    where
        G: Contains<S>,
    {
        let node = self.lookup.innermost(&self.store, Some(G::SYMBOL), at.into())?;
        Some(self.store.id(node.index))
    }
}

#[inline]
pub fn store<G: Grammar, Start>(tree: &Tree<G, Start>) -> &Store<G> {
    &tree.store
}

impl<G: Contains<S>, Start, S> Index<Id<S>> for Tree<G, Start> {
    type Output = S;

    #[inline]
    #[track_caller]
    fn index(&self, id: Id<S>) -> &S {
        G::arena(&self.store.nodes).at(self.store.index(id))
    }
}

impl<G: Contains<S>, Start, S> Index<List<S>> for Tree<G, Start> {
    type Output = [Id<S>];

    #[inline]
    #[track_caller]
    fn index(&self, list: List<S>) -> &[Id<S>] {
        self.store.origin.check(list.origin, G::SYMBOLS[G::SYMBOL as usize]);
        G::arena(&self.store.nodes).list(list)
    }
}
