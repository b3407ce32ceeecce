//! The nodes of one symbol, and the elements of all lists of that symbol.

use super::id::{Id, List};
use alloc::vec::Vec;

/// Less spare room than this is not worth a reallocation.
const SPARE_BYTES: usize = 4 << 10;
const FIRST_BYTES: usize = 512;

pub struct Arena<S> {
    pub(crate) nodes: Vec<S>,
    pub(crate) lists: Vec<Id<S>>,
    /// Each element of `lists` is its own position there, as is usual for a symbol that only
    /// occurs in lists. Reading them can then be skipped.
    lists_count_up: bool,
}

/// What does not depend on the symbol.
pub trait AnyArena {
    fn count(&self) -> usize;
    /// Called once, when the tree is complete.
    fn seal(&mut self);
    /// The elements of all lists.
    fn pool(&self) -> Vec<u32>;
    fn set_pool(&mut self, pool: Vec<u32>);
}

impl<S> Default for Arena<S> {
    fn default() -> Self {
        Arena { nodes: Vec::new(), lists: Vec::new(), lists_count_up: false }
    }
}

impl<S> AnyArena for Arena<S> {
    fn count(&self) -> usize {
        self.nodes.len()
    }

    fn seal(&mut self) {
        self.lists_count_up = self.lists.iter().zip(0..).all(|(id, position)| id.index == position);
        trim(&mut self.nodes);
        trim(&mut self.lists);
    }

    fn pool(&self) -> Vec<u32> {
        self.lists.iter().map(|id| id.index).collect()
    }

    fn set_pool(&mut self, pool: Vec<u32>) {
        self.lists = pool.into_iter().map(Id::new).collect();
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

    #[inline]
    pub fn list(&self, list: List<S>) -> &[Id<S>] {
        &self.lists[list.range()]
    }

    #[inline]
    pub fn elements(
        &self,
        list: List<S>,
    ) -> impl DoubleEndedIterator<Item = Id<S>> + ExactSizeIterator {
        let (lists, count_up) = (&self.lists[..], self.lists_count_up);
        list.range().map(
            move |at| if count_up { Id::from_origin(at as u32, list.origin) } else { lists[at] },
        )
    }

    pub fn copy_with(&self, copy: impl FnMut(&S) -> S) -> Self {
        Arena { nodes: self.nodes.iter().map(copy).collect(), lists: self.lists.clone(), ..*self }
    }

    pub fn push(&mut self, node: S) {
        self.nodes.push(node);
    }
}

/// As `Vec::push`, but without the first few doublings, which would be much of a small tree's cost.
#[inline(always)]
pub(super) fn append<T>(items: &mut Vec<T>, item: T) {
    #[cold]
    fn make_room<T>(items: &mut Vec<T>) {
        items.reserve((FIRST_BYTES / size_of::<T>().max(1)).max(1));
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
