//! Copies the shape of the user's tree into arenas, in post-order.

use super::{Extern, Foreign};
use crate::evaluation::stack::{HasStack, Stack};
use crate::tree::arena::append;
use crate::tree::grammar::Contains;
use crate::tree::id::{Id, List};
use crate::tree::origin::Origin;
use alloc::vec::Vec;

pub struct Numbering<G: Extern> {
    pub data: G::Data,
    pub stack: Stack,
    pub language: super::cursor::Language,
    nodes: G::Nodes,
    /// The elements of the unfinished lists, each with which child of its parent that list is.
    pending: Vec<(u16, u32)>,
}

/// Where the lists of one node begin among the pending elements.
#[derive(Clone, Copy)]
pub struct Begun(usize);

impl<G: Extern<Root: Clone>> Foreign<G> {
    pub fn numbered(
        data: G::Data,
        root: G::Root,
        number: impl FnOnce(&mut Numbering<G>, G::Root) -> Id<G>,
    ) -> Self {
        let mut numbering = Numbering {
            data,
            stack: Stack::default(),
            language: Default::default(),
            nodes: G::Nodes::default(),
            pending: Vec::new(),
        };
        let top = number(&mut numbering, root.clone());
        Foreign::new(data, root, numbering.nodes, top.index)
    }
}

impl<G: Extern> HasStack for Numbering<G> {
    fn stack(&mut self) -> &mut Stack {
        &mut self.stack
    }
}

impl<G: Extern> Numbering<G> {
    #[inline(always)]
    pub fn add<S>(&mut self, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let nodes = &mut G::arena_mut(&mut self.nodes).nodes;
        append(nodes, node);
        Id::new(count(nodes.len()) - 1)
    }

    #[inline]
    pub fn begin(&self) -> Begun {
        Begun(self.pending.len())
    }

    #[inline]
    pub fn push<S>(&mut self, child: u16, element: Id<S>) {
        self.pending.push((child, element.index));
    }

    #[inline]
    pub fn list<S>(&mut self, Begun(first): Begun, child: u16) -> List<S>
    where
        G: Contains<S>,
    {
        let pool = &mut G::arena_mut(&mut self.nodes).lists;
        let start = pool.len() as u32;
        for &(of, index) in &self.pending[first..] {
            if of == child {
                pool.push(Id::new(index));
            }
        }
        List::new(start, count(pool.len()) - start, Origin::default())
    }

    #[inline]
    pub fn end(&mut self, Begun(first): Begun) {
        self.pending.truncate(first);
    }

    /// For the tree's own walker. Its type is one for all productions, so that is compiled once.
    #[inline]
    pub fn gather<H, S>(
        &mut self,
        child: u16,
        number: impl Fn(&mut Self, H) -> Id<S>,
    ) -> impl FnMut(H) {
        #[inline(always)]
        move |handle| {
            let element = number(self, handle);
            self.push(child, element);
        }
    }
}

#[inline]
fn count(length: usize) -> u32 {
    u32::try_from(length).expect("a symbol has fewer than 2³² nodes and list elements")
}

/// The part of a pool of handles that stands beside the list's ids.
#[inline]
pub fn lent<S, H>(pool: &[H], list: List<S>) -> &[H] {
    &pool[list.range()]
}
