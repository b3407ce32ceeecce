//! A tree of the user's own types.
//!
//! A walk that only passes values up and down runs on the user's handles. One that stores anything for
//! a node first numbers the nodes, in arenas that hold each one's handle.

use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id};
use super::lookup::Once;
use super::store::Store;
use crate::diagnostic::Locate;
use crate::{Builder, Span};
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};
use hashbrown::{DefaultHashBuilder, HashTable};

pub trait Extern: Grammar {
    /// What `extern let` declares.
    type Data: Copy;
    type Root;
}

#[diagnostic::on_unimplemented(message = "`{H}` is not the type of a symbol of this grammar")]
pub trait Knows<S, H>: Contains<S> + Extern {
    /// The address for a reference, and otherwise the handle.
    type Key;
    fn key(handle: &H) -> Self::Key;
    fn handle(node: &S) -> &H;
}

/// Whether nodes are told apart by where they lie.
pub struct ByAddress<const IS_REFERENCE: bool>;

pub trait Identifies<H> {
    type Key;
    fn key(handle: &H) -> Self::Key;
}

impl<T: ?Sized> Identifies<&T> for ByAddress<true> {
    /// With the size, since two slices may start at one address.
    type Key = (usize, usize);

    #[inline]
    fn key(handle: &&T) -> Self::Key {
        (core::ptr::from_ref(*handle).cast::<()>().addr(), size_of_val(*handle))
    }
}

impl<H: Clone> Identifies<H> for ByAddress<false> {
    type Key = H;

    #[inline]
    fn key(handle: &H) -> H {
        handle.clone()
    }
}

#[diagnostic::on_unimplemented(
    message = "`{N}` is not a node of this tree",
    label = "expected a node or a `Span`"
)]
pub trait Spanned<N>: Extern {
    fn span(tree: &Foreign<Self>, node: N) -> Span;
}

pub struct Foreign<G: Extern> {
    store: Store<G>,
    pub data: G::Data,
    pub root: G::Root,
    /// By symbol. Each is built when a node is first looked up.
    numbers: Once<Vec<Once<Numbers>>>,
}

struct Numbers {
    hasher: DefaultHashBuilder,
    /// Each with whether another node has the same key.
    table: HashTable<(u32, bool)>,
}

impl<G: Extern> Foreign<G> {
    #[inline]
    pub fn unnumbered(data: G::Data, root: G::Root) -> Self {
        let (nodes, spans, identity) = Default::default();
        let store = Store { nodes, root: AnyId::new(0, 0), spans, post_order: None, identity };
        Foreign { store, data, root, numbers: Once::new() }
    }

    pub fn numbered(
        data: G::Data,
        root: G::Root,
        number: impl FnOnce(&Builder<G>, G::Data, G::Root) -> Id<G>,
    ) -> Self
    where
        G::Root: Clone,
    {
        let builder = Builder::default();
        let top = number(&builder, data, root.clone());
        let tree =
            builder.finish(top).unwrap_or_else(|error| panic!("the tree is too large: {error}"));
        Foreign { store: tree.store, data, root, numbers: Once::new() }
    }

    #[track_caller]
    pub fn number_of<S, H>(&self, node: H) -> u32
    where
        G: Knows<S, H, Key: Hash + Eq>,
    {
        let (arena, symbol) = (G::arena(&self.store.nodes), G::SYMBOLS[G::SYMBOL as usize]);
        let key_of = |number: u32| G::key(G::handle(arena.at(number)));
        let all = self.numbers.get_or_init(|| G::SYMBOLS.iter().map(|_| Once::new()).collect());
        let Numbers { hasher, table } = all[G::SYMBOL as usize].get_or_init(|| {
            let (hasher, mut table) =
                (DefaultHashBuilder::default(), HashTable::with_capacity(arena.count()));
            for number in 0..arena.count() as u32 {
                let key = key_of(number);
                let entry = table.entry(
                    hasher.hash_one(&key),
                    |it: &(u32, bool)| key_of(it.0) == key,
                    |it| hasher.hash_one(key_of(it.0)),
                );
                entry.and_modify(|it| it.1 = true).or_insert((number, false));
            }
            Numbers { hasher, table }
        });
        let key = G::key(&node);
        match table.find(hasher.hash_one(&key), |it| key_of(it.0) == key) {
            Some(&(number, false)) => number,
            Some(_) => panic!(
                "this `{symbol}` node stands in the tree more than once, so a reference to it is ambiguous"
            ),
            None => {
                panic!("this `{symbol}` node is not part of the tree that the grammar describes")
            }
        }
    }
}

impl<G: Extern> core::ops::Deref for Foreign<G> {
    type Target = Store<G>;

    #[inline]
    fn deref(&self) -> &Store<G> {
        &self.store
    }
}

impl<G: Spanned<N>, N> Locate<N> for Foreign<G> {
    #[inline]
    fn span(&self, node: N) -> Span {
        G::span(self, node)
    }
}

/// Gives the tree's own walker, which may be a closure, its argument types.
#[inline(always)]
pub fn walk<V, H>(visitor: &mut V, node: H, walker: impl FnOnce(&mut V, H)) {
    walker(visitor, node);
}
