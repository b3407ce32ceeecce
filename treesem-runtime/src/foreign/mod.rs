//! A tree of the user's own types.
//!
//! A walk runs on the user's `handles` where it can. Values that outlive it need `numbering` first,
//! in arenas like those of our own trees.

pub mod attributed;
pub mod children;
pub mod cursor;
pub mod handles;
pub mod memo;
pub mod numbering;
pub mod source_node;
pub mod spans;

use crate::Span;
use crate::diagnostic::Locate;
use crate::tree::grammar::{Contains, Grammar};
use crate::tree::id::AnyId;
use crate::tree::lookup::Once;
use crate::tree::store::Store;
use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};
use hashbrown::{DefaultHashBuilder, HashTable};

pub trait Extern: Grammar {
    /// What `extern let` declares.
    type Data: Copy;
    type Root;
    /// What is needed only while the walks run.
    type Scratch: Default;
}

/// Where the handles of a symbol's nodes are.
pub trait Holds<S>: Contains<S> + Extern {
    type Handle: Clone;
    /// The address for a reference, and otherwise the handle.
    type Key;
    /// If not, only the root can have attributes.
    const IS_NUMBERED: bool;

    fn key(handle: &Self::Handle) -> Self::Key;
    fn count(nodes: &Self::Nodes) -> usize;
    fn handle(nodes: &Self::Nodes, root: &Self::Root, slot: u32) -> Self::Handle;
}

/// Lets rustc tell a symbol from the type of a handle.
#[diagnostic::on_unimplemented(message = "`{H}` is not the type of a symbol with `pub` attributes")]
pub trait Knows<S, H>: Holds<S, Handle = H> {}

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
    /// It has no file of its own.
    const IS_BYTES: bool = false;

    fn span(tree: &Foreign<Self>, node: N) -> Span;
}

/// The tree during an evaluation.
pub struct Foreign<G: Extern> {
    found: Found<G>,
    pub data: G::Data,
    pub scratch: G::Scratch,
}

/// The part of it that the results need.
struct Found<G: Extern> {
    store: Store<G>,
    root: G::Root,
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
        Foreign::new(data, root, G::Nodes::default(), 0)
    }

    #[inline]
    fn new(data: G::Data, root: G::Root, nodes: G::Nodes, slot: u32) -> Self {
        let store = Store {
            nodes,
            root: AnyId::new(0, slot),
            spans: Default::default(),
            post_order: None,
            origin: Default::default(),
        };
        let scratch = G::Scratch::default();
        Foreign { found: Found { store, root, numbers: Once::new() }, data, scratch }
    }

    #[inline]
    pub fn root_handle(&self) -> G::Root
    where
        G::Root: Clone,
    {
        self.found.root.clone()
    }

    #[inline]
    pub fn parts(&mut self) -> (&mut G::Nodes, &mut G::Scratch) {
        (&mut self.found.store.nodes, &mut self.scratch)
    }

    #[track_caller]
    pub fn number_of<S>(&self, node: G::Handle) -> u32
    where
        G: Holds<S, Key: Hash + Eq>,
    {
        self.found.number_of(&node)
    }
}

impl<G: Extern> Found<G> {
    #[track_caller]
    fn number_of<S>(&self, node: &G::Handle) -> u32
    where
        G: Holds<S, Key: Hash + Eq>,
    {
        let key_of = |number: u32| G::key(&G::handle(&self.store.nodes, &self.root, number));
        let all = self.numbers.get_or_init(|| G::SYMBOLS.iter().map(|_| Once::new()).collect());
        let Numbers { hasher, table } = all[G::SYMBOL as usize].get_or_init(|| {
            let hasher = DefaultHashBuilder::default();
            let count = G::count(&self.store.nodes);
            let mut table = HashTable::with_capacity(count);
            for number in 0..count as u32 {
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
        let key = G::key(node);
        let symbol = G::SYMBOLS[G::SYMBOL as usize];
        match table.find(hasher.hash_one(&key), |it| key_of(it.0) == key) {
            Some(&(number, false)) => number,
            Some(_) => panic!(
                "this `{symbol}` node stands in the tree more than once, so a reference to it \
                 is ambiguous"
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
        &self.found.store
    }
}

impl<G: Spanned<N>, N> Locate<N> for Foreign<G> {
    #[inline]
    fn span(&self, node: N) -> Span {
        G::span(self, node)
    }

    fn span_in(&self, node: N, file: crate::FileId) -> Span {
        if G::IS_BYTES { self.span(node).in_file(file) } else { self.span(node) }
    }
}

/// Gives the tree's own walker, which may be a closure, its argument types.
#[inline(always)]
pub fn walk<V, H>(visitor: &mut V, node: H, walker: impl FnOnce(&mut V, H)) {
    walker(visitor, node);
}

#[cold]
#[track_caller]
pub fn changed(guard: &str) -> ! {
    panic!("this node no longer fits the pattern of [{guard}]; something has changed it meanwhile")
}
