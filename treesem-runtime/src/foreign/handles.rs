//! What stands for nodes in a walk that runs on the user's handles.

use alloc::vec::Vec;
use core::cell::RefCell;

/// A node. Its slot means something only if the walk gives its symbol any.
#[derive(Clone)]
pub struct At<H> {
    pub handle: H,
    pub slot: u32,
}

/// The elements of a list, whose slots follow each other.
pub struct Listed<H> {
    pub handles: Vec<H>,
    first: u32,
}

/// By slot, the nodes of one symbol that the walk has come to and is not yet done with.
pub struct Opened<H>(RefCell<Vec<H>>);

impl<H> At<H> {
    #[inline(always)]
    pub fn new(handle: H) -> Self {
        At { handle, slot: 0 }
    }
}

impl<H: Clone> Listed<H> {
    #[inline]
    pub fn new(first: u32, handles: impl Iterator<Item = H>) -> Self {
        Listed { handles: handles.collect(), first }
    }

    #[inline]
    #[track_caller]
    pub fn at(&self, position: usize) -> At<H> {
        At { handle: self.handles[position].clone(), slot: self.first + position as u32 }
    }

    #[inline]
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = At<H>> {
        (0..self.handles.len()).map(|position| self.at(position))
    }
}

impl<H> Default for Opened<H> {
    fn default() -> Self {
        Opened(RefCell::default())
    }
}

impl<H: Clone> Opened<H> {
    #[inline]
    pub fn count(&self) -> u32 {
        u32::try_from(self.0.borrow().len()).expect("a symbol has fewer than 2³² nodes")
    }

    #[inline]
    pub fn open(&self, handle: H) -> At<H> {
        let slot = self.count();
        self.0.borrow_mut().push(handle.clone());
        At { handle, slot }
    }

    #[inline]
    pub fn at(&self, slot: u32) -> At<H> {
        At { handle: self.0.borrow()[slot as usize].clone(), slot }
    }

    #[inline]
    pub fn truncate(&self, count: u32) {
        self.0.borrow_mut().truncate(count as usize);
    }

    pub fn take(&self) -> Vec<H> {
        self.0.take()
    }
}
