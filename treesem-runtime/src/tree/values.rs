//! `Clone`, `PartialEq`, `Eq` and `Hash` for trees, without recursion.
//!
//! The macro cannot know which traits a field's type has. So it implements [`Zip`] and [`Duplicate`] for
//! any helper that can handle each field, and the helpers here can handle a field if its type has the
//! trait. `N` numbers the fields, since two bounds that differ only in a lifetime are ambiguous.

use super::Tree;
use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id, NO_NODE};
use super::store::Store;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

pub trait Zip<V>: Grammar {
    /// Whether two nodes of a symbol are of one production, and the helper accepts each pair of fields.
    fn zip(helper: &mut V, nodes: [&Self::Nodes; 2], symbol: u32, indices: [u32; 2]) -> bool;
}

/// The same for the `pub` attributes of two evaluations.
pub trait ZipResults<V> {
    fn zip(&self, other: &Self, helper: &mut V) -> bool;
}

pub trait Duplicate<V>: Grammar {
    fn duplicate(nodes: &Self::Nodes) -> Self::Nodes;
}

pub trait Helper {
    fn production(&mut self, number: u32);
    /// A pair of fields that hold ids of their own trees.
    fn links(&mut self, links: [Vec<AnyId>; 2]) -> bool;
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
pub trait Copies<const N: usize, T> {
    fn copy(value: &T) -> T;
}

pub struct Cloning;

impl<const N: usize, T: Clone> Copies<N, T> for Cloning {
    #[inline]
    fn copy(value: &T) -> T {
        value.clone()
    }
}

impl<G: Duplicate<Cloning>, Start> Clone for Tree<G, Start> {
    fn clone(&self) -> Self {
        let Store { nodes, root, spans, post_order, identity } = &self.store;
        let (spans, post_order, identity) = (spans.clone(), post_order.clone(), identity.clone());
        Tree::new(Store { nodes: G::duplicate(nodes), root: *root, spans, post_order, identity })
    }
}

/// Gathers the ids in fields, whose meaning is known only once all the nodes have been numbered.
#[derive(Default)]
pub struct Equal<const IS_TOTAL: bool> {
    links: [Vec<AnyId>; 2],
}

impl<const IS_TOTAL: bool> Helper for Equal<IS_TOTAL> {
    fn production(&mut self, _: u32) {}

    fn links(&mut self, [left, right]: [Vec<AnyId>; 2]) -> bool {
        self.links[0].extend(&left);
        self.links[1].extend(&right);
        left.len() == right.len()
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
        let (ours, theirs) = (&self.store, &other.store);
        let (mut helper, mut has_same_ids, mut others) =
            (Equal::default(), true, theirs.preorder());
        let is_equal = ours.preorder().all(|left| {
            others.next().is_some_and(|right| {
                has_same_ids &= left.node == right.node;
                (left.node.symbol, left.name, left.depth)
                    == (right.node.symbol, right.name, right.depth)
                    && ours.spans.get(left.node) == theirs.spans.get(right.node)
                    && G::zip(
                        &mut helper,
                        [&ours.nodes, &theirs.nodes],
                        left.node.symbol,
                        [left.node.index, right.node.index],
                    )
            })
        });
        let is_equal = is_equal
            && others.next().is_none()
            && ranks(ours, &helper.links[0]).eq(ranks(theirs, &helper.links[1]));
        if is_equal && has_same_ids {
            ours.identity.note_twin(&theirs.identity);
        }
        is_equal
    }
}

pub struct Hashing<'h> {
    state: &'h mut dyn Hasher,
    links: Vec<AnyId>,
}

impl Helper for Hashing<'_> {
    fn production(&mut self, number: u32) {
        self.state.write_u32(number);
    }

    fn links(&mut self, [links, _]: [Vec<AnyId>; 2]) -> bool {
        self.links.extend(links);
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
        let (store, mut helper) = (&self.store, Hashing { state, links: Vec::new() });
        for visit in store.preorder() {
            (visit.name, visit.depth, store.spans.get(visit.node)).hash(&mut helper.state);
            G::zip(&mut helper, [&store.nodes; 2], visit.node.symbol, [visit.node.index; 2]);
        }
        ranks(store, &helper.links).for_each(|rank| rank.hash(&mut helper.state));
    }
}

/// Each node's position in preorder, which does not depend on how the tree was built.
fn ranks<'a, G: Grammar>(
    store: &'a Store<G>,
    nodes: &'a [AnyId],
) -> impl Iterator<Item = Option<usize>> {
    let table = OnceCell::new();
    nodes.iter().map(move |node| {
        let table = table.get_or_init(|| {
            let mut table = store.table(None);
            for (rank, visit) in store.preorder().enumerate() {
                table[visit.node.symbol as usize][visit.node.index as usize] = Some(rank);
            }
            table
        });
        *table.get(node.symbol as usize)?.get(node.index as usize)?
    })
}

/// `(&Probe::new(field)).links()` has the ids in an `Id`, or in `Option`s and `Vec`s of them, and is
/// `None` for any other type.
pub struct Probe<'a, G, T>(&'a T, PhantomData<G>);

impl<'a, G, T> Probe<'a, G, T> {
    pub fn new(field: &'a T) -> Self {
        Probe(field, PhantomData)
    }
}

pub trait Links<G> {
    fn add_to(&self, links: &mut Vec<AnyId>);
}

impl<G: Contains<S>, S> Links<G> for Id<S> {
    fn add_to(&self, links: &mut Vec<AnyId>) {
        links.push(AnyId::new(G::SYMBOL, self.index));
    }
}

impl<G, T: Links<G>> Links<G> for Option<T> {
    fn add_to(&self, links: &mut Vec<AnyId>) {
        self.iter().for_each(|part| part.add_to(links));
        links.push(NO_NODE);
    }
}

impl<G, T: Links<G>> Links<G> for Vec<T> {
    fn add_to(&self, links: &mut Vec<AnyId>) {
        self.iter().for_each(|part| part.add_to(links));
        links.push(NO_NODE);
    }
}

pub trait ProbeLinks {
    fn links(&self) -> Option<Vec<AnyId>>;
}

impl<G, T: Links<G>> ProbeLinks for Probe<'_, G, T> {
    fn links(&self) -> Option<Vec<AnyId>> {
        let mut links = Vec::new();
        self.0.add_to(&mut links);
        Some(links)
    }
}

pub trait ProbeAny {
    fn links(&self) -> Option<Vec<AnyId>> {
        None
    }
}

impl<G, T> ProbeAny for &Probe<'_, G, T> {}
