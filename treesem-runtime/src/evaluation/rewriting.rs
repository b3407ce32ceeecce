//! Building a new tree from an old one.

use super::stack::with_stack;
use crate::diagnostic::Locate;
use crate::tree::grammar::{Contains, Grammar};
use crate::tree::id::AnyId;
use crate::tree::links::HasFields;
use crate::tree::store::Store;
use crate::tree::values::{ChildMap, Rebuilds};
use crate::{Builder, Id, List, Span, Tree};
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};

/// A node of the new tree. It is not `Copy`, so it cannot become a child in two places.
#[must_use]
pub struct New<S>(Id<S>);

pub trait Rewriter<S> {
    fn rewrite(&self, old: Id<S>) -> New<S>;
}

/// The guards of one `rewrite`.
pub trait Guards {
    type Grammar: HasFields;
    type Error;

    fn rewriting(&self) -> &Rewriting<'_, Self::Grammar, Self::Error>;
    /// The number of the node that stands for this one. `None` if its production has no guard.
    fn run(&self, node: AnyId) -> Result<Option<u32>, Self::Error>;
}

impl<S, R: Guards<Grammar: Rebuilds<S>>> Rewriter<S> for R {
    fn rewrite(&self, node: Id<S>) -> New<S> {
        with_stack(|| {
            let rewriting = self.rewriting();
            let old = rewriting.old.any(node);
            let is_own_copy = rewriting.running.borrow().nodes.last() == Some(&old);
            let new = match rewriting.replacement(old, self) {
                Some(index) => New(rewriting.builder.id(index)),
                None => {
                    let original = R::Grammar::arena(&rewriting.old.nodes).node(node);
                    let copy = R::Grammar::rebuild(original, &Rewritten(self));
                    rewriting.add(rewriting.old.span(node), copy)
                }
            };
            if !is_own_copy {
                rewriting.note_successor(old, new.0.index);
            }
            new
        })
    }
}

/// The children of a node that is copied.
struct Rewritten<'a, R>(&'a R);

impl<R: Guards> ChildMap<R::Grammar> for Rewritten<'_, R> {
    fn one<S>(&self, child: Id<S>) -> Id<S>
    where
        R::Grammar: Rebuilds<S>,
    {
        self.0.rewrite(child).0
    }

    fn list<S>(&self, children: List<S>) -> List<S>
    where
        R::Grammar: Rebuilds<S>,
    {
        let rewriting = self.0.rewriting();
        rewriting.list(self.0, R::Grammar::arena(&rewriting.old.nodes).list(children))
    }
}

/// The value of a guard for an `S`, as [`Guards::run`] gives it.
pub fn replaced_by<S>(new: New<S>) -> Option<u32> {
    Some(new.0.index)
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
    fates: Vec<Vec<Cell<Fate>>>,
    running: RefCell<Running>,
    /// After the first error nothing more is built, so that a guard needs no `?` for a child.
    failure: OnceCell<E>,
}

/// What has become of an old node.
#[derive(Clone, Copy, Default)]
struct Fate {
    /// The first node that has stood for it.
    successor: Option<u32>,
    /// Its latest position among the running guards.
    running: Option<u32>,
    /// Its guard has led back to a running one. Until it ends, the node is copied where it is met
    /// again.
    has_led_back: bool,
}

#[derive(Default)]
struct Running {
    /// The nodes whose guards are running.
    nodes: Vec<AnyId>,
    /// The positions of those that have led back.
    led_back: Vec<u32>,
}

impl<'tree, G: HasFields, E> Rewriting<'tree, G, E> {
    pub fn new(old: &'tree Store<G>) -> Self {
        Rewriting {
            old,
            builder: Builder::default(),
            fates: old.table(Cell::default()),
            running: RefCell::default(),
            failure: OnceCell::new(),
        }
    }

    /// What the node's guard makes. `None` if the node is to be copied.
    fn replacement(&self, node: AnyId, guards: &impl Guards<Error = E>) -> Option<u32> {
        if self.failure.get().is_none() && self.may_run(node) {
            let outer = self.enter(node);
            let replaced = guards.run(node);
            self.leave(node, outer);
            match replaced {
                Ok(Some(new)) => return Some(new),
                Ok(None) => {}
                Err(error) => drop(self.failure.set(error)),
            }
        }
        // Any number will do for a tree that is never finished.
        self.failure.get().map(|_| 0)
    }

    fn note_successor(&self, old: AnyId, new: u32) {
        self.change(old, |fate| fate.successor = fate.successor.or(Some(new)));
    }

    fn change<T>(&self, node: AnyId, change: impl FnOnce(&mut Fate) -> T) -> T {
        let cell = &self.fates[node.symbol as usize][node.index as usize];
        let mut fate = cell.get();
        let result = change(&mut fate);
        cell.set(fate);
        result
    }

    /// A guard that is running runs again, as when a recursive definition is inlined. To end that,
    /// the guard that has led back to it does not.
    fn may_run(&self, node: AnyId) -> bool {
        let Running { nodes: running, led_back } = &mut *self.running.borrow_mut();
        let fate = self.change(node, |fate| *fate);
        let (Some(position), Some(&innermost)) = (fate.running, running.last()) else {
            return true;
        };
        if innermost == node || fate.has_led_back {
            return false;
        } else if led_back.last().is_none_or(|&it| it < position) {
            led_back.push(running.len() as u32 - 1);
            self.change(innermost, |fate| fate.has_led_back = true);
        }
        true
    }

    fn enter(&self, node: AnyId) -> Option<u32> {
        let running = &mut self.running.borrow_mut().nodes;
        running.push(node);
        self.change(node, |fate| fate.running.replace(running.len() as u32 - 1))
    }

    fn leave(&self, node: AnyId, outer: Option<u32>) {
        let Running { nodes: running, led_back } = &mut *self.running.borrow_mut();
        running.pop();
        led_back.pop_if(|it| *it as usize == running.len());
        self.change(node, |fate| (fate.running, fate.has_led_back) = (outer, false));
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

    /// Also gives the ids in fields the numbers of the nodes that now stand for theirs.
    pub fn finish<S: StartOf<G>>(self, root: u32) -> Result<Tree<G, S>, E> {
        self.failure.into_inner().map_or(Ok(()), Err)?;
        let built = S::finish(self.builder, root);
        let mut tree =
            built.unwrap_or_else(|error| panic!("the rewritten tree is too large: {error}"));
        tree.store.relink(&mut |field, old| {
            let fate = self.fates[old.symbol as usize].get(old.index as usize);
            fate.and_then(|it| it.get().successor).unwrap_or_else(|| {
                let symbol = G::SYMBOLS[old.symbol as usize];
                panic!(
                    "`{field}` points at a `{symbol}` node of the old tree that the rewrite has \
                     left out"
                )
            })
        });
        Ok(tree)
    }
}

/// `G: Contains<Self>`, said so that generic code still knows the types that belong to `G`.
pub trait StartOf<G: Grammar>: Sized {
    fn finish(builder: Builder<G>, root: u32) -> Result<Tree<G, Self>, crate::BuildError>;
}

impl<S, G: Contains<S>> StartOf<G> for S {
    fn finish(builder: Builder<G>, root: u32) -> Result<Tree<G, S>, crate::BuildError> {
        builder.finish_at(Id::new(root))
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
