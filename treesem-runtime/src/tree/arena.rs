//! The nodes of one symbol, and the elements of all lists of that symbol.

use super::id::{Id, List};
use alloc::vec::Vec;

/// Less spare room than this is not worth a reallocation.
const SPARE_BYTES: usize = 4 << 10;
const FIRST_BYTES: usize = 512;

pub struct Arena<S> {
    pub(crate) nodes: Vec<S>,
    pub(crate) lists: Vec<Id<S>>,
    /// For each node, a bit for each walk that has work in its subtree. Empty where that is not
    /// known, as in a tree that was loaded.
    pub(crate) marks: Vec<u8>,
}

/// What does not depend on the symbol.
pub trait AnyArena {
    fn count(&self) -> usize;
    /// Called once, when the tree is complete.
    fn seal(&mut self);
    /// The elements of all lists.
    #[cfg(feature = "serde")]
    fn pool(&self) -> Vec<u32>;
    #[cfg(feature = "serde")]
    fn set_pool(&mut self, pool: Vec<u32>);
}

impl<S> Default for Arena<S> {
    fn default() -> Self {
        Arena { nodes: Vec::new(), lists: Vec::new(), marks: Vec::new() }
    }
}

impl<S> AnyArena for Arena<S> {
    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn seal(&mut self) {
        trim(&mut self.nodes);
        trim(&mut self.lists);
        trim(&mut self.marks);
    }

    #[cfg(feature = "serde")]
    fn pool(&self) -> Vec<u32> {
        let mut pool = Vec::with_capacity(self.lists.len());
        for id in &self.lists {
            pool.push(id.index);
        }
        pool
    }

    #[cfg(feature = "serde")]
    fn set_pool(&mut self, pool: Vec<u32>) {
        self.lists.reserve(pool.len());
        for index in pool {
            self.lists.push(Id::new(index));
        }
    }
}

impl<S> Arena<S> {
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn node(&self, id: Id<S>) -> &S {
        self.at(id.index)
    }

    #[inline]
    pub fn at(&self, index: u32) -> &S {
        &self.nodes[index as usize]
    }

    pub fn at_mut(&mut self, index: u32) -> &mut S {
        &mut self.nodes[index as usize]
    }

    #[inline]
    pub fn marks(&self, id: Id<S>) -> u8 {
        self.marks.get(id.index as usize).copied().unwrap_or(u8::MAX)
    }

    #[inline]
    pub fn list(&self, list: List<S>) -> &[Id<S>] {
        &self.lists[list.range()]
    }

    #[inline]
    pub fn elements(
        &self,
        list: List<S>,
    ) -> impl DoubleEndedIterator<Item = Id<S>> + ExactSizeIterator {
        self.list(list).iter().copied()
    }

    /// The elements of all lists.
    pub fn all_elements(&self) -> impl Iterator<Item = Id<S>> {
        self.lists.iter().copied()
    }

    pub fn push(&mut self, node: S) {
        self.nodes.push(node);
    }
}

/// As `Vec::push`, but without the first few doublings, which would be much of a small tree's cost.
#[inline(always)]
pub(crate) fn append<T>(items: &mut Vec<T>, item: T) {
    #[cold]
    fn make_room<T>(items: &mut Vec<T>) {
        items.reserve((FIRST_BYTES / size_of::<T>().next_power_of_two()).max(1));
    }
    if items.len() == items.capacity() {
        make_room(items);
    }
    items.push(item);
}

pub(super) fn trim<T>(items: &mut Vec<T>) {
    if (items.capacity() - items.len()).saturating_mul(size_of::<T>()) > SPARE_BYTES {
        items.shrink_to_fit();
    }
}
