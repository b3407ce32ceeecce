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
#[inline(always)]
pub fn post_order<'t, G: Contains<S>, S: 't, E>(
    tree: &'t Tree<G>,
    step: impl FnMut(Id<S>, &'t S) -> Result<(), E>,
) -> Result<(), E> {
    let nodes = &G::arena(&tree.nodes).nodes;
    match &tree.post_order {
        None => each(nodes, 0..nodes.len(), step),
        Some(order) => each(nodes, order[G::SYMBOL as usize].iter().map(|&at| at as usize), step),
    }
}

/// The mirror image of [`post_order`]: parents before children, right to left.
#[inline(always)]
pub fn reverse_post_order<'t, G: Contains<S>, S: 't, E>(
    tree: &'t Tree<G>,
    step: impl FnMut(Id<S>, &'t S) -> Result<(), E>,
) -> Result<(), E> {
    let nodes = &G::arena(&tree.nodes).nodes;
    match &tree.post_order {
        None => each(nodes, (0..nodes.len()).rev(), step),
        Some(order) => {
            each(nodes, order[G::SYMBOL as usize].iter().rev().map(|&at| at as usize), step)
        }
    }
}

#[inline(always)]
fn each<'t, S, E>(
    nodes: &'t [S],
    order: impl Iterator<Item = usize>,
    mut step: impl FnMut(Id<S>, &'t S) -> Result<(), E>,
) -> Result<(), E> {
    for index in order {
        step(Id::new(index as u32), &nodes[index])?;
    }
    Ok(())
}

/// The nodes of a symbol that the root reaches. `None` for all of them.
#[inline]
pub fn reached<G: Grammar>(tree: &Tree<G>, symbol: usize) -> Option<&[u32]> {
    tree.post_order.as_ref().map(|order| &order[symbol][..])
}
