//! The parts of a tree that only generated code may reach.

use super::Tree;
use super::grammar::{Children, Contains, Grammar, VisitChild};
use super::id::Id;

#[inline]
pub fn nodes<G: Grammar>(tree: &Tree<G>) -> &G::Nodes {
    &tree.nodes
}

#[inline]
pub fn id<S>(index: u32) -> Id<S> {
    Id::new(index)
}

#[inline]
pub fn index<S>(id: Id<S>) -> u32 {
    id.index
}

pub fn children_of<G: Contains<S>, S>(nodes: &G::Nodes, index: u32, visit: VisitChild<'_>) {
    G::children(G::arena(nodes).node(Id::new(index)), &mut Children { nodes, visit });
}

/// Calls `step` on every node of `S`, children before parents and left to right.
#[inline]
pub fn post_order<G: Contains<S>, S, E>(
    tree: &Tree<G>,
    mut step: impl FnMut(Id<S>, &S) -> Result<(), E>,
) -> Result<(), E> {
    let nodes = &G::arena(&tree.nodes).nodes;
    let mut step = |index: usize, node| step(Id::new(index as u32), node);
    match &tree.post_order {
        None => nodes.iter().enumerate().try_for_each(|(index, node)| step(index, node)),
        Some(order) => (order[G::SYMBOL as usize].iter())
            .try_for_each(|&index| step(index as usize, &nodes[index as usize])),
    }
}

/// The mirror image of [`post_order`]: parents before children, right to left.
#[inline]
pub fn reverse_post_order<G: Contains<S>, S, E>(
    tree: &Tree<G>,
    mut step: impl FnMut(Id<S>, &S) -> Result<(), E>,
) -> Result<(), E> {
    let nodes = &G::arena(&tree.nodes).nodes;
    let mut step = |index: usize, node| step(Id::new(index as u32), node);
    match &tree.post_order {
        None => nodes.iter().enumerate().rev().try_for_each(|(index, node)| step(index, node)),
        Some(order) => (order[G::SYMBOL as usize].iter().rev())
            .try_for_each(|&index| step(index as usize, &nodes[index as usize])),
    }
}
