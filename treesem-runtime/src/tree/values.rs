//! `Clone`, `PartialEq`, `Eq` and `Hash` for trees, without recursion.
//!
//! The macro cannot know which traits a field's type has. So it implements [`Zip`] and
//! [`Duplicate`] for any helper that can handle each field, and the helpers here can handle a field
//! if its type has the trait. `N` numbers the fields, since two bounds that differ only in a
//! lifetime are ambiguous.

use super::Tree;
use super::arena::Arena;
use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id, List};
use super::store::Store;
use core::hash::{Hash, Hasher};
use core::mem::discriminant;

pub trait Zip<V>: Grammar {
    /// Whether the node is of one production in both trees, and the helper accepts each pair of
    /// fields.
    fn zip(helper: &mut V, nodes: [&Self::Nodes; 2], node: AnyId) -> bool;
}

/// The same for the `pub` attributes of two evaluations.
pub trait ZipResults<V> {
    fn zip(&self, other: &Self, helper: &mut V) -> bool;
}

pub trait Duplicate<V>: Grammar {
    fn duplicate(nodes: &Self::Nodes) -> Self::Nodes;
}

pub trait Helper {
    /// Whether two values of an enum are of one variant.
    fn accepts_variants<S>(&mut self, left: &S, right: &S) -> bool;
}

/// Makes a node like a given one. A field that is not `Clone` is a panic, so callers have rustc
/// rule that out.
pub trait Rebuilds<S>: Contains<S> {
    fn rebuild(node: &S, children: &impl ChildMap<Self>) -> S;
}

/// Gives the children of the new node.
pub trait ChildMap<G> {
    fn one<S>(&self, child: Id<S>) -> Id<S>
    where
        G: Rebuilds<S>;
    fn list<S>(&self, children: List<S>) -> List<S>
    where
        G: Rebuilds<S>;

    #[inline]
    fn optional<S>(&self, child: Option<Id<S>>) -> Option<Id<S>>
    where
        G: Rebuilds<S>,
    {
        Some(self.one(child?))
    }
}

#[diagnostic::on_unimplemented(
    message = "a field or attribute of type `{T}` lacks the trait that this needs"
)]
pub trait Compare<const N: usize, T> {
    fn accepts(&mut self, left: &T, right: &T) -> bool;
}

#[diagnostic::on_unimplemented(
    message = "a tree is `Clone` only if its fields are, and `{T}` is not"
)]
pub trait Copies<const N: usize, T> {}

pub struct Cloning;

impl<const N: usize, T: Clone> Copies<N, T> for Cloning {}

impl<G> ChildMap<G> for Cloning {
    #[inline]
    fn one<S>(&self, child: Id<S>) -> Id<S> {
        child
    }

    #[inline]
    fn list<S>(&self, children: List<S>) -> List<S> {
        children
    }
}

pub fn duplicate<G: Rebuilds<S>, S>(arena: &Arena<S>) -> Arena<S> {
    let nodes = arena.nodes.iter().map(|node| G::rebuild(node, &Cloning)).collect();
    Arena { nodes, lists: arena.lists.clone(), marks: arena.marks.clone() }
}

impl<G: Duplicate<Cloning>, Start> Clone for Tree<G, Start> {
    fn clone(&self) -> Self {
        let Store { nodes, root, spans, post_order, origin } = &self.store;
        let spans = spans.clone();
        let post_order = post_order.clone();
        let origin = *origin;
        Tree::new(Store { nodes: G::duplicate(nodes), root: *root, spans, post_order, origin })
    }
}

pub struct Equal<const IS_TOTAL: bool>;

impl<const IS_TOTAL: bool> Helper for Equal<IS_TOTAL> {
    fn accepts_variants<S>(&mut self, left: &S, right: &S) -> bool {
        discriminant(left) == discriminant(right)
    }
}

impl<const N: usize, T: PartialEq> Compare<N, T> for Equal<false> {
    fn accepts(&mut self, left: &T, right: &T) -> bool {
        left == right
    }
}

impl<const N: usize, T: Eq> Compare<N, T> for Equal<true> {
    fn accepts(&mut self, left: &T, right: &T) -> bool {
        left == right
    }
}

impl<G: Zip<Equal<false>> + Zip<Equal<true>>, Start> Eq for Tree<G, Start> {}

impl<G: Zip<Equal<false>>, Start> PartialEq for Tree<G, Start> {
    fn eq(&self, other: &Self) -> bool {
        let ours = &self.store;
        let theirs = &other.store;
        let mut others = theirs.preorder();
        let is_equal = ours.preorder().all(|left| {
            others.next().is_some_and(|right| {
                (left.node, left.name, left.depth) == (right.node, right.name, right.depth)
                    && ours.spans.get(left.node) == theirs.spans.get(right.node)
                    && G::zip(&mut Equal, [&ours.nodes, &theirs.nodes], left.node)
            })
        });
        let is_equal = is_equal && others.next().is_none();
        if is_equal {
            ours.origin.note_equal(theirs.origin);
        }
        is_equal
    }
}

pub struct Hashing<'h> {
    state: &'h mut dyn Hasher,
}

impl Helper for Hashing<'_> {
    fn accepts_variants<S>(&mut self, node: &S, _: &S) -> bool {
        discriminant(node).hash(&mut self.state);
        true
    }
}

impl<const N: usize, T: Hash> Compare<N, T> for Hashing<'_> {
    fn accepts(&mut self, value: &T, _: &T) -> bool {
        value.hash(&mut self.state);
        true
    }
}

impl<G: for<'h> Zip<Hashing<'h>>, Start> Hash for Tree<G, Start> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let store = &self.store;
        let mut helper = Hashing { state };
        for visit in store.preorder() {
            (visit.node.index, visit.name, visit.depth, store.spans.get(visit.node))
                .hash(&mut helper.state);
            G::zip(&mut helper, [&store.nodes; 2], visit.node);
        }
    }
}
