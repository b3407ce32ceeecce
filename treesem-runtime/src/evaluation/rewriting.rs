//! Building a new tree from an old one.

use crate::diagnostic::Locate;
use crate::tree::grammar::{Contains, Grammar};

use crate::tree::store::Store;
use crate::{Builder, Id, List, Span, Tree};
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell};

/// A node of the new tree. It is not `Copy`, so it cannot become a child in two places.
#[must_use]
pub struct New<S>(Id<S>);

pub trait Rewriter<S> {
    fn rewrite(&self, old: Id<S>) -> New<S>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand for a `{S}` in the new tree",
    label = "expected a node made here, or the id of an old one"
)]
pub trait IntoNew<S> {
    fn into_new(self, rewriter: &impl Rewriter<S>) -> New<S>;
}

impl<S> IntoNew<S> for New<S> {
    fn into_new(self, _: &impl Rewriter<S>) -> New<S> {
        self
    }
}

impl<S> IntoNew<S> for Id<S> {
    fn into_new(self, rewriter: &impl Rewriter<S>) -> New<S> {
        rewriter.rewrite(self)
    }
}

impl<S> IntoNew<S> for &Id<S> {
    fn into_new(self, rewriter: &impl Rewriter<S>) -> New<S> {
        rewriter.rewrite(*self)
    }
}

pub fn rewritten<S>(rewriter: &impl Rewriter<S>, node: impl IntoNew<S>) -> New<S> {
    node.into_new(rewriter)
}

pub fn one<S, N: IntoNew<S>>(rewriter: &impl Rewriter<S>, node: N) -> Id<S> {
    node.into_new(rewriter).0
}

pub fn optional<S, N: IntoNew<S>>(rewriter: &impl Rewriter<S>, node: Option<N>) -> Option<Id<S>> {
    node.map(|node| one(rewriter, node))
}

pub struct Rewriting<'tree, G: Grammar, E> {
    old: &'tree Store<G>,
    builder: Builder<G>,

    /// The nodes whose guard is running. Met again, such a node is copied.
    is_open: Vec<Vec<Cell<bool>>>,
    /// After the first error the rest is only copied, so that a guard needs no `?` for a child.
    failure: OnceCell<E>,
}

impl<'tree, G: Grammar, E> Rewriting<'tree, G, E> {
    pub fn new(old: &'tree Store<G>) -> Self {
        let (builder, failure) = Default::default();
        Rewriting { old, builder, is_open: old.table(Cell::new(false)), failure }
    }

    /// What the node's guard makes of it, if it has one and that may run.
    pub fn replace<S>(
        &self,
        node: Id<S>,
        guard: impl FnOnce() -> Result<Option<New<S>>, E>,
    ) -> Option<New<S>>
    where
        G: Contains<S>,
    {
        let is_open = &self.is_open[G::SYMBOL as usize][node.index as usize];
        if self.failure.get().is_some() || is_open.replace(true) {
            return None;
        }
        let replaced = guard().map_err(|error| self.failure.set(error));
        is_open.set(false);
        replaced.ok()?
    }

    pub fn copy<S>(&self, old: Id<S>, node: S) -> New<S>
    where
        G: Contains<S>,
    {
        self.add(self.old.span(old), node)
    }

    pub fn add<S>(&self, span: Span, node: S) -> New<S>
    where
        G: Contains<S>,
    {
        New(self.builder.add_spanned(span, node))
    }

    pub fn list<S, N: IntoNew<S>>(
        &self,
        rewriter: &impl Rewriter<S>,
        nodes: impl IntoIterator<Item = N>,
    ) -> List<S>
    where
        G: Contains<S>,
    {
        self.builder.list(nodes.into_iter().map(|node| one(rewriter, node)))
    }

    pub fn finish(self, root: New<G>) -> Result<Tree<G>, E> {
        let tree = self
            .builder
            .finish(root.0)
            .unwrap_or_else(|error| panic!("the rewritten tree is too large: {error}"));
        self.failure.into_inner().map_or(Ok(tree), Err)
    }
}

/// Stands for any rewriter in code that is only type-checked.
pub struct NoRewriter {
    pub __base: NoRewriting,
}

pub struct NoRewriting;

impl<S> Rewriter<S> for NoRewriter {
    fn rewrite(&self, old: Id<S>) -> New<S> {
        New(old)
    }
}

impl NoRewriting {
    pub fn add<S>(&self, _: Span, _: S) -> New<S> {
        super::support::any()
    }

    pub fn list<S, N: IntoNew<S>>(
        &self,
        _: &impl Rewriter<S>,
        _: impl IntoIterator<Item = N>,
    ) -> List<S> {
        List::default()
    }
}
