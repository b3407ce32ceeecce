//! A tree, whatever the symbol of its root. Generated code reaches it through this.

use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id};
use super::origin::Origin;
use super::spans::Spans;
use crate::Span;
use crate::diagnostic::Locate;
use alloc::vec;
use alloc::vec::Vec;

pub struct Store<G: Grammar> {
    pub nodes: G::Nodes,
    pub(crate) root: AnyId,
    pub(crate) spans: Spans,
    /// By symbol, the nodes in post-order. `None` when that is the order of the arenas.
    pub(crate) post_order: Option<Vec<Vec<u32>>>,
    pub(crate) origin: Origin,
}

pub(crate) struct Visit {
    pub node: AnyId,
    pub parent: Option<AnyId>,
    /// Which child of its parent it is.
    pub name: &'static str,
    pub depth: usize,
}

impl<G: Grammar> Store<G> {
    #[inline]
    pub fn root<S>(&self) -> Id<S> {
        self.id(self.root.index)
    }

    pub fn root_symbol(&self) -> u32 {
        self.root.symbol
    }

    #[inline]
    pub fn id<S>(&self, index: u32) -> Id<S> {
        Id::from_origin(index, self.origin)
    }

    /// The number of a node whose id comes from the user.
    #[inline]
    #[track_caller]
    pub fn index<S>(&self, node: Id<S>) -> u32
    where
        G: Contains<S>,
    {
        self.origin.check(node.origin, G::SYMBOLS[G::SYMBOL as usize]);
        node.index
    }

    /// The same as an id.
    #[inline]
    #[track_caller]
    pub fn checked<S>(&self, node: Id<S>) -> Id<S>
    where
        G: Contains<S>,
    {
        self.id(self.index(node))
    }

    #[inline]
    #[track_caller]
    pub(crate) fn any<S>(&self, node: Id<S>) -> AnyId
    where
        G: Contains<S>,
    {
        AnyId::new(G::SYMBOL, self.index(node))
    }

    /// The nodes of a symbol that the root reaches. `None` for all of them.
    #[inline]
    pub fn reached(&self, symbol: usize) -> Option<&[u32]> {
        self.post_order.as_ref().map(|order| &order[symbol][..])
    }

    pub fn count(&self) -> usize {
        G::counts(&self.nodes).sum()
    }

    /// Calls `step` on every node of `S`: children before parents and left to right, or the mirror
    /// image.
    #[inline(always)]
    pub fn each<'t, S: 't, E>(
        &'t self,
        is_bottom_up: bool,
        mut step: impl FnMut(Id<S>, &'t S) -> Result<(), E>,
    ) -> Result<(), E>
    where
        G: Contains<S>,
    {
        let nodes = &G::arena(&self.nodes).nodes[..];
        let origin = self.origin;
        let Some(order) = self.reached(G::SYMBOL as usize) else {
            for at in 0..nodes.len() {
                let index = if is_bottom_up { at } else { nodes.len() - 1 - at };
                step(Id::from_origin(index as u32, origin), &nodes[index])?;
            }
            return Ok(());
        };
        for at in 0..order.len() {
            let index = order[if is_bottom_up { at } else { order.len() - 1 - at }];
            step(Id::from_origin(index, origin), &nodes[index as usize])?;
        }
        Ok(())
    }

    pub(crate) fn preorder(&self) -> impl Iterator<Item = Visit> {
        let mut pending = vec![Visit { node: self.root, parent: None, name: "", depth: 0 }];
        core::iter::from_fn(move || {
            let visit = pending.pop()?;
            G::children_of(&self.nodes, visit.node, &mut |name, node| {
                pending.push(Visit {
                    node,
                    parent: Some(visit.node),
                    name,
                    depth: visit.depth + 1,
                });
            });
            Some(visit)
        })
    }

    /// A value for each node, by symbol.
    pub(crate) fn table<T: Clone>(&self, value: T) -> Vec<Vec<T>> {
        G::counts(&self.nodes).map(|count| vec![value.clone(); count]).collect()
    }

    /// The same, filled from the root down. `other` stays for the nodes that it does not reach.
    pub(crate) fn tabulate<T: Clone>(
        &self,
        other: T,
        value: impl Fn(&Visit, &[Vec<T>]) -> T,
    ) -> Vec<Vec<T>> {
        let mut table = self.table(other);
        for visit in self.preorder() {
            table[visit.node.symbol as usize][visit.node.index as usize] = value(&visit, &table);
        }
        table
    }
}

#[diagnostic::do_not_recommend]
impl<G: Contains<S>, S> Locate<Id<S>> for Store<G> {
    #[inline]
    fn span(&self, node: Id<S>) -> Span {
        self.spans.get(self.any(node))
    }
}

#[diagnostic::do_not_recommend]
impl<G: Grammar> Locate<AnyId> for Store<G> {
    fn span(&self, node: AnyId) -> Span {
        self.spans.get(node)
    }
}

#[diagnostic::do_not_recommend]
impl<G: Grammar> Locate<core::ops::Range<usize>> for Store<G> {
    fn span(&self, bytes: core::ops::Range<usize>) -> Span {
        bytes.into()
    }

    fn span_in(&self, bytes: core::ops::Range<usize>, file: crate::FileId) -> Span {
        Span::new(bytes).in_file(file)
    }
}

#[diagnostic::do_not_recommend]
impl<G: Grammar> Locate<Span> for Store<G> {
    fn span(&self, span: Span) -> Span {
        span
    }
}

#[inline]
pub fn id<S>(index: u32) -> Id<S> {
    Id::new(index)
}

#[inline]
pub fn index<S>(id: Id<S>) -> u32 {
    id.index
}
